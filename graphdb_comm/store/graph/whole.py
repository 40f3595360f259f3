"""The full read: a whole selection."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.core.snapshot import NO_LINKS, Links, OddWeights, Snapshot
from graphdb_comm.runtime.capacity import fits, require_memory, return_freed_memory
from graphdb_comm.store.graph.links import read_links
from graphdb_comm.store.graph.nodes import gone_since, read_nodes
from graphdb_comm.store.graph.query_links import links_from_query
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.shared_nodes import by_tenant, projected_links, projection_of, read_incidence
from graphdb_comm.store.graph.vectors import read_fingerprints
from graphdb_comm.store.session.threads import meanwhile


def read_whole(scope: Scope, *, project: bool = True) -> Snapshot:
    """Without `project`, a snapshot under `via` has its incidence and lacks those links.

    It lacks the links between nearest neighbours, which take a model.
    """
    chosen, before = scope.selection, scope.connection.last_commit()
    snapshot = _read(scope)
    if (before is None or scope.connection.last_commit() != before) and (
        gone := gone_since(scope, snapshot.nodes)
    ).any():
        snapshot = snapshot.take(np.flatnonzero(~gone))
    if chosen.partition_by:
        tenants, links = pd.factorize(snapshot.nodes.tenants)[0] + 1, snapshot.links
        snapshot.links = links.take(tenants[links.sources] == tenants[links.targets])
        snapshot.across_tenants = len(links.weights) - len(snapshot.links.weights)
        snapshot.incidence = snapshot.incidence and by_tenant(snapshot.incidence, tenants)
    if (incidence := snapshot.incidence) and chosen.max_shared:
        is_crowded = incidence.member_counts[incidence.shared] > chosen.max_shared
        snapshot.incidence, snapshot.crowded = incidence.take(~is_crowded), incidence.take(is_crowded)
    if snapshot.incidence and project:
        projected = projected_links(scope, projection_of(scope, snapshot.incidence, len(snapshot.nodes.names)))
        snapshot.links = Links.joined([snapshot.links, projected]) if chosen.also else projected
    if chosen.weighing.judges_sums:
        snapshot.links = chosen.weighing.links(snapshot.links)
    return_freed_memory()
    return snapshot


def _read(scope: Scope) -> Snapshot:
    chosen = scope.selection
    node_count, relationships = scope.count_nodes(), 0 if chosen.query else scope.count_relationships()
    if scope.tenants or (chosen.is_filtered and not fits(node_count, relationships)):
        in_tenant, tenant = scope.in_tenants()
        text = scope.statement("read/filtered_counts", in_tenant=in_tenant)
        node_count, relationships = scope.connection.read(text, tenant=tenant)
    require_memory(
        node_count, relationships, "Select less: run detect with --label, --relationship, --where or --link-where"
    )
    with meanwhile(start_compiler):
        nodes, links, incidence, odd = read_nodes(scope, node_count), NO_LINKS, None, OddWeights()
        if chosen.also:
            direct = replace(scope, selection=replace(chosen, types=chosen.also, via=()))
            links, odd = read_links(direct, nodes, direct.count_relationships())
        elif not chosen.via:
            links, odd = links_from_query(scope, nodes) if chosen.query else read_links(scope, nodes, relationships)
        if chosen.via:
            incidence, of_paths = read_incidence(scope, nodes)
            odd = odd.plus(of_paths)
        if chosen.embedding:
            nodes = nodes._replace(vectors=read_fingerprints(scope, nodes.element_ids))
    return Snapshot(nodes, links, chosen.weight is not None, odd if chosen.weight else OddWeights(), incidence)
