"""Growth: the strongest group takes in every node that is tied closely enough to it."""

from __future__ import annotations

import heapq

import numpy as np

from graphdb_comm.algorithms.bncsa.strength import score_groups
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, kernel, over_ranges

MOST_REFRESHES = 30  # a hub's group shrinks with every community that forms near it
_NODE_BITS = 31


def grow_all(graph: Graph, threshold: float) -> np.ndarray:
    """Each node's community, or -1 where it has no links."""
    count = graph.node_count
    labels, free_degree, scores = np.full(count, -1, np.int32), graph.degree, np.zeros(count, np.int64)
    over_ranges(
        lambda first, stop: score_groups(graph, labels, free_degree, scores, np.zeros(count, np.uint8), first, stop),
        graph.offsets,
    )
    # One integer holds the score and the node, and a sorted list is a heap.
    _grow(graph, labels, free_degree, scores, np.sort(np.arange(count) - (scores << _NODE_BITS)), threshold)
    _place_leftovers(graph, labels)
    return labels


@kernel
def _grow(
    graph: Graph, labels: np.ndarray, free_degree: np.ndarray, scores: np.ndarray, keys: np.ndarray, threshold: float
) -> None:
    """Section 2.3.1: take the strongest group C, and let each free u with |N(u) ∩ C| ≥ λ · d(u) join it.

    λ is `threshold`. The paper names it and gives no equation for it.
    """
    offsets, neighbours, _, degree = graph
    adjacent = np.zeros(len(labels), np.uint8)
    stale = np.zeros(len(labels), np.bool_)
    refreshes = np.zeros(len(labels), np.int32)
    links_in = np.zeros(len(labels), np.int32)
    counted_for = np.zeros(len(labels), np.int32)
    members = np.zeros(len(labels), np.int32)
    heap = list(keys)
    community = 0
    while heap:
        centre = heapq.heappop(heap) & ((1 << _NODE_BITS) - 1)
        if labels[centre] >= 0 or free_degree[centre] == 0:
            continue
        if stale[centre] and refreshes[centre] < MOST_REFRESHES:
            stale[centre] = False
            refreshes[centre] += 1
            score_groups(graph, labels, free_degree, scores, adjacent, centre, centre + 1)
            heapq.heappush(heap, centre - (scores[centre] << _NODE_BITS))
            continue

        labels[centre], members[0] = community, centre
        head, size = 0, 1
        while head < size:
            node = members[head]
            head += 1
            for at in range(offsets[node], offsets[node + 1]):
                other = neighbours[at]
                if labels[other] >= 0:
                    continue
                free_degree[other] -= 1
                stale[other] = True
                links_in[other] = links_in[other] + 1 if counted_for[other] == community else 1
                counted_for[other] = community
                if node == centre or links_in[other] >= threshold * degree[other] * (1 - TOLERANCE):
                    labels[other], members[size] = community, other
                    size += 1
        community += 1


@kernel
def _place_leftovers(graph: Graph, labels: np.ndarray) -> None:
    """Put each free node u in the C with the highest |N(u) ∩ C|. An addition.

    None of its neighbours is free, or they would have been a group.
    """
    offsets, neighbours, _, _ = graph
    links = np.zeros(len(labels), np.int32)
    for node in range(len(labels)):
        if labels[node] >= 0:
            continue
        best, most = -1, 0
        for at in range(offsets[node], offsets[node + 1]):
            community = labels[neighbours[at]]
            links[community] += 1
            if links[community] > most or (links[community] == most and community < best):
                best, most = community, links[community]
        for at in range(offsets[node], offsets[node + 1]):
            links[labels[neighbours[at]]] = 0
        labels[node] = best
