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
from graphdb_comm.store.graph.decoding import MISSING, decode_weights, describe_link
from graphdb_comm.store.graph.link_ranges import dense_numbers, in_link_ranges
from graphdb_comm.store.graph.paging import Page, PageRange, gapless_pages
from graphdb_comm.store.graph.positions import Positions
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.threads import PARALLEL_STATEMENTS, in_parallel

T = TypeVar("T")

PAGE_NODES = 10_000
LEAST_BY_NUMBER = 1_000  # nodes; for fewer, asking whether the server has numbers costs more than they save
PAGE_ROWS = 150_000  # bounds a transaction's memory, however the degrees are spread
_NUMBER_BITS = 48  # the most that a node's number has; the bits above it carry the start, which spares a list
_BY_NUMBER = {"id": "id", "start": "null", "with_start": f"i * {2**_NUMBER_BITS} + "}
_BY_TEXT = {"id": "elementId", "start": "i", "with_start": ""}


def in_link_pages(
    scope: Scope,
    name: str,
    element_ids: ElementIds,
    decode: Callable[[np.ndarray, ElementIds, list[Any]], T],
    **placeholders: str,
) -> Iterator[T]:
    """Run a statement that gives starts, ends and weights over all the nodes, and decode each page of it.

    A page in which no relationship has a weight comes with no weights.
    """
    by_number = _has_numbers(scope, element_ids)
    ask, filled = (scope.connection.read_by_numbers, _BY_NUMBER) if by_number else (scope.connection.read, _BY_TEXT)
    path_id = scope.placeholders["path_ids"]
    text = scope.statement(name, **filled, **placeholders, r_id="null", path_id="null")
    of_hub = scope.statement(name, **filled, **placeholders, r_id="elementId(r)", path_id=path_id)
    missing = None  # until a page shows that only some have a weight

    def read_rows(
        text: str, nodes: slice, skip: int, limit: int
    ) -> tuple[np.ndarray, ElementIds, list[Any], list[str]]:
        nonlocal missing
        page = {"ids": (element_ids[nodes].values if by_number else element_ids[nodes]).tolist()}
        starts, ends, weights, own = ask(text, page=page, skip=skip, limit=limit, missing=missing)
        if 0 < len(weights) < len(ends):
            missing = MISSING
            return read_rows(text, nodes, skip, limit)
        if not by_number:
            return np.fromiter(starts, np.int32, len(starts)) + nodes.start, ElementIds.plain(ends), weights, own
        both = np.fromiter(ends, np.int64, len(ends))
        far = ElementIds(both & (2**_NUMBER_BITS - 1), element_ids.prefix)
        return (both >> _NUMBER_BITS).astype(np.int32) + nodes.start, far, weights, own

    def read(first: int) -> list[T]:
        stop = min(first + size, len(element_ids))
        parts: list[T] = []
        while first < stop:
            starts, ends, weights, _ = read_rows(text, slice(first, stop), 0, PAGE_ROWS)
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
        pattern = scope.placeholders["path"] if scope.selection.via else f"(n)-[{scope.placeholders['types']}]-()"

        def read_page(rows: PageRange) -> Page[tuple[ElementIds, ElementIds, list[Any]]]:
            _, ends, weights, own = read_rows(of_hub, slice(hub, hub + 1), rows.skip, rows.size + rows.overlap)
            return Page((ElementIds.plain(own).packed(), ends.packed(), weights), own[: rows.overlap], own[rows.size :])

        degree = scope.connection.read(
            scope.statement("read/degree", pattern=pattern), id=element_ids[[hub]].tolist()[0]
        )
        pages = gapless_pages(degree["degree"], read_page)
        own = ElementIds.joined([page[0] for page in pages]).values
        is_new = np.split(~pd.Index(own, own.dtype).duplicated(), np.cumsum([len(page[0]) for page in pages])[:-1])
        return [
            decode(np.full(new.sum(), hub, np.int32), ends[new], list(compress(weights, new)))
            for (_, ends, weights), new in zip(pages, is_new, strict=True)
        ]

    size = min(PAGE_NODES, max(len(element_ids) // (8 * PARALLEL_STATEMENTS), 2_000))
    with task("Reading the graph", len(element_ids)) as progress:
        for parts in in_parallel(read, range(0, len(element_ids), size)):
            progress.advance(min(size, len(element_ids) - progress.done))
            yield from parts


def _has_numbers(scope: Scope, element_ids: ElementIds) -> bool:
    """Whether the server still has `id()`, and the element ids end in it. Numbers are read several times as fast."""
    if element_ids.prefix is None or len(element_ids) < LEAST_BY_NUMBER:
        return False
    try:
        found = scope.connection.read_by_numbers(scope.statement("read/number"), id=element_ids[-1:].tolist()[0])
    except StatementError:
        return False
    return bool(found["number"] == element_ids.values[-1])


def _decoded_pages(scope: Scope, nodes: Nodes, expected: int) -> Iterator[tuple[Links, OddWeights]]:
    positions, names, prefix = Positions(nodes.element_ids), nodes.names, nodes.element_ids.prefix

    def decode(sources: np.ndarray, ends: ElementIds, values: list[Any]) -> tuple[Links, OddWeights]:
        targets, signed = positions.of(ends), bool(scope.selection.negative)
        kept = (sources >= 0) & (targets >= 0) & (targets != sources)
        weights, odd = decode_weights(
            values, kept, lambda row: describe_link(names[sources[row]], names[targets[row]]), signed=signed
        )
        return Links(sources[kept], targets[kept], weights), odd

    def by_numbers(starts: np.ndarray, ends: np.ndarray, values: list[Any]) -> tuple[Links, OddWeights]:
        return decode(positions.of(ElementIds(starts, prefix)), ElementIds(ends, prefix), values)

    if _has_numbers(scope, nodes.element_ids) and (numbers := dense_numbers(scope, expected)):
        return in_link_ranges(scope, numbers, by_numbers)
    order = nodes.element_ids.storage_order()  # keeps the server in its cache
    return in_link_pages(
        scope, "read/links", nodes.element_ids[order], lambda starts, ends, values: decode(order[starts], ends, values)
    )


def read_links(scope: Scope, nodes: Nodes, expected: int) -> tuple[Links, OddWeights]:
    """The relationships among the nodes, of which about `expected` exist."""
    # Pages go straight into their place: kept to the end, they would leave as much again in gaps of the heap.
    links = Links(np.empty(expected, np.int32), np.empty(expected, np.int32), np.empty(expected))
    used, all_odd = 0, OddWeights()
    for page, odd in _decoded_pages(scope, nodes, expected):
        stop = used + len(page.weights)
        if stop > len(links.weights):  # another client has added some since the count
            links = Links(*(np.resize(column, stop + stop // 8) for column in links))
        for column, values in zip(links, page, strict=True):
            column[used:stop] = values
        used, all_odd = stop, all_odd.plus(odd)
    return Links(*(column[:used] for column in links)), all_odd
