"""The graph as flat arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import kernel, offsets_of, positions_in


class Graph(NamedTuple):
    """A simple undirected graph in CSR form, which kernels take as it is. A node is its rank.

    Each link stands in both of its ends' rows, and a row is sorted by neighbour.
    """

    offsets: np.ndarray  # int64, a node and one more
    neighbours: np.ndarray  # int32
    weights: np.ndarray  # float64, positive
    strength: np.ndarray  # float64, the sum of each node's link weights

    @property
    def node_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def edge_count(self) -> int:
        return len(self.neighbours) // 2

    @property
    def degree(self) -> np.ndarray:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def volume(self) -> float:
        """The sum of all strengths: twice the weight of the links."""
        return float(self.strength.sum())

    @property
    def is_weighted(self) -> bool:
        return bool(len(self.weights) and self.weights.min() != self.weights.max())

    def unweighted(self) -> Graph:
        return Graph(self.offsets, self.neighbours, np.ones(len(self.weights)), self.degree.astype(np.float64))

    def neighbours_of(self, nodes: np.ndarray) -> np.ndarray:
        """The rows of these nodes, one after another."""
        starts = self.offsets[nodes]
        return self.neighbours[positions_in(starts, self.offsets[nodes + 1] - starts)]

    def part(self, nodes: np.ndarray, number: np.ndarray) -> Graph:
        """Of rising nodes that no link leaves. `number` has the place of each among them."""
        starts = self.offsets[nodes]
        slots = positions_in(starts, degree := self.offsets[nodes + 1] - starts)
        return Graph(offsets_of(degree), number[self.neighbours[slots]], self.weights[slots], self.strength[nodes])

    def links(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ends and the weight of each, from its lower end."""
        sources = np.repeat(np.arange(self.node_count, dtype=np.int32), self.degree)
        once = sources < self.neighbours
        return sources[once], self.neighbours[once], self.weights[once]


def negative_graph(node_count: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> Graph | None:
    """The links that repel, by the size of their weights, if there are any."""
    return build_graph(node_count, sources, targets, -weights) if weights.min(initial=0) < 0 else None


def signed_graph(node_count: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> Graph:
    """Of distinct pairs, whose weights may be below 0. No algorithm takes such a graph."""
    if weights.min(initial=0) >= 0:
        return build_graph(node_count, sources, targets, weights)
    places = build_graph(node_count, sources, targets, np.arange(1.0, len(weights) + 1))
    return places._replace(weights=weights[places.weights.astype(np.int64) - 1])


def build_graph(node_count: int, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None = None) -> Graph:
    """Drop direction, loops and zero weights, and add up parallel links. With no weights, each linked pair weighs 1."""
    given = np.ones(len(sources)) if weights is None else weights
    rows = _plain(sources, np.int32), _plain(targets, np.int32), _plain(given, np.float64)
    # numpy asks the system for huge pages, which numba does not; that speeds up every later random access.
    graph = Graph(*_build(node_count, *rows, np.empty(2 * len(given), np.int32), np.empty(2 * len(given))))
    if weights is None:
        graph.weights[:], graph.strength[:] = 1, graph.degree
    return graph


def _plain(values: np.ndarray, dtype: type) -> np.ndarray:
    # A read-only or strided array would make numba compile the kernel again.
    return np.require(values, dtype, ["C", "W"])


@kernel
def _build(
    node_count: int,
    sources: np.ndarray,
    targets: np.ndarray,
    given: np.ndarray,
    neighbours: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    # A row has two parts: its lower neighbours, and from `middle` on its higher ones.
    offsets, middle = np.zeros(node_count + 1, np.int64), np.zeros(node_count + 1, np.int64)
    for row in range(len(sources)):
        if sources[row] != targets[row] and given[row] > 0:
            offsets[natural(min(sources[row], targets[row])) + 1] += 1
            middle[natural(max(sources[row], targets[row]))] += 1
    for node in range(node_count):
        middle[node] += offsets[node]
        offsets[node + 1] += middle[node]

    place = middle.copy()
    for row in range(len(sources)):
        if sources[row] != targets[row] and given[row] > 0:
            low = natural(min(sources[row], targets[row]))
            neighbours[natural(place[low])] = max(sources[row], targets[row])
            weights[natural(place[low])] = given[row]
            place[low] += 1
    # Dealing one part of every row out to the other ends, in node order, sorts the other part with no scratch copy.
    for firsts, stops, other_part in ((middle, offsets[1:], offsets), (offsets, middle, middle)):
        place = other_part.copy()
        for node in range(node_count):
            for at in span(firsts[node], stops[node]):
                other = natural(neighbours[at])
                neighbours[natural(place[other])] = node
                weights[natural(place[other])] = weights[at]
                place[other] += 1

    strength = np.zeros(node_count, np.float64)
    kept = 0
    for node in range(node_count):
        first = offsets[node]
        offsets[node] = kept
        for at in span(first, place[node]):
            strength[node] += weights[at]
            if kept > offsets[node] and neighbours[kept - 1] == neighbours[at]:
                weights[kept - 1] += weights[at]
            else:
                neighbours[kept] = neighbours[at]
                weights[kept] = weights[at]
                kept += 1
    offsets[node_count] = kept
    return offsets, neighbours[:kept], weights[:kept], strength


@kernel
def find_link(offsets: np.ndarray, neighbours: np.ndarray, node: int, other: int) -> int:
    """The position of `other` in the row of `node`, or -1."""
    low, length = offsets[node], offsets[node + 1] - offsets[node]
    while length > 1:  # with no branch on what is read, which could not be predicted
        half = length >> 1
        low += half * (neighbours[natural(low + half)] <= other)
        length -= half
    return low if length and neighbours[natural(low)] == other else -1
