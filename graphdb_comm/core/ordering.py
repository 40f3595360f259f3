"""Orders that depend on neither the machine nor the unit of the weights."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE

_FEW = 200  # keys, which numpy sorts sooner than they are packed


def stable_order(keys: np.ndarray) -> np.ndarray:
    """The stable argsort of integer keys that are not negative."""
    bits = len(keys).bit_length()
    if len(keys) < _FEW or int(keys.max(initial=0)).bit_length() + bits > 63:
        return keys.argsort(kind="stable")
    # numpy sorts values several times faster than it sorts positions.
    packed = np.left_shift(keys, bits, dtype=np.int64)
    packed |= np.arange(len(keys))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def distinct(values: np.ndarray) -> np.ndarray:
    """`np.unique`, which for integers goes through a hash set and takes several times as long."""
    ordered = np.sort(values, axis=None)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def numbered(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` of integers with `return_inverse`, in about a third of its time."""
    flat = values.ravel().astype(np.int64)
    order = stable_order(flat - flat.min(initial=0))
    ordered, is_first = flat[order], np.ones(len(flat), np.bool_)
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    flat[order] = np.cumsum(is_first) - 1
    return ordered[is_first], flat.reshape(values.shape)


def rising(communities: np.ndarray, value: np.ndarray) -> np.ndarray:
    """These communities by rising value. Values within the tolerance tie, and go by number."""
    communities = np.sort(communities)
    values = value[communities]
    ordered = np.sort(values)
    steps = ordered[1:][np.diff(ordered) > TOLERANCE * np.abs(ordered[1:])]
    return communities[stable_order(np.searchsorted(steps, values, "right"))].astype(np.int32)


def grouped(keys: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each of these integers from 0 that occurs, with its positions."""
    order = stable_order(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return list(zip(keys[order[firsts]].tolist(), np.split(order, firsts[1:]), strict=False))
