"""Leaning: a node leans to the neighbours whose links weigh more than its mean."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import TOLERANCE, kernel, over_ranges


class Leaning(NamedTuple):
    degree: np.ndarray  # how many neighbours each node leans to
    along: np.ndarray  # for each entry of the graph's rows, whether the row's node leans to that neighbour,
    back: np.ndarray  # and whether the neighbour leans to it


def leaning_of(graph: Graph) -> Leaning:
    entries = len(graph.neighbours)
    bar = graph.strength / np.maximum(graph.degree, 1) * (1 + TOLERANCE)
    leaning = Leaning(np.empty(graph.node_count, np.int32), np.empty(entries, np.bool_), np.empty(entries, np.bool_))
    over_ranges(lambda first, stop: _compare_with_bars(graph, bar, leaning, first, stop), graph.offsets)
    return leaning


@kernel
def _compare_with_bars(graph: Graph, bar: np.ndarray, leaning: Leaning, first: int, stop: int) -> None:
    """θ(u, v) = 1 if w(u, v) > δ(u) (eq. 3), where the bar δ(u) = s(u) / d(u) is u's mean weight (eq. 2)."""
    offsets, neighbours, weights, _ = graph
    lean_count, along, back = leaning
    for node in range(first, stop):
        count = 0
        for at in span(offsets[node], offsets[node + 1]):
            along[at] = weights[at] > bar[node]
            back[at] = weights[at] > bar[natural(neighbours[at])]
            count += along[at]
        lean_count[node] = count
