"""Reading all the nodes of a selection."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.snapshot import Nodes, Stray, Summary
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.decoding import decode_nodes, decode_summaries
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import PARALLEL_STATEMENTS, in_parallel

LARGEST_PAGE = 50_000
_SMALLEST_PAGE = 5_000
_OVERLAP = 200  # a delete beside the read shifts later pages, which would skip as many nodes
_ALL_THE_REST = 2**40


def node_pages(node_count: int, overlap: int = 0) -> list[dict[str, int]]:
    """SKIP and LIMIT for each page. The last takes whatever has been added since the count."""
    size = min(LARGEST_PAGE, max(_SMALLEST_PAGE, math.ceil(node_count / (6 * PARALLEL_STATEMENTS))))
    pages = [{"skip": skip, "limit": size + overlap} for skip in range(0, max(node_count, 1), size)]
    pages[-1]["limit"] = _ALL_THE_REST
    return pages


def read_nodes(scope: Scope, count: int | None = None) -> Nodes:
    """In rank order. `count` is the scope's count of nodes, if the caller has it."""
    text = scope.statement("read/nodes")

    def read(page: dict[str, int]) -> Nodes:
        nodes = decode_nodes(scope.connection.read(text, **page)[0])
        return nodes._replace(element_ids=nodes.element_ids.packed())

    nodes = Nodes.joined(list(in_parallel(read, node_pages(scope.count_nodes() if count is None else count, _OVERLAP))))
    distinct = np.flatnonzero(~pd.Index(nodes.element_ids.values, nodes.element_ids.values.dtype).duplicated())
    return nodes.take(distinct[rank_order(nodes.names[distinct])])


def read_summaries(scope: Scope) -> dict[int, Summary]:
    return decode_summaries(all_rows(scope.connection, scope.statement("stored/summaries"), name=scope.name))


def read_strays(scope: Scope) -> list[Stray]:
    rows = all_rows(scope.connection, scope.statement("read/strays"))
    return [
        Stray(element_id, element_id if key is None else key, salt, ids if isinstance(ids, list) else [])
        for element_id, key, salt, ids in rows
    ]
