"""Cheaper indexing for kernels.

numba checks every signed index for wrapping round from the end, which can double the time of a tight loop.
`natural` and `span` give indices that it knows are not negative. `compiler.py` gives `natural` and `prefetch` their
machine code.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
SUBROUTINES: list[Callable[..., Any]] = []  # for the compiler


def subroutine(function: F) -> F:
    """A part of a kernel that allocates nothing, and so need not count references to its arrays at every call."""
    SUBROUTINES.append(function)
    return function


@subroutine
def span(first: int, stop: int) -> range:
    """`range(first, stop)`, unsigned. Use its values as indices only: adding a signed number makes a float."""
    return range(np.uint64(first), np.uint64(stop))


def natural(value: Any) -> int:
    """An integer that is not negative, as an int64. A single index type also keeps callees from compiling twice."""
    return int(value)


def prefetch(array: np.ndarray, index: int) -> None:
    """Start to load `array[index]` into the cache. It never faults, so the index may lie past the end."""


@subroutine
def prefetch_each(array: np.ndarray, indices: np.ndarray, first: int, stop: int) -> None:
    """Start to load `array[indices[first:stop]]` all at once, ahead of a loop that would wait for each in turn."""
    for at in span(first, stop):
        prefetch(array, natural(indices[at]))


@subroutine
def pack(values: np.ndarray, first: int, stop: int) -> int:
    """Close the gaps, which are negative, in `values[first:stop]`, and return where the rest stop.

    Many virtual machines let no load pass a store whose address is unknown. A loop that appends only some of what it
    reads waits there for each cache miss in turn. It is several times faster to write `value | -is_gap`, and then pack.
    """
    for index in span(first, stop):
        values[natural(first)] = value = values[index]
        first += value >= 0
    return first
