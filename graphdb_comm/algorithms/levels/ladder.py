"""The ladder: nested partitions of the graph of communities, one for each halving of the resolution that merges any."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.leiden import leiden
from graphdb_comm.algorithms.levels.likeness import effective_count, is_as_good
from graphdb_comm.algorithms.louvain import connected_parts, louvain
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.interiors import interiors
from graphdb_comm.core.kernels import TOLERANCE

LOWEST_POWER = -6  # of two, for the resolution
LARGEST_SHARE = 0.8  # of the volume; a partition with a larger part says nothing


class Rung(NamedTuple):
    resolution: float
    labels: np.ndarray  # the part of each community at the ladder's foot
    volume: np.ndarray  # by part


def ladder(
    graph: Graph, labels: np.ndarray, count: int, against: Graph | None = None, kept: np.ndarray | None = None
) -> list[Rung]:
    """The rungs from fine to coarse, for as long as no part holds nearly all. The first is `labels` itself.

    Resolution 1 is clustered first, and the finer rungs stay inside its parts, so that they cost it no modularity.
    `kept` has a part for each of the labels, and stands for resolution 1 if it is as good.
    """
    graph, total = contracted(graph, labels, count), graph.volume
    rungs = [Rung(math.inf, np.arange(count), graph.strength)]
    if graph.edge_count == 0 or count <= 2:  # two could only become one
        return rungs
    against = against and contracted(against, labels, count)
    best = _clustered(graph, 1 / total, against)
    if kept is not None and is_as_good(graph, kept, best, 1.0):
        best = connected_parts(graph, kept)
    above = _contracted(graph, against, best)
    graph = interiors(graph, cover_from_labels(best))._replace(strength=graph.strength)
    highest = math.ceil(math.log2(effective_count(graph.strength)) - TOLERANCE)
    for power in range(highest, LOWEST_POWER - 1, -1):
        if power == 0:
            (graph, against), labels = above, best
        elif graph.node_count <= 2 or not graph.edge_count or (not against and _stay_apart(graph, 2.0**power / total)):
            continue
        else:
            parts = _clustered(graph, 2.0**power / total, against)
            (graph, against), labels = _contracted(graph, against, parts), parts[rungs[-1].labels]
        if graph.strength.max() > LARGEST_SHARE * total * (1 + TOLERANCE):
            break
        rungs.append(Rung(2.0**power, labels, graph.strength))
    return rungs


def _stay_apart(graph: Graph, chance: float) -> bool:
    """Whether no two nodes gain by coming together."""
    return bool((graph.weights < chance * graph.strength.repeat(graph.degree) * graph.strength[graph.neighbours]).all())


def _clustered(graph: Graph, chance: float, against: Graph | None) -> np.ndarray:
    """Leiden gives no better levels than Louvain, which takes less time but cannot repel."""
    return leiden(graph, chance, against) if against else louvain(graph, chance)


def _contracted(graph: Graph, against: Graph | None, parts: np.ndarray) -> tuple[Graph, Graph | None]:
    count = int(parts.max()) + 1
    return contracted(graph, parts, count), against and contracted(against, parts, count)
