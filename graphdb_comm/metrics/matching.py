"""The F1 that scores a level: how well its communities and the true groups match each other."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import positions_in


def two_sided_f1(found: Cover, truth: Cover) -> float:
    """The mean of two sides: the true groups' best F1 among the communities, and the communities' among the groups.

    F1(A, B) = 2 |A ∩ B| / (|A| + |B|), and each side's mean is weighted by size. Only the nodes that both covers place
    count. With none, it is 0.
    """
    nodes, width = truth.nodes, truth.limit
    counts = found.counts[nodes]
    if not counts.any():
        return 0.0
    rows = found.communities[positions_in(found.offsets[nodes], counts)].astype(np.int64)
    cells, shared = np.unique(rows * width + np.repeat(truth.communities, counts), return_counts=True)
    communities, groups = np.divmod(cells, width)
    found_sizes = np.bincount(found.communities[truth.counts[found.nodes] > 0])
    true_sizes = np.bincount(truth.communities[counts > 0])
    scores = 2 * shared / (found_sizes[communities] + true_sizes[groups])
    return (_mean_best(communities, scores, found_sizes) + _mean_best(groups, scores, true_sizes)) / 2


def _mean_best(owners: np.ndarray, scores: np.ndarray, sizes: np.ndarray) -> float:
    best = np.zeros(len(sizes))
    np.maximum.at(best, owners, scores)
    return float(np.average(best, weights=sizes))
