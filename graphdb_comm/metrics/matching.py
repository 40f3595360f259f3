"""The F1 that scores a level: how well its communities and the true groups match each other."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.metrics.accuracy import row_maxima, tabulate, within_truth


def two_sided_f1(found: Cover, truth: Cover) -> float:
    """The mean of two sides: the true groups' best F1 among the communities, and the communities' among the groups.

    F1(A, B) = 2 |A ∩ B| / (|A| + |B|), and each side's mean is weighted by size. Only the nodes that both covers place
    count. With none, it is 0.
    """
    _, found_sizes, true_sizes, communities, groups, shared = tabulate(within_truth(found, truth), truth)
    if not len(shared):
        return 0.0
    scores = 2 * shared / (found_sizes[communities] + true_sizes[groups])
    of_found = np.average(row_maxima(communities, scores, len(found_sizes)), weights=found_sizes)
    of_truth = np.average(row_maxima(groups, scores, len(true_sizes)), weights=true_sizes)
    return float(of_found + of_truth) / 2
