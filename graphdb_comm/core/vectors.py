"""Vectors beside links: which can be used, and how much their links weigh."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.errors import InputError
from graphdb_comm.runtime.memory import memory_limit
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted, series

DEFAULT_TOP_K, DEFAULT_SHARE = 10, 0.5
_ROWS_AT_ONCE = 1_000
METRICS = ("cosine", "euclidean")
_MOST_COORDINATES = 3  # so few numbers are a place on a map, not a direction
_COPIES = 3  # of all the vectors, at the peak

# What may be wrong with a node's vector.
NO_VECTOR, ZERO, OTHER_LENGTH, NO_NUMBERS = 0, -1, -2, -3
_FAULTS = {
    NO_VECTOR: "none",
    ZERO: "one that is all zeros or not finite",
    OTHER_LENGTH: "one of another length than most",
    NO_NUMBERS: "a value that is no list of numbers",
}


class VectorPage(NamedTuple):
    """Of some of the nodes that were asked for."""

    places: np.ndarray  # among those
    widths: np.ndarray  # 0 for no value, and -1 for one that is no list of numbers
    fingerprints: np.ndarray  # above 0 where there is a vector, and changing with it; infinite where none can be made
    values: Sequence[Any]  # if they were asked for


class Closeness(NamedTuple):
    """By which rules a node chooses its nearest neighbours."""

    top_k: int = DEFAULT_TOP_K
    min_similarity: float | None = None
    metric: str | None = None  # by default, that follows from the width

    def is_by_distance(self, width: Any) -> Any:
        return self.metric == "euclidean" if self.metric else width <= _MOST_COORDINATES

    def prepared(self, values: Sequence[Any], width: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """A row a value, as the search takes it, with the fault of each, or 1 for none. For cosines it has length 1."""
        lengths = [len(value) if isinstance(value, list | tuple | np.ndarray) else -1 for value in values]
        width = commonest_length(np.array(lengths, np.int64)) if width is None else width
        return _as_rows(values, lengths, width, is_scaled=not self.is_by_distance(width))


def checked_min_similarity(value: Any) -> float | None:
    if value is None or (isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1):
        return float(value or 0) or None
    raise InputError(f"min_similarity cannot be {value!r}. Give a number up to 1, such as 0.9, or 0 for no limit.")


def checked_metric(value: Any) -> str | None:
    if not isinstance(value, str | None) or (value and value.lower() not in METRICS):
        raise InputError(f"There is no metric {value!r}. Choose {series(METRICS, 'or')}.")
    return value.lower() if value else None


def refuse_idle_min_weight(min_weight: float | None, closeness: Closeness, links: int) -> None:
    """Where vectors are to give all the links."""
    if min_weight and not links and not closeness.min_similarity:
        raise InputError(
            "--min-weight leaves out light links of the graph itself, and none is left. To link only vectors that are "
            f"alike, give --min-similarity {min(min_weight, 1):g} (min_similarity= in Python) in its place."
        )


def require_memory_for(widths: np.ndarray) -> None:
    if (needed := _COPIES * 4 * int(widths.clip(min=0).sum())) > memory_limit():
        raise InputError(
            f"{np.count_nonzero(widths > 0):,} vectors of {commonest_length(widths):,} numbers need about "
            f"{needed / 1e9:.1f} GB, and this machine has {memory_limit() / 1e9:.1f} GB. "
            "Run detect with a narrower --label or --where, or use a larger machine."
        )


def checked_share(value: Any) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < 1:
        return float(value)
    raise InputError(f"embedding_share cannot be {value!r}. Give a number between 0 and 1, such as 0.5.")


def scale_for(share: float, links: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    """The factor by which the links between nearest neighbours take this share of the weight, given the two sums."""
    return np.divide(share / (1 - share) * links, nearest, out=np.ones(len(links)), where=(links > 0) & (nearest > 0))


def commonest_length(lengths: np.ndarray) -> int:
    """Of those above 0. A tie goes to the longer."""
    found, counts = np.unique(lengths[lengths > 0], return_counts=True)
    return int(found[counts == counts.max()][-1]) if len(found) else 0


def _as_rows(
    values: Sequence[Any], lengths: list[int], width: int, *, is_scaled: bool
) -> tuple[np.ndarray, np.ndarray]:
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
        is_usable = (norms > 0) & (norms < np.inf) if is_scaled else norms < np.finfo(np.float32).max
        own[~is_usable & (own > 0)] = ZERO
        vectors[start : start + len(rows)][is_usable] = rows[is_usable] / (norms[is_usable, None] if is_scaled else 1)
    return vectors, faults


def warn_of_odd_vectors(names: np.ndarray, faults: np.ndarray) -> None:
    parts = []
    for fault, what in _FAULTS.items():
        if len(own := names[faults == fault]):
            shown = ", ".join(map(repr, own[:3].tolist())) + (", ..." if len(own) > 3 else "")
            parts.append(f"{len(own):,} with {what} ({shown})")
    if parts:
        odd = counted(int(np.count_nonzero(faults <= 0)), "node")
        log.warning("No usable vector, and so no nearest neighbours, for %s: %s.", odd, series(parts))
