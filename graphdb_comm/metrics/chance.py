"""The modularity that a graph reaches by chance alone."""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel


def random_modularity(graph: Graph) -> float:
    """About the highest Q of a random graph with these degrees and weights: (1 - 2/√n) · r · (0.95 + 0.8 r).

    r = Σ spread(u) / W, where spread(u) is how far u's link weights stray from those expected; on a large unweighted
    graph it is √d(u). Q is about proportional to r in dense random graphs, and the first factor allows for a small
    number n of linked nodes. The constants are fitted to rewired graphs, sparse and dense.
    """
    if graph.edge_count == 0:
        return 0.0
    shares = graph.strength / graph.volume
    expected = np.square(shares) * np.square(shares).sum()
    spread = float(np.sqrt(np.maximum(_squared_shares(graph, graph.volume) - expected, 0)).sum())
    return max(1 - 2 / math.sqrt(np.count_nonzero(shares)), 0) * spread * (0.95 + 0.8 * spread)


@kernel
def _squared_shares(graph: Graph, total: float) -> np.ndarray:
    """Σ (w(u, v) / W)² over each node's links."""
    offsets, _, weights, strength = graph
    squares = np.zeros(len(strength), np.float64)
    for node in range(len(strength)):
        for at in range(offsets[node], offsets[node + 1]):
            squares[node] += (weights[at] / total) ** 2
    return squares
