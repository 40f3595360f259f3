"""Leftovers: the nodes that no growth took in."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, kernel, positions_in


def place_leftovers(graph: Graph, cover: Cover, beta: float) -> Cover:
    """Let leftovers join, in waves, each community that holds `beta` of their link weight, or else the nearest.

    A component that no community reaches becomes one.
    """
    if not ((cover.counts == 0) & (graph.degree > 0)).any():
        return cover
    start, count = cover.offsets[:-1].copy(), cover.counts
    held = _join_in_waves(graph, start, count, cover.communities, cover.limit, float(beta))
    nodes, communities = np.repeat(np.arange(graph.node_count), count), held[positions_in(start, count)]
    unreached = np.flatnonzero((count == 0) & (graph.degree > 0))
    if len(unreached):
        fresh = cover.limit + np.unique(components(graph)[unreached], return_inverse=True)[1]
        nodes, communities = np.append(nodes, unreached), np.append(communities, fresh)
    return cover_from_pairs(graph.node_count, nodes, communities)


@kernel
def _join_in_waves(
    graph: Graph, start: np.ndarray, count: np.ndarray, communities: np.ndarray, limit: int, beta: float
) -> np.ndarray:
    """Section 1.3.1, step e: u joins each C with w(u, C) ≥ β · s(u), or else that with the highest w(u, C).

    Node u ends up in `held[start[u] : start[u] + count[u]]`, where `held` is the array that is returned.
    """
    offsets, neighbours, weights, strength = graph
    held = list(communities)
    wave = np.zeros(len(strength), np.int32)  # from 1; 0 where not yet reached
    queue = np.zeros(len(strength), np.int32)
    pull = np.zeros(limit, np.float64)
    nearby = np.zeros(limit + 1, np.int32)
    head = tail = 0
    for node in range(len(strength)):
        if count[node]:
            wave[node], queue[tail] = 1, node
            tail += 1
    while head < tail:
        node = queue[head]
        head += 1
        found = 0
        for at in range(offsets[node], offsets[node + 1]):
            other = neighbours[at]
            if wave[other] == 0:
                wave[other], queue[tail] = wave[node] + 1, other
                tail += 1
            elif wave[other] < wave[node]:
                for slot in range(start[other], start[other] + count[other]):
                    nearby[found] = held[slot]
                    found += pull[held[slot]] == 0
                    pull[held[slot]] += weights[at]
        if found == 0:
            continue
        start[node] = len(held)
        best, most = nearby[0], 0.0
        for index in range(found):
            community = nearby[index]
            if pull[community] >= beta * strength[node] * (1 - TOLERANCE):
                held.append(community)
            if pull[community] > most * (1 + TOLERANCE) or (
                pull[community] >= most * (1 - TOLERANCE) and community < best
            ):
                best, most = community, pull[community]
            pull[community] = 0.0
        if len(held) == start[node]:
            held.append(best)
        count[node] = len(held) - start[node]
    return np.array(held)
