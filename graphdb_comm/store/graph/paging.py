"""Reading a long scan in parallel pages, with no row passed over.

SKIP counts rows, so whatever other clients delete or add earlier in the scan shifts the later pages. So each page
runs on into the next. Two pages that share a row have no gap between them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from graphdb_comm.errors import Error
from graphdb_comm.store.session.threads import PARALLEL_STATEMENTS, in_parallel

T = TypeVar("T")

LARGEST_PAGE = 50_000
OVERLAPS = (200, 5_000, 50_000, 50_000)  # one for each attempt
_SMALLEST_PAGE = 5_000
_ALL_THE_REST = 2**30


class PageRange(NamedTuple):
    skip: int
    size: int
    overlap: int  # it reads this many rows more


class Page(NamedTuple, Generic[T]):
    content: T
    head: Sequence[str]  # the element ids of its first `overlap` rows
    tail: Sequence[str]  # and of those after its first `size`


def gapless_pages(count: int, read: Callable[[PageRange], Page[T]]) -> list[T]:
    """`count` is about how many rows there are. The last page takes whatever has been added since."""
    size = min(LARGEST_PAGE, max(_SMALLEST_PAGE, math.ceil(count / (6 * PARALLEL_STATEMENTS))))
    *skips, last = range(0, max(count, 1), size)
    for overlap in OVERLAPS:
        ranges = [*(PageRange(skip, size, overlap) for skip in skips), PageRange(last, _ALL_THE_REST, overlap)]
        pages = list(in_parallel(read, ranges))
        # A page with a short tail has reached the end.
        if all(len(one.tail) < overlap or set(one.tail) & set(other.head) for one, other in pairwise(pages)):
            return [page.content for page in pages]
    raise Error("Other clients delete or add faster than the graph can be read. Try again when they have finished.")
