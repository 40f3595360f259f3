"""Reading all the nodes of a selection."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.snapshot import Nodes, Stray
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.decoding import decode_bare, decode_nodes, name_of
from graphdb_comm.store.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.threads import in_parallel

_CHECKED_AT_ONCE = 20_000
_SUMMARY_PAGE = 50_000


def read_nodes(scope: Scope, count: int | None = None) -> Nodes:
    """In rank order. `count` is the scope's count of nodes, if the caller has it."""
    text = scope.statement("read/nodes")

    def read(rows: PageRange) -> Page[Nodes]:
        ids, keys, others, head, tail = scope.connection.read(text, **rows._asdict())
        nodes = Nodes.joined([decode_bare(ids, keys), decode_nodes(others, levels=scope.levels)])
        return Page(nodes._replace(element_ids=nodes.element_ids.packed()), head, tail)

    nodes = Nodes.joined(gapless_pages(scope.count_nodes() if count is None else count, read))
    distinct = np.flatnonzero(~pd.Index(nodes.element_ids.values, nodes.element_ids.values.dtype).duplicated())
    return nodes.take(distinct[rank_order(nodes.names[distinct])])


def gone_since(scope: Scope, nodes: Nodes) -> np.ndarray:
    """Which of these have been deleted since they were read. Their element ids may be other nodes' by now."""
    text, order = scope.statement("read/gone"), nodes.element_ids.storage_order()

    def check(at: int) -> np.ndarray:
        part = order[at : at + _CHECKED_AT_ONCE]
        columns = nodes.element_ids[part], nodes.names[part], nodes.stored.salt[part]
        page = {name: column.tolist() for name, column in zip(("ids", "names", "salts"), columns, strict=True)}
        return part[np.array(scope.connection.read(text, page=page)["gone"], np.int64)]

    gone = np.zeros(len(order), np.bool_)
    for found in in_parallel(check, range(0, len(order), _CHECKED_AT_ONCE)):
        gone[found] = True
    return gone


def read_summaries(scope: Scope) -> Summaries:
    return Summaries.of_lower(summary_rows(scope, "CommunitySummary", scope.holes["summary_row"]))


def read_upper_summaries(scope: Scope) -> Summaries:
    return Summaries.of_upper(summary_rows(scope, "CommunityUpperSummary", scope.holes["upper_row"]))


def summary_rows(scope: Scope, label: str, row: str) -> list[list[Any]]:
    """`row` is a list about the summary `s` that starts with its id."""
    text = scope.statement("stored/summaries", summary_label=label, row=row)
    rows: list[list[Any]] = []
    while True:
        page = scope.connection.read(text, name=scope.name, after=rows[-1][0] if rows else -1, limit=_SUMMARY_PAGE)[0]
        rows += page
        if len(page) < _SUMMARY_PAGE:
            return rows


def read_strays(scope: Scope) -> list[Stray]:
    rows = all_rows(scope.connection, scope.statement("read/strays"))
    return [
        Stray(element_id, name_of(element_id, key), salt, ids if isinstance(ids, list) else [])
        for element_id, key, salt, ids in rows
    ]


def has_property(scope: Scope, name: str) -> bool:
    """Whether any selected node has it."""
    return scope.connection.read(replace(scope, extra=name).statement("read/has_property"))["found"]
