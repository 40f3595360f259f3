"""The algorithms rely on triangles: whether a graph has hardly any."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph

_SAMPLED_LINKS = 300
_FEWEST_LINKS = 10
_LEAST_SHARE = 0.02


def has_few_triangles(graph: Graph) -> bool:
    if graph.edge_count < _FEWEST_LINKS:
        return False
    positions = np.unique(np.linspace(0, len(graph.neighbours) - 1, _SAMPLED_LINKS).astype(np.int64))
    nodes = np.searchsorted(graph.offsets, positions, "right") - 1
    closed = 0
    for node, other in zip(nodes, graph.neighbours[positions], strict=True):
        closed += common_neighbours(graph, node, other) > 0
        if closed >= _LEAST_SHARE * len(positions):
            return False
    return True


def common_neighbours(graph: Graph, node: int, other: int) -> int:
    short, long = sorted((graph.neighbours[graph.offsets[n] : graph.offsets[n + 1]] for n in (node, other)), key=len)
    return int((long[np.minimum(np.searchsorted(long, short), len(long) - 1)] == short).sum())
