"""Reading all the relationships of some nodes, in parallel pages."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Links, Nodes
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.decoding import MISSING, decode_weights, describe_link
from graphdb_comm.store.positions import Positions
from graphdb_comm.store.selection import Scope
from graphdb_comm.store.threads import in_parallel

T = TypeVar("T")

PAGE_NODES = 4_000
PAGE_ROWS = 150_000  # bounds a transaction's memory, however the degrees are spread


def in_link_pages(
    scope: Scope, name: str, element_ids: ElementIds, decode: Callable[[np.ndarray, list[str], list[Any]], T]
) -> Iterator[T]:
    """Run a statement that gives starts, ends and weights over all the nodes, and decode each page of it."""
    text = scope.statement(name)

    def read(first: int) -> list[T]:
        stop, skip, parts = min(first + PAGE_NODES, len(element_ids)), 0, []
        while True:
            page = {"ids": element_ids[first:stop].tolist(), "skip": skip, "limit": PAGE_ROWS}
            starts, ends, weights = scope.connection.read(text, page=page, missing=MISSING)
            starts = np.fromiter(starts, np.int32, len(starts))
            parts.append(decode(starts + first, ends, weights))
            if len(starts) < PAGE_ROWS:
                return parts
            # Go on from the node at which the page was cut.
            skip = int((starts == starts[-1]).sum()) + (0 if starts[-1] else skip)
            first += int(starts[-1])

    with task("Reading the graph", len(element_ids)) as progress:
        for parts in in_parallel(read, range(0, len(element_ids), PAGE_NODES)):
            progress.advance(min(PAGE_NODES, len(element_ids) - progress.done))
            yield from parts


def read_links(scope: Scope, nodes: Nodes, expected: int) -> tuple[Links, int]:
    """The relationships among the nodes, of which about `expected` exist, and how many have no weight."""
    positions = Positions(nodes.element_ids)
    order = nodes.element_ids.storage_order()  # keeps the server in its cache

    def decode(starts: np.ndarray, ends: list[str], values: list[Any]) -> tuple[Links, int]:
        sources, targets = order[starts], positions.of(ends)
        kept = (targets >= 0) & (targets != sources)
        names = nodes.names
        weights, missing = decode_weights(
            values, kept, lambda row: describe_link(names[sources[row]], names[targets[row]])
        )
        return Links(sources[kept], targets[kept], weights), missing

    # Pages go straight into their place: kept to the end, they would leave as much again in holes of the heap.
    links = Links(np.empty(expected, np.int32), np.empty(expected, np.int32), np.empty(expected))
    used = all_missing = 0
    for page, missing in in_link_pages(scope, "read/links", nodes.element_ids[order], decode):
        stop = used + len(page.weights)
        if stop > len(links.weights):  # another client has added some since the count
            links = Links(*(np.resize(column, stop + stop // 8) for column in links))
        for column, values in zip(links, page, strict=True):
            column[used:stop] = values
        used, all_missing = stop, all_missing + missing
    return Links(*(column[:used] for column in links)), all_missing


def joined_links(parts: list[Links]) -> Links:
    nothing = Links(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return Links(*map(np.concatenate, zip(nothing, *parts, strict=True)))
