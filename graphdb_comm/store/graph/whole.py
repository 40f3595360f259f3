"""The full read: a whole selection."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.core.snapshot import NO_LINKS, Links, Nodes, OddWeights, Snapshot
from graphdb_comm.runtime.capacity import fits, require_memory, return_freed_memory
from graphdb_comm.store.graph.links import read_links
from graphdb_comm.store.graph.nodes import gone_since, read_nodes
from graphdb_comm.store.graph.query_links import links_from_query
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.shared_nodes import capped_incidence, projected_links, projection_of, read_paths
from graphdb_comm.store.session.threads import meanwhile


def read_whole(scope: Scope, *, project: bool = True) -> Snapshot:
    """Without `project`, a snapshot under `via` has its incidence and no links."""
    chosen, before = scope.selection, scope.connection.last_commit()
    node_count, relationships = scope.count_nodes(), 0 if chosen.query else scope.count_relationships()
    selected = node_count
    if chosen.is_filtered and not fits(node_count, relationships):
        selected, relationships = scope.connection.read(scope.statement("read/filtered_counts"))
    require_memory(selected, relationships, "Select less with --label, --relationship, --where or --link-where")
    with meanwhile(start_compiler):
        nodes = read_nodes(scope, node_count)
        if chosen.via:
            links, shared_ids, odd = read_paths(scope, nodes)
        else:
            links, odd = links_from_query(scope, nodes) if chosen.query else read_links(scope, nodes, relationships)
    if before is None or scope.connection.last_commit() != before:
        nodes, links = _without(gone_since(scope, nodes), nodes, links, to_shared=bool(chosen.via))
    snapshot = Snapshot(nodes, links, chosen.weight is not None, odd if chosen.weight else OddWeights())
    if chosen.via:
        snapshot.incidence, snapshot.links = capped_incidence(chosen, links, shared_ids), NO_LINKS
        if project:
            snapshot.links = projected_links(scope, projection_of(scope, snapshot.incidence, len(nodes.names)))
    return_freed_memory()
    return snapshot


def _without(gone: np.ndarray, nodes: Nodes, links: Links, *, to_shared: bool) -> tuple[Nodes, Links]:
    if not gone.any():
        return nodes, links
    rank = (np.cumsum(~gone) - 1).astype(np.int32)
    sources, targets, weights = links.take(~gone[links.sources] & (True if to_shared else ~gone[links.targets]))
    return nodes.take(np.flatnonzero(~gone)), Links(rank[sources], targets if to_shared else rank[targets], weights)
