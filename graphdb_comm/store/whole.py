"""The full read: a whole selection, with all that its analysis has stored."""

from __future__ import annotations

import numpy as np

from graphdb_comm.capacity import require_memory
from graphdb_comm.snapshot import Snapshot
from graphdb_comm.store.links import read_links
from graphdb_comm.store.nodes import read_nodes, read_summaries
from graphdb_comm.store.projection import links_from_query, links_via
from graphdb_comm.store.selection import Scope


def read_whole(scope: Scope) -> Snapshot:
    selection = scope.selection
    node_count, relationships = scope.count_nodes(), 0 if selection.query else scope.count_relationships()
    require_memory(node_count, relationships, "Select less with --label and --relationship")
    nodes = read_nodes(scope, node_count)
    if selection.via:
        links, missing = links_via(scope, nodes), 0
    elif selection.query:
        links, missing = links_from_query(scope, nodes)
    else:
        links, missing = read_links(scope, nodes, relationships)
    weighted = selection.weight is not None
    loaded = np.ones(len(nodes.names), np.bool_)
    summaries = read_summaries(scope)
    return Snapshot(nodes, links, loaded, weighted, True, summaries, missing_weights=missing * weighted)
