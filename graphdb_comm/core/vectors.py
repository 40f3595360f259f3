"""Vectors beside links: which can be used, and how much their links weigh."""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted, series

DEFAULT_TOP_K, DEFAULT_SHARE = 10, 0.5
_ROWS_AT_ONCE = 1_000
# What a node has in the place of a vector's fingerprint, which is 1 or more.
NO_VECTOR, ZERO, OTHER_LENGTH, NO_NUMBERS = 0, -1, -2, -3
_FAULTS = {
    NO_VECTOR: "none",
    ZERO: "one that is all zeros or not finite",
    OTHER_LENGTH: "one of another length than most",
    NO_NUMBERS: "a value that is no list of numbers",
}


def checked_share(value: Any) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"embedding_share cannot be {value!r}. Give a number between 0 and 1, such as 0.5.")


def scale_for(share: float, links: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """The factor by which the links between nearest neighbours take this share of the weight, given the two sums."""
    return np.divide(share / (1 - share) * links, nearest, out=np.ones(len(links)), where=(links > 0) & (nearest > 0))


def commonest_length(lengths: Sequence[int]) -> int:
    counts = Counter(length for length in lengths if length > 0)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def unit_vectors(values: Sequence[Any], width: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """A row a value, of length 1 or else 0. With the fault of each, or 1 for none."""
    lengths = [len(value) if isinstance(value, list | tuple | np.ndarray) else -1 for value in values]
    width = commonest_length(lengths) if width is None else width
    vectors, faults = np.zeros((len(values), width), np.float32), np.ones(len(values))
    pack = struct.Struct(f"{width}d").pack  # four times as fast as NumPy at reading a list
    for start in range(0, len(values), _ROWS_AT_ONCE):
        rows = np.zeros((min(_ROWS_AT_ONCE, len(values) - start), width))
        for at in range(start, start + len(rows)):
            value, length = values[at], lengths[at]
            try:
                if length != width or not width or isinstance(value[0], bool | np.bool_):
                    raise struct.error
                is_numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim == 1
                rows[at - start] = value if is_numeric else np.frombuffer(pack(*value))
            except struct.error:
                faults[at] = NO_VECTOR if value is None else OTHER_LENGTH if 0 <= length != width else NO_NUMBERS
        norms, own = np.sqrt(np.einsum("ij,ij->i", rows, rows)), faults[start : start + len(rows)]
        is_usable = (norms > 0) & (norms < np.inf)
        own[~is_usable & (own > 0)] = ZERO
        vectors[start : start + len(rows)][is_usable] = rows[is_usable] / norms[is_usable, None]
    return vectors, faults


def warn_of_odd_vectors(names: np.ndarray, faults: np.ndarray) -> None:
    parts = []
    for fault, what in _FAULTS.items():
        if len(own := names[faults == fault]):
            shown = ", ".join([*map(repr, own[:3].tolist()), *["..."] * (len(own) > 3)])
            parts.append(f"{len(own):,} with {what} ({shown})")
    if parts:
        odd = counted(int(np.count_nonzero(faults <= 0)), "node")
        log.warning("No usable vector, and so no nearest neighbours, for %s: %s.", odd, series(parts))
