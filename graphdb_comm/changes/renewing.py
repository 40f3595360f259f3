"""For a full run or a recovery: a model that has the graph as it was read, with its nodes in rank order."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph, negative_graph, signed_graph
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.model import SOURCE_PAIRS, Model
from graphdb_comm.model.pairs import links_of, parallels_in
from graphdb_comm.model.saving import taken


def in_rank_order(model: Model, number: np.ndarray) -> tuple[Model, np.ndarray]:
    """A model with the same communities and no links, and the new row of each old one. Gone nodes come last."""
    parts = model.memberships, model.links, model.negative, model.former
    is_gone = np.sum([part.counts(slice(model.nodes.count)) for part in parts], axis=0) > 0
    is_gone[number] = False
    order, rows = np.append(number, np.flatnonzero(is_gone)), np.full(model.nodes.count, -1)
    rows[order] = np.arange(len(order))
    other = taken(model, order, model.former.of(order))
    for name in [name for name in SOURCE_PAIRS if getattr(model, name).entries]:
        links = links_of(getattr(model, name).whole())
        getattr(other, name).fill(signed_graph(len(order), *links.numbered(rows)))
    return other, rows


def parallel_and_negative(graph: Graph, relationships: Links) -> tuple[Graph, Graph | None]:
    """What the model keeps of the relationships besides their graph."""
    return parallels_in(graph, relationships), negative_graph(graph.node_count, *relationships)


def take_graph(model: Model, graph: Graph, parallels: Graph, negative: Graph | None) -> None:
    """Give it the graph of its first nodes, and keep that. The volumes are left to what places the nodes next."""
    model.links.fill(graph)
    model.negative.fill(negative)
    model.parallels.fill(parallels)
    model.nodes.set(
        np.arange(model.nodes.count), strength=np.pad(graph.strength, (0, model.nodes.count - graph.node_count))
    )
    link_ends = len(graph.weights) + int(parallels.volume)
    model.totals = model.totals._replace(volume=graph.volume, link_ends=link_ends)
    model.commit()
