"""Closeness centrality: exact on small graphs, estimated from a fixed sample of sources on large ones."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, over_ranges

BATCH = 64  # sources that one search serves, a bit each
EXACT_WORK = 400_000_000  # links times the nodes of the largest component
SAMPLED_SOURCES = 128  # in each component


def by_falling_closeness(graph: Graph) -> np.ndarray:
    return np.argsort(-closeness(graph), kind="stable")


def closeness(graph: Graph) -> np.ndarray:
    """(r - 1)² over the sum of a node's hop distances, where r is the size of its component; 0 with no links."""
    component = components(graph)
    size = np.bincount(component)[component]
    largest = int(size.max(initial=1))
    most_sources = largest if largest * graph.edge_count <= EXACT_WORK else min(largest, SAMPLED_SOURCES)

    # Sources are evenly spread over a component's ranks. Components never meet, so they can all use the same bits.
    grouped = np.argsort(component, kind="stable")
    place = np.empty(graph.node_count, np.int64)
    place[grouped] = np.arange(graph.node_count) - np.searchsorted(component[grouped], component[grouped])
    source_count = np.minimum(size, most_sources)
    is_source = place * source_count % size < source_count
    number = np.where(is_source, place * source_count // size, -1)

    batches = -(-most_sources // BATCH)
    sums = over_ranges(
        lambda first, stop: _distance_sums(graph, number, first, stop), np.arange(batches + 1) * len(graph.neighbours)
    )
    return (size - 1) * (source_count - is_source) / np.maximum(np.sum(sums, axis=0), 1)


@kernel
def _distance_sums(graph: Graph, number: np.ndarray, first: int, stop: int) -> np.ndarray:
    """Σ d(u, v) over the sources v of these batches: the divisor of the centrality (section 1.1, item 1).

    `number` is -1 for a node that is no source.
    """
    offsets, neighbours, _, _ = graph
    count = len(number)
    sums = np.zeros(count, np.int64)
    seen = np.zeros(count, np.int64)
    arriving = np.zeros(count, np.int64)
    reached = np.zeros(count + 1, np.int32)
    frontier = np.zeros(count, np.int32)
    carried = np.zeros(count, np.int64)
    for batch in range(first, stop):
        found = distance = 0
        for node in range(count):
            seen[node] = 0
            if number[node] // BATCH == batch:
                arriving[node] = 1 << (number[node] % BATCH)
                reached[found] = node
                found += 1
        while found:
            width = 0
            for index in range(found):
                node = reached[index]
                new = arriving[node] & ~seen[node]
                arriving[node] = 0
                if new:
                    seen[node] |= new
                    frontier[width], carried[width] = node, new
                    width += 1
                while new:
                    sums[node] += distance
                    new &= new - 1
            found = 0
            for index in range(width):
                for at in range(offsets[frontier[index]], offsets[frontier[index] + 1]):
                    other = neighbours[at]
                    reached[found] = other
                    found += arriving[other] == 0
                    arriving[other] |= carried[index]
            distance += 1
    return sums
