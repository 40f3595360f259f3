"""The full read: all nodes of a selection, and the relationships that join two of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.core.snapshot import NO_LINKS, OddWeights, Snapshot
from graphdb_comm.runtime.capacity import fits, require_memory
from graphdb_comm.store.graph.links import read_links
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.query_links import links_from_query
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import meanwhile


def read_whole(scope: Scope) -> Snapshot:
    chosen = scope.selection
    if scope.tenants and chosen.query:  # it gives the links of all
        snapshot = read_whole(replace(scope, tenants=()))
        own = np.flatnonzero([it in scope.tenants for it in snapshot.nodes.tenants.tolist()])
        return replace(snapshot.take(own), odd_weights=OddWeights())
    node_count, relationships = _counted(scope)
    require_memory(
        node_count, relationships, "Select less: run detect with --label, --relationship, --where or --link-where"
    )
    with meanwhile(start_compiler):
        nodes, links, odd = read_nodes(scope, node_count), NO_LINKS, OddWeights()
        if chosen.query:
            links, odd = links_from_query(scope, nodes)
        elif chosen.direct:
            direct = replace(scope, selection=chosen.direct)
            links, odd = read_links(direct, nodes, direct.count_relationships() if chosen.via else relationships)
    return Snapshot(nodes, links, chosen.weight is not None, odd if chosen.weight else OddWeights())


def _counted(scope: Scope) -> tuple[int, int]:
    """Its nodes and relationships. They may be fewer."""
    if not scope.tenants:
        counts = scope.count_nodes(), 0 if scope.selection.query else scope.count_relationships()
        if fits(*counts) or not (scope.selection.where or scope.selection.link_where):
            return counts
    in_tenant, tenant = scope.in_tenants()
    nodes, links = scope.connection.read(scope.statement("read/filtered_counts", in_tenant=in_tenant), tenant=tenant)
    return nodes, links
