"""The full read: a whole selection, with all that its analysis has stored."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.core.snapshot import Links, Nodes, OddWeights, Snapshot
from graphdb_comm.runtime.capacity import fits, require_memory, return_freed_memory
from graphdb_comm.store.links import read_links
from graphdb_comm.store.nodes import gone_since, read_nodes, read_summaries, read_upper_summaries
from graphdb_comm.store.query_links import links_from_query
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.shared_nodes import capped_incidence, projected_links, read_paths
from graphdb_comm.store.threads import meanwhile


def read_whole(scope: Scope) -> Snapshot:
    chosen, before = scope.selection, scope.connection.last_commit()
    with meanwhile(lambda: (read_summaries(scope), read_upper_summaries(scope))) as (summaries,):
        nodes, links, shared_ids, odd = _read_graph(scope)
    if before is None or scope.connection.last_commit() != before:
        nodes, links = _without(gone_since(scope, nodes), nodes, links, to_shared=bool(chosen.via))
    incidence = capped_incidence(chosen, links, shared_ids) if chosen.via else None
    if incidence is not None:
        links = projected_links(scope, incidence, len(nodes.names))
    return_freed_memory()
    weighted, loaded = chosen.weight is not None, np.ones(len(nodes.names), np.bool_)
    odd = odd if weighted else OddWeights()
    return Snapshot(nodes, links, loaded, weighted, True, *summaries.result(), incidence, scanned=True, odd_weights=odd)


def _read_graph(scope: Scope) -> tuple[Nodes, Links, list[str], OddWeights]:
    """Under `via`, the links lead to the shared nodes that are listed."""
    chosen = scope.selection
    node_count, relationships = scope.count_nodes(), 0 if chosen.query else scope.count_relationships()
    selected = node_count
    if chosen.is_filtered and not fits(node_count, relationships):
        selected, relationships = scope.connection.read(scope.statement("read/filtered_counts"))
    require_memory(selected, relationships, "Select less with --label, --relationship, --where or --link-where")
    with meanwhile(start_compiler):
        nodes = read_nodes(scope, node_count)
        if chosen.via:
            return nodes, *read_paths(scope, nodes.element_ids, nodes.names)
        links, odd = links_from_query(scope, nodes) if chosen.query else read_links(scope, nodes, relationships)
    return nodes, links, [], odd


def _without(gone: np.ndarray, nodes: Nodes, links: Links, *, to_shared: bool) -> tuple[Nodes, Links]:
    if not gone.any():
        return nodes, links
    rank = (np.cumsum(~gone) - 1).astype(np.int32)
    sources, targets, weights = (
        column[~gone[links.sources] & (True if to_shared else ~gone[links.targets])] for column in links
    )
    return nodes.take(np.flatnonzero(~gone)), Links(rank[sources], targets if to_shared else rank[targets], weights)
