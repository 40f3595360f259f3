"""The graph of a partition's parts."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import kernel


def contracted(graph: Graph, labels: np.ndarray, count: int) -> Graph:
    """A node for each of `count` parts, whose strength still counts the links inside it. Label -1 is in no part.

    Its rows are not sorted, so `find_link` cannot search them.
    """
    room = min(len(graph.neighbours), int(count) ** 2) + 1  # pages that no row reaches are never touched
    parts = Graph(np.zeros(count + 1, np.int64), np.empty(room, np.int32), np.empty(room), np.zeros(count))
    _sum_links(graph, labels.astype(np.int32, copy=False), parts)
    return parts._replace(neighbours=parts.neighbours[: parts.offsets[-1]], weights=parts.weights[: parts.offsets[-1]])


@kernel
def _sum_links(graph: Graph, labels: np.ndarray, parts: Graph) -> None:
    """w(C, D) = Σ w(u, v) over u in C and v in D."""
    offsets, neighbours, weights, strength = graph
    part_offsets, part_neighbours, part_weights, volume = parts
    # Here a part is its label plus one. The nodes are sorted by counting.
    stops = np.zeros(len(volume) + 2, np.int64)
    for node in range(len(labels)):
        stops[natural(labels[node] + 2)] += 1
    for part in range(len(volume) + 1):
        stops[part + 1] += stops[part]
    members = np.zeros(len(labels) + 8, np.int32)
    for node in range(len(labels)):
        members[stops[natural(labels[node] + 1)]] = node
        stops[natural(labels[node] + 1)] += 1

    toward = np.zeros(len(volume) + 1, np.float64)
    nearby = np.zeros(len(volume) + 2, np.int32)
    used = 0
    for part in range(len(volume)):
        found = 0
        for index in range(stops[part], stops[part + 1]):
            prefetch(offsets, natural(members[index + 8]))
            prefetch(strength, natural(members[index + 8]))
            soon = offsets[natural(members[index + 4])]
            prefetch(neighbours, soon)
            prefetch(neighbours, soon + 16)
            prefetch(weights, soon)
            prefetch(weights, soon + 8)
            prefetch(weights, soon + 16)
            node = natural(members[index])
            volume[part] += strength[node]
            for at in span(offsets[node], offsets[node + 1]):
                other = natural(labels[natural(neighbours[at])] + 1)
                nearby[natural(found)] = other
                found += toward[other] == 0
                toward[other] += weights[at]
        for index in range(found):
            other = natural(nearby[index])
            part_neighbours[natural(used)], part_weights[natural(used)] = other - 1, toward[other]
            used += (other != 0) & (other != part + 1)
            toward[other] = 0.0
        part_offsets[part + 1] = used
