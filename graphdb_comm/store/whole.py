"""The full read: a whole selection, with all that its analysis has stored."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.snapshot import Links, Nodes, OddWeights, Snapshot
from graphdb_comm.runtime.capacity import require_memory, return_freed_memory
from graphdb_comm.store.links import read_links
from graphdb_comm.store.nodes import gone_since, read_nodes, read_summaries, read_upper_summaries
from graphdb_comm.store.projection import links_from_query, links_via
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import meanwhile


def read_whole(scope: Scope) -> Snapshot:
    before = scope.connection.last_commit()
    with meanwhile(lambda: (read_summaries(scope), read_upper_summaries(scope))) as (summaries,):
        nodes, links, odd = _read_graph(scope)
    if before is None or scope.connection.last_commit() != before:
        nodes, links = _without(gone_since(scope, nodes), nodes, links)
    return_freed_memory()
    weighted = scope.selection.weight is not None
    loaded = np.ones(len(nodes.names), np.bool_)
    return Snapshot(
        nodes,
        links,
        loaded,
        weighted,
        True,
        *summaries.result(),
        scanned=True,
        odd_weights=odd if weighted else OddWeights(),
    )


def _read_graph(scope: Scope) -> tuple[Nodes, Links, OddWeights]:
    selection = scope.selection
    node_count, relationships = scope.count_nodes(), 0 if selection.query else scope.count_relationships()
    require_memory(node_count, relationships, "Select less with --label and --relationship")
    nodes = read_nodes(scope, node_count)
    if selection.via:
        return nodes, links_via(scope, nodes), OddWeights()
    if selection.query:
        return nodes, *links_from_query(scope, nodes)
    return nodes, *read_links(scope, nodes, relationships)


def _without(gone: np.ndarray, nodes: Nodes, links: Links) -> tuple[Nodes, Links]:
    if not gone.any():
        return nodes, links
    rank = (np.cumsum(~gone) - 1).astype(np.int32)
    kept = ~(gone[links.sources] | gone[links.targets])
    return nodes.take(np.flatnonzero(~gone)), Links(
        rank[links.sources[kept]], rank[links.targets[kept]], links.weights[kept]
    )
