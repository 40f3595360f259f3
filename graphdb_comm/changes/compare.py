"""Comparing the links that have been read with the model's. `number` has the model's row for each read node."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import build_graph, negative_graph
from graphdb_comm.core.snapshot import Links, Snapshot
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges, parallels_in


def compare_all(model: Model, snapshot: Snapshot, number: np.ndarray) -> LinkChanges:
    """Of a whole selection."""
    links, number = snapshot.links, number.astype(np.int32)
    if not np.array_equal(number, np.arange(len(number))):
        links = links.numbered(number)
    graph = build_graph(model.nodes.count, *links[:2], links.weights if snapshot.weighted else None)
    parallels, negative = parallels_in(graph, links), negative_graph(model.nodes.count, *links)
    return LinkChanges(
        model.links.differences(graph), model.parallels.differences(parallels), model.negative.differences(negative)
    )


def of_pairs(snapshot: Snapshot, number: np.ndarray) -> LinkChanges:
    """Of a part that has all the relationships of its pairs."""
    graph, links = snapshot.graph(), snapshot.links
    none = links._replace(weights=np.zeros(len(links.weights)))
    weights, parallels = (Links(*each.links()) for each in (graph, parallels_in(graph, links)))
    return LinkChanges(*(Links.joined([none, each]).numbered(number) for each in (weights, parallels)))
