"""The groups that some pairs join."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.indexing import subroutine
from graphdb_comm.core.kernels import kernel


def groups_of(count: int, ones: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each of `count` items, the lowest one that the pairs join it to."""
    root = np.arange(count)
    _join(root, np.array(ones, np.int64), np.array(others, np.int64))
    return root


@kernel
def _join(root: np.ndarray, ones: np.ndarray, others: np.ndarray) -> None:
    for pair in range(len(ones)):
        one, other = _root_of(root, ones[pair]), _root_of(root, others[pair])
        root[max(one, other)] = min(one, other)
    for item in range(len(root)):
        root[item] = root[root[item]]


@subroutine
def _root_of(root: np.ndarray, item: int) -> int:
    while root[item] != item:
        root[item] = root[root[item]]
        item = root[item]
    return item
