"""An ancestry: a row for each community of level 0, which lists its parent, its grandparent and so on, or -1."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.levels import Levels


def ancestry_of(levels: Levels, count: int, first: int) -> np.ndarray:
    """For `count` communities. The upper ones are numbered from `first`, level after level."""
    ancestry, below = np.full((count, levels.top), -1, np.int64), np.arange(count)
    for level, parent in enumerate(levels.parents):
        below = np.append(parent, -1)[np.minimum(below, len(parent))]
        ancestry[:, level] = np.where(below >= 0, below + first, -1)
        first += int(parent.max()) + 1
    return ancestry


def levels_of(ancestry: np.ndarray) -> Levels:
    """Of an ancestry with no -1. Each level is numbered in the order of its values."""
    parents, below = [], np.arange(len(ancestry))
    for column in ancestry.T:
        numbers = np.unique(column, return_inverse=True)[1]
        parents.append(np.zeros(below.max(initial=-1) + 1, np.int32))
        parents[-1][below] = numbers
        below = numbers
    return Levels(tuple(parents))


def filled(lines: np.ndarray) -> np.ndarray:
    """Of rows that start with a community. One with no parent, as a small tenant's, stands for itself higher up."""
    lines = lines.copy()
    for level in range(1, lines.shape[1]):
        lines[:, level] = np.where(lines[:, level] >= 0, lines[:, level], lines[:, level - 1])
    return lines
