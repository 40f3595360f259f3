"""The full read: a whole selection, with all that its analysis has stored."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.snapshot import Links, Nodes, Snapshot
from graphdb_comm.runtime.capacity import require_memory, return_freed_memory
from graphdb_comm.store.links import read_links
from graphdb_comm.store.nodes import read_nodes, read_summaries
from graphdb_comm.store.projection import links_from_query, links_via
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import meanwhile


def read_whole(scope: Scope) -> Snapshot:
    with meanwhile(lambda: read_summaries(scope)) as (summaries,):
        nodes, links, missing = _read_graph(scope)
    return_freed_memory()
    weighted = scope.selection.weight is not None
    loaded = np.ones(len(nodes.names), np.bool_)
    return Snapshot(nodes, links, loaded, weighted, True, summaries.result(), missing_weights=missing * weighted)


def _read_graph(scope: Scope) -> tuple[Nodes, Links, int]:
    """The last is the count of relationships that have no weight."""
    selection = scope.selection
    node_count, relationships = scope.count_nodes(), 0 if selection.query else scope.count_relationships()
    require_memory(node_count, relationships, "Select less with --label and --relationship")
    nodes = read_nodes(scope, node_count)
    if selection.via:
        return nodes, links_via(scope, nodes), 0
    if selection.query:
        return nodes, *links_from_query(scope, nodes)
    return nodes, *read_links(scope, nodes, relationships)
