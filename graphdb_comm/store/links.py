"""Reading all the relationships of some nodes, in parallel pages."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Links, Nodes, OddWeights
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.decoding import MISSING, decode_weights, describe_link
from graphdb_comm.store.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.positions import Positions
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.threads import in_parallel

T = TypeVar("T")

PAGE_NODES = 4_000
PAGE_ROWS = 150_000  # bounds a transaction's memory, however the degrees are spread


def in_link_pages(
    scope: Scope, name: str, element_ids: ElementIds, decode: Callable[[np.ndarray, list[str], list[Any]], T]
) -> Iterator[T]:
    """Run a statement that gives starts, ends and weights over all the nodes, and decode each page of it."""
    path_id = "elementId(q) + elementId(r)" if scope.selection.through else "elementId(r)"
    text = scope.statement(name, r_id="null", path_id="null")
    of_hub = scope.statement(name, r_id="elementId(r)", path_id=path_id)

    def read(first: int) -> list[T]:
        stop = min(first + PAGE_NODES, len(element_ids))
        parts: list[T] = []
        while first < stop:
            page = {"ids": element_ids[first:stop].tolist(), "skip": 0, "limit": PAGE_ROWS}
            starts, ends, weights, _ = scope.connection.read(text, page=page, missing=MISSING)
            starts = np.fromiter(starts, np.int32, len(starts)) + first
            if len(starts) < PAGE_ROWS:
                return [*parts, decode(starts, ends, weights)]
            # The node at which the page was cut is read again from its start.
            if whole := int(np.searchsorted(starts, starts[-1])):
                parts.append(decode(starts[:whole], ends[:whole], weights[:whole]))
            else:
                parts += read_hub(int(starts[-1]))
            first = int(starts[-1]) + (not whole)
        return parts

    def read_hub(hub: int) -> list[T]:
        ids = element_ids[[hub]].tolist()
        pattern = scope.holes["path"] if scope.selection.via else f"(n)-[{scope.holes['types']}]-()"

        def read_rows(rows: PageRange) -> Page[tuple[ElementIds, ElementIds, list[Any]]]:
            page = {"ids": ids, "skip": rows.skip, "limit": rows.size + rows.overlap}
            _, ends, weights, own = scope.connection.read(of_hub, page=page, missing=MISSING)
            content = ElementIds.plain(own).packed(), ElementIds.plain(ends).packed(), weights
            return Page(content, own[: rows.overlap], own[rows.size :])

        pages = gapless_pages(
            scope.connection.read(scope.statement("read/degree", pattern=pattern), id=ids[0])["degree"], read_rows
        )
        own = ElementIds.joined([page[0] for page in pages]).values
        is_new = np.split(~pd.Index(own, own.dtype).duplicated(), np.cumsum([len(page[0]) for page in pages])[:-1])
        return [
            decode(np.full(new.sum(), hub, np.int32), ends[new].tolist(), list(compress(weights, new)))
            for (_, ends, weights), new in zip(pages, is_new, strict=True)
        ]

    with task("Reading the graph", len(element_ids)) as progress:
        for parts in in_parallel(read, range(0, len(element_ids), PAGE_NODES)):
            progress.advance(min(PAGE_NODES, len(element_ids) - progress.done))
            yield from parts


def read_links(scope: Scope, nodes: Nodes, expected: int) -> tuple[Links, OddWeights]:
    """The relationships among the nodes, of which about `expected` exist."""
    positions = Positions(nodes.element_ids)
    order = nodes.element_ids.storage_order()  # keeps the server in its cache

    def decode(starts: np.ndarray, ends: list[str], values: list[Any]) -> tuple[Links, OddWeights]:
        sources, targets = order[starts], positions.of(ends)
        kept = (targets >= 0) & (targets != sources)
        names = nodes.names
        weights, odd = decode_weights(values, kept, lambda row: describe_link(names[sources[row]], names[targets[row]]))
        return Links(sources[kept], targets[kept], weights), odd

    # Pages go straight into their place: kept to the end, they would leave as much again in holes of the heap.
    links = Links(np.empty(expected, np.int32), np.empty(expected, np.int32), np.empty(expected))
    used, all_odd = 0, OddWeights()
    for page, odd in in_link_pages(scope, "read/links", nodes.element_ids[order], decode):
        stop = used + len(page.weights)
        if stop > len(links.weights):  # another client has added some since the count
            links = Links(*(np.resize(column, stop + stop // 8) for column in links))
        for column, values in zip(links, page, strict=True):
            column[used:stop] = values
        used, all_odd = stop, all_odd.plus(odd)
    return Links(*(column[:used] for column in links)), all_odd


def joined_links(parts: list[Links]) -> Links:
    nothing = Links(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    return Links(*map(np.concatenate, zip(nothing, *parts, strict=True)))
