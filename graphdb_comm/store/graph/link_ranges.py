"""Reading relationships in the order in which the server stores them, which takes half as long as going node by node.

A relationship keeps its number while it exists, so ranges of numbers pass over none, whatever other clients write.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.decoding import MISSING
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import in_parallel

T = TypeVar("T")

RANGE_LINKS = 40_000
MOST_NUMBERS_A_LINK = 2.0  # with more, the gaps and the other relationships cost what the order saves


def dense_numbers(scope: Scope, expected: int) -> range | None:
    """A range with the numbers of all the selection's relationships, if `expected` of them fill it well enough."""
    chosen, most = scope.selection, MOST_NUMBERS_A_LINK * expected
    if scope.tenants or chosen.where or chosen.link_where:  # a filter must not meet the relationships of other nodes
        return None
    if scope.connection.read(scope.statement("read/relationship_count", one_label=""))["count"] > most:
        return None
    first, last = scope.connection.read_by_numbers(scope.statement("read/link_numbers"))
    return range(first, last + 1) if first is not None and last - first < most else None


def in_link_ranges(
    scope: Scope, numbers: range, decode: Callable[[np.ndarray, np.ndarray, list[Any]], T]
) -> Iterator[T]:
    """Decode each part's starts and ends, as the nodes' numbers, and its weights, which it may lack altogether."""
    text = scope.statement("read/links_by_number")
    missing = None  # until a part shows that only some have a weight

    def read(first: int) -> T:
        nonlocal missing
        last = min(first + RANGE_LINKS, numbers.stop) - 1
        starts, ends, weights = scope.connection.read_by_numbers(text, first=first, last=last, missing=missing)
        if 0 < len(weights) < len(ends):
            missing = MISSING
            return read(first)
        return decode(np.fromiter(starts, np.int64, len(starts)), np.fromiter(ends, np.int64, len(ends)), weights)

    with task("Reading the graph", len(numbers)) as progress:
        for part in in_parallel(read, numbers[::RANGE_LINKS]):
            progress.advance(min(RANGE_LINKS, len(numbers) - progress.done))
            yield part
