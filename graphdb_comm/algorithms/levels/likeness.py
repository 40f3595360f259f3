"""Whether a level that has been kept current is as good as one that is made anew."""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.graph import Graph

MOST_COUNT_RATIO = 1.25  # between their counts, plain or effective
MOST_LOSS = 0.01  # of modularity


def effective_count(volume: np.ndarray) -> float:
    """exp(-Σ p ln p), where p is a part's share of the volume. It ignores crumbs."""
    shares = volume[volume > 0] / volume.sum()
    return math.exp(-(shares * np.log(shares)).sum())


def is_as_good(
    graph: Graph, kept: np.ndarray, fresh: np.ndarray, resolution: float, most_loss: float = MOST_LOSS
) -> bool:
    """Whether it has about as many parts, and nearly the modularity at that resolution. Both give each node a part."""
    (kept_counts, kept_score), (counts, score) = (_measured(graph, labels, resolution) for labels in (kept, fresh))
    ratio = np.maximum(kept_counts / counts, counts / kept_counts).max()
    return bool(ratio <= MOST_COUNT_RATIO and kept_score >= score - most_loss)


def _measured(graph: Graph, labels: np.ndarray, resolution: float) -> tuple[np.ndarray, float]:
    parts, total = contracted(graph, labels, int(labels.max()) + 1), graph.volume
    modularity = 1 - parts.weights.sum() / total - resolution * np.square(parts.strength / total).sum()
    return np.array([np.count_nonzero(parts.strength), effective_count(parts.strength)]), float(modularity)
