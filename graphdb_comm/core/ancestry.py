"""An ancestry: a row for each community of level 0, which lists its parent, its grandparent and so on, or -1."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import kernel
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


def upper_sums(
    cover: Cover, ancestry: np.ndarray, counted: np.ndarray, values: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each of `count` upper communities, how many `counted` nodes it holds, and the sum of their values."""
    sizes, sums = np.zeros(count, np.int64), np.zeros(count)
    rows = np.ascontiguousarray(ancestry, np.int64)
    _add_members(cover, rows, counted, np.ascontiguousarray(values), sizes, sums, np.zeros(count, np.int64))
    return sizes, sums


@kernel
def _add_members(
    cover: Cover,
    ancestry: np.ndarray,
    counted: np.ndarray,
    values: np.ndarray,
    sizes: np.ndarray,
    sums: np.ndarray,
    counted_until: np.ndarray,
) -> None:
    """A node counts once, however many of an ancestor's communities it is in."""
    offsets, communities = cover
    for node in range(len(counted)):
        if counted[node]:
            for slot in range(offsets[node], offsets[node + 1]):
                for level in range(ancestry.shape[1]):
                    ancestor = ancestry[communities[slot], level]
                    if ancestor >= 0 and counted_until[ancestor] <= node:
                        counted_until[ancestor] = node + 1
                        sizes[ancestor] += 1
                        sums[ancestor] += values[node]
