"""Between the model and the algorithms that take a whole graph: the graph of the focused partitions, and the result."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphdb_comm.algorithms.partitions import Found, Partitioned
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import PairWeights, links_of
from graphdb_comm.model.ragged import Lists


def graph_for_run(model: Model, linked: tuple[np.ndarray, Graph] | None = None) -> tuple[np.ndarray, Partitioned]:
    """The linked nodes in the order of their names, which a full run goes by, and their graph.

    `linked` has those nodes and their links, if the caller has them at hand.
    """
    now, (nodes, graph) = model.nodes.now, linked or _ranked(model)
    return nodes, Partitioned(graph, negative_among(model, nodes), now.name[nodes], now.known[nodes], now.tenant[nodes])


def negative_among(model: Model, nodes: np.ndarray) -> Graph | None:
    has_any = model.tenants.now.negative_ends[model.focus.tenants].any()
    return _graph_of(model, model.negative, nodes) if has_any else None


def take_found(model: Model, nodes: np.ndarray, found: Found) -> None:
    """Put a run's communities of these nodes in the place of all that the partitions have. They have no ids yet."""
    rows, tenants = model.add_communities(found.cover.limit), model.focus.tenants
    put_under(model, rows, found.levels)
    place(model, nodes, found.cover, rows, model.focus.nodes)
    own = [found.own_levels.get(tenant, Levels()) for tenant in tenants.tolist()]
    note_built(model, [it.resolutions for it in own], [it.start_resolution for it in own])
    if len(tenants) > 1:
        mark_tenants(model, nodes)


def note_built(model: Model, resolutions: Sequence[tuple[float, ...]], start_resolutions: Sequence[float]) -> None:
    """Each tenant in focus has just had all its communities replaced, by levels with these resolutions."""
    tenants, volume = model.focus.tenants, model.tenants.now.volume
    model.set_resolutions(tenants, resolutions)
    model.tenants.set(
        tenants, start_resolution=start_resolutions, levels_volume=volume[tenants], levels_churn=0.0, changed_links=0
    )


def place(model: Model, nodes: np.ndarray, cover: Cover, rows: np.ndarray, replaced: np.ndarray) -> None:
    """Give the `replaced` nodes what a cover of `nodes` has for them, or else nothing. `rows` are its communities."""
    places = model.scratch("node numbers", model.nodes.count)
    places[replaced], places[nodes] = len(nodes), np.arange(len(nodes))
    lists = Lists(np.append(cover.counts, 0), cover.communities, np.zeros(len(cover.communities)))
    lists = lists.take(places[replaced])
    model.set_memberships(replaced, lists.counts, rows[lists.targets])


def put_under(model: Model, lowest: np.ndarray, levels: Levels) -> None:
    """Put these communities of level 0 under new upper ones."""
    rows = [lowest, *(model.add_communities(it.max() + 1, at + 1) for at, it in enumerate(levels.parents))]
    for level in range(levels.top, 1, -1):
        model.reparent(rows[level - 1], np.append(rows[level], -1)[levels.parents[level - 1]])
    model.set_parents(lowest, np.append(rows[1], -1)[levels.parents[0]] if levels.top else np.full(len(lowest), -1))
    model.communities.set(lowest, parent_churn=0.0)


def mark_tenants(model: Model, nodes: np.ndarray) -> None:
    """Give the communities of these nodes, at all levels, the tenant of their members."""
    held = model.memberships.of(nodes)
    lowest, first = np.unique(held.targets, return_index=True)
    lines, tenants = model.lines(lowest), model.nodes.now.tenant[nodes[held.owners[first]]]
    model.communities.set(lines[lines >= 0], tenant=tenants[np.nonzero(lines >= 0)[0]])


def _ranked(model: Model) -> tuple[np.ndarray, Graph]:
    nodes = model.focus.nodes
    nodes = nodes[model.links.counts(nodes) + model.negative.counts(nodes) > 0]
    nodes = nodes[rank_order(model.nodes.now.name[nodes])]
    if len(nodes) == model.nodes.count and (nodes[1:] > nodes[:-1]).all():
        return nodes, model.graph()
    return nodes, _graph_of(model, model.links, nodes)


def _graph_of(model: Model, pairs: PairWeights, nodes: np.ndarray) -> Graph:
    """No pair may lead out of these nodes."""
    places, lists = model.scratch("node numbers", model.nodes.count), pairs.of(nodes)
    places[nodes] = np.arange(len(nodes))
    return build_graph(len(nodes), *links_of(lists._replace(targets=places[lists.targets])))
