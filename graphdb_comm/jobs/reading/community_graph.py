"""One community as a graph, at the cost of its members."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from graphdb_comm.changes.nodes import rows_by_key
from graphdb_comm.core.snapshot import Links, Snapshot
from graphdb_comm.jobs.full_read import source_of
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import lists_at
from graphdb_comm.jobs.reading.listings import checked_id, no_such_community
from graphdb_comm.jobs.reading.view import viewing
from graphdb_comm.model.placements import placements_of
from graphdb_comm.results.networkx_graph import networkx_graph
from graphdb_comm.store.graph.parts import find_nodes

if TYPE_CHECKING:
    import networkx as nx


def community_graph(analysis: NamedAnalysis, community: Any, tenant: Any) -> nx.Graph:
    """Its members that are still there, with their links as of the last update."""
    with viewing(analysis, tenant, links=True) as view:
        model, (row,) = view.model, view.model.rows_of(np.array([checked_id(community)]))
        if row < 0 or view.tenant_row not in (None, model.communities.now.tenant[row]):
            raise no_such_community(view, community)
        members = model.members(np.array([row]))
        nodes = find_nodes(view.scope, model.nodes.now.name[members].tolist(), model.element_ids(members).tolist())
        rows = rows_by_key(model, nodes)
        is_member = np.isin(rows, members)
        nodes, rows = nodes.take(np.flatnonzero(is_member)), rows[is_member]
        rank = np.full(model.nodes.count, -1, np.int32)
        rank[rows] = np.arange(len(rows))
        against = model.negative.at(rows)
        links = Links.joined([model.links.at(rows), against._replace(weights=-against.weights)]).among(rank)
        lists = lists_at(placements_of(model, rows), int(model.communities.now.level[row]))
    source = source_of(view.scope, Snapshot(nodes, links.take(links.sources < links.targets), True), stored=False)
    return networkx_graph(source, lists.owners, lists.targets, lists.values)
