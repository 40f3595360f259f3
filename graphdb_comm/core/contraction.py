"""The graph of a partition's parts."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, pack, prefetch, subroutine
from graphdb_comm.core.kernels import kernel


def contracted(graph: Graph, labels: np.ndarray, count: int) -> Graph:
    """A node for each of `count` parts, whose strength still counts the links inside it. Label -1 is in no part.

    Its rows are not sorted, so `find_link` cannot search them.
    """
    room = min(len(graph.neighbours), int(count) ** 2) + 1  # pages that no row reaches are never touched
    parts = Graph(np.zeros(count + 1, np.int64), np.empty(room, np.int32), np.empty(room), np.zeros(count))
    labels = labels.astype(np.int32) + 1
    members, stops = np.zeros(len(labels) + 8, np.int64), np.zeros(count + 2, np.int64)
    _sort_by_label(labels, members, stops)
    _sum_links(graph, labels, members, stops, parts)
    used = parts.offsets[-1]
    return Graph(parts.offsets, parts.neighbours[:used], parts.weights[:used], parts.strength)


@kernel
def _sort_by_label(labels: np.ndarray, members: np.ndarray, stops: np.ndarray) -> None:
    """List the nodes by label, and note where each label's end."""
    for label in labels:
        stops[label + 1] += 1
    for label in range(1, len(stops)):
        stops[label] += stops[label - 1]
    for node in range(len(labels)):
        members[stops[labels[node]]] = node
        stops[labels[node]] += 1


@subroutine
def add_row(graph: Graph, node: int, labels: np.ndarray, sums: np.ndarray, nearby: np.ndarray, found: int) -> int:
    """Add the node's links to `sums`, by label. New labels follow the `found` in `nearby`; return how many it holds."""
    first, degree = graph.offsets[node], graph.offsets[node + 1] - graph.offsets[node]
    for index in range(degree):
        nearby[natural(found + index)] = labels[natural(graph.neighbours[natural(first + index)])]
    for index in range(degree):
        label = natural(nearby[natural(found + index)])
        nearby[natural(found + index)] = label | -np.int64(sums[label] != 0)
        sums[label] += graph.weights[natural(first + index)]
    return pack(nearby, found, found + degree)


@kernel
def _sum_links(graph: Graph, labels: np.ndarray, members: np.ndarray, stops: np.ndarray, parts: Graph) -> None:
    """w(C, D) = Σ w(u, v) over u in C and v in D. Here a part is its label plus one."""
    offsets, neighbours, weights, strength = graph
    part_offsets, part_neighbours, part_weights, volume = parts
    toward = np.zeros(len(volume) + 1, np.float64)
    nearby = np.empty(len(volume) + 1 + len(labels), np.int32)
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
            found = add_row(graph, node, labels, toward, nearby, found)
        for index in range(found):
            other = natural(nearby[index])
            part_neighbours[natural(used)], part_weights[natural(used)] = other - 1, toward[other]
            used += (other != 0) & (other != part + 1)
            toward[other] = 0.0
        part_offsets[part + 1] = used
