"""Reading all the nodes of a selection."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.store.graph.decoding import decode_nodes
from graphdb_comm.store.graph.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import in_parallel

_CHECKED_AT_ONCE = 20_000


def read_nodes(scope: Scope, count: int | None = None) -> Nodes:
    """In rank order. `count` is the scope's count of nodes, if the caller has it."""
    in_tenant, tenant = scope.in_tenants()
    text = scope.statement("read/nodes", in_tenant=in_tenant)

    def read(rows: PageRange) -> Page[Nodes]:
        record = scope.connection.read(text, tenant=tenant, **rows._asdict())
        nodes, ids = decode_nodes(record), record["ids"]
        return Page(nodes._replace(element_ids=nodes.element_ids.packed()), ids[: rows.overlap], ids[rows.size :])

    nodes = Nodes.joined(gapless_pages(scope.count_nodes() if count is None else count, read))
    distinct = np.flatnonzero(~pd.Index(nodes.element_ids.values, nodes.element_ids.values.dtype).duplicated())
    return nodes.take(distinct[rank_order(nodes.names[distinct])])


def gone_since(scope: Scope, nodes: Nodes) -> np.ndarray:
    """Which of these have been deleted since they were read. Their element ids may be other nodes' by now."""
    text, order = scope.statement("read/gone"), nodes.element_ids.storage_order()

    def check(at: int) -> np.ndarray:
        part = order[at : at + _CHECKED_AT_ONCE]
        page = {"ids": nodes.element_ids[part].tolist(), "names": nodes.names[part].tolist()}
        return part[np.array(scope.connection.read(text, page=page)["gone"], np.int64)]

    gone = np.zeros(len(order), np.bool_)
    for found in in_parallel(check, range(0, len(order), _CHECKED_AT_ONCE)):
        gone[found] = True
    return gone


def has_property(scope: Scope, name: str) -> bool:
    """Whether any selected node has it."""
    return scope.connection.read(replace(scope, known=name).statement("read/has_property"))["found"]
