"""Girvan and Newman's split: cut the link that most shortest paths cross, again and again."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import TOLERANCE, kernel


def girvan_newman(graph: Graph, k: int) -> np.ndarray:
    """Each node's component, once there are at least k or no link is left. Weights are ignored."""
    while True:
        component = components(graph)
        if graph.edge_count == 0 or np.count_nonzero(np.bincount(component)) >= k:
            return component
        sources = np.repeat(np.arange(graph.node_count), graph.degree)
        load = _betweenness(graph)
        load[np.argmax(load >= load.max() * (1 - TOLERANCE))] = 0
        kept = (load > 0) & (sources < graph.neighbours)
        graph = build_graph(graph.node_count, sources[kept], graph.neighbours[kept])


@kernel
def _betweenness(graph: Graph) -> np.ndarray:
    """Section 2.1, step 2: a link's betweenness, Σ (shortest s-t paths along it) / (all shortest s-t paths).

    It is counted by Brandes' method, for the paths that lead away from the node whose row the link stands in.
    """
    offsets, neighbours, _, strength = graph
    load = np.zeros(len(neighbours), np.float64)
    order = np.zeros(len(strength), np.int64)
    depth = np.zeros(len(strength), np.int64)  # from 1; 0 where not reached
    paths = np.zeros(len(strength), np.float64)
    onward = np.zeros(len(strength), np.float64)
    for source in range(len(strength)):
        order[0], depth[source], paths[source] = source, 1, 1.0
        head, reached = 0, 1
        while head < reached:
            node = order[head]
            head += 1
            for at in range(offsets[node], offsets[node + 1]):
                other = neighbours[at]
                if depth[other] == 0:
                    order[reached], depth[other], paths[other] = other, depth[node] + 1, 0.0
                    reached += 1
                if depth[other] > depth[node]:
                    paths[other] += paths[node]
        for index in range(reached - 1, -1, -1):
            node = order[index]
            onward[node] = 0.0
            for at in range(offsets[node], offsets[node + 1]):
                other = neighbours[at]
                if depth[other] > depth[node]:
                    flow = paths[node] / paths[other] * (1 + onward[other])
                    load[at] += flow
                    onward[node] += flow
        for index in range(reached):
            depth[order[index]] = 0
    return load
