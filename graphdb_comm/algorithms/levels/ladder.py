"""The ladder: nested partitions of the graph of communities, one for each halving of the resolution."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.louvain import louvain
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.interiors import interiors
from graphdb_comm.core.kernels import TOLERANCE

LOW_RESOLUTIONS = [2.0**-power for power in range(1, 7)]
LARGEST_SHARE = 0.8  # of the volume; a partition with a larger part says nothing


class Rung(NamedTuple):
    resolution: float
    labels: np.ndarray  # the part of each node of the graph at the ladder's foot
    volume: np.ndarray  # by part


def effective_count(volume: np.ndarray) -> float:
    """exp(-Σ p ln p), where p is a part's share of the volume. It ignores crumbs."""
    shares = volume[volume > 0] / volume.sum()
    return math.exp(-(shares * np.log(shares)).sum())


def ladder(graph: Graph) -> Iterator[Rung]:
    """The rungs from fine to coarse, for as long as no part holds nearly all."""
    most = LARGEST_SHARE * graph.volume * (1 + TOLERANCE)
    return takewhile(lambda rung: rung.volume.max() <= most, _rungs(graph))


def _rungs(graph: Graph) -> Iterator[Rung]:
    """Resolution 1 comes first, and the finer rungs stay inside its parts, so that they cost it no modularity."""
    best = louvain(graph, 1 / graph.volume)
    inside = interiors(graph, cover_from_labels(best))._replace(strength=graph.strength)
    highest = math.ceil(math.log2(effective_count(graph.strength)) - TOLERANCE)
    yield from _climb(inside, np.arange(graph.node_count), [2.0**power for power in range(highest, 0, -1)])
    above = contracted(graph, best, int(best.max()) + 1)
    yield Rung(1.0, best, above.strength)
    yield from _climb(above, best, LOW_RESOLUTIONS)


def _climb(graph: Graph, labels: np.ndarray, resolutions: list[float]) -> Iterator[Rung]:
    for resolution in resolutions:
        if graph.edge_count == 0:
            return
        parts = louvain(graph, resolution / graph.volume)
        graph, labels = contracted(graph, parts, int(parts.max()) + 1), parts[labels]
        yield Rung(resolution, labels, graph.strength)
