"""Events. Each version has its own in pages, and as nodes too where those are published."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.model.saving import Arrays
from graphdb_comm.model.stable_ids import Event
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis import pages
from graphdb_comm.store.analysis.packing import pack
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows

EventRow = Sequence[Any]  # the version, the time in milliseconds, and then the fields of an Event

KINDS = ("born", "died", "merged", "split", "grew", "shrank")


def event_rows(events: Sequence[Event], state: AnalysisState) -> list[EventRow]:
    at = state.milliseconds
    return [(state.version, at, *event) for event in events]


def at_level(rows: Sequence[EventRow], level: int) -> list[EventRow]:
    """Without the column of the level."""
    return [(*row[:2], *row[3:]) for row in rows if row[2] == level]


def event_pages(rows: Sequence[EventRow]) -> list[pages.Row]:
    by_version = defaultdict(list)
    for version, at, level, kind, community, other, *counts in rows:
        by_version[version].append((at, level, KINDS.index(kind), community, -1 if other is None else other, *counts))
    names = ("at", *Event._fields)
    packed = {version: pack(dict(zip(names, np.array(own).T, strict=True))) for version, own in by_version.items()}
    return [page for version, data in packed.items() for page in pages.cut(data, pages.EVENTS, version, "")]


def read_event_arrays(scope: Scope, since: int, *, must_be_whole: bool = False) -> dict[int, Arrays]:
    """By version. A damaged one is left out, unless all `must_be_whole`."""
    by_version, found = defaultdict(list), {}
    for page in pages.read_pages(scope, [pages.EVENTS], since + 1):
        by_version[page["serial"]].append(page)
    for version, own in by_version.items():
        try:
            found[version] = pages.joined(own)
        except pages.Damaged:
            if must_be_whole:
                raise
            log.warning(
                "The page with the events of version %s of %r is damaged, and is left out.", version, scope.name
            )
    return found


def events_in(version: int, arrays: Arrays) -> list[EventRow]:
    rows = zip(*(arrays[name].tolist() for name in ("at", *Event._fields)), strict=True)
    return [
        (version, at, level, KINDS[kind], community, None if other < 0 else other, *counts)
        for at, level, kind, community, other, *counts in rows
    ]


def noted_tenants(arrays: Arrays) -> dict[int, Any]:
    """By id, the tenants that `forget` has noted, since the history may no longer tell them."""
    return (
        dict(zip(arrays["noted_ids"].tolist(), arrays["noted_tenants"], strict=True)) if "noted_ids" in arrays else {}
    )


def with_noted_tenants(arrays: Arrays, noted: dict[int, Any]) -> Arrays:
    return arrays | {"noted_ids": np.fromiter(noted, np.int64), "noted_tenants": np.fromiter(noted.values(), object)}


def read_paged_events(scope: Scope, since: int) -> dict[int, list[EventRow]]:
    """By version."""
    return {version: events_in(version, arrays) for version, arrays in read_event_arrays(scope, since).items()}


def read_event_nodes(scope: Scope, since: int, level: int | None = None) -> list[EventRow]:
    texts = scope.for_both_parts("stored/events")
    texts = texts if level is None else [texts[level > 0]]
    return [
        row for text in texts for row in all_rows(scope.connection, text, name=scope.name, since=since, level=level)
    ]


def read_events(scope: Scope, since: int, level: int) -> list[EventRow]:
    if "events" not in scope.published:
        return at_level([row for rows in read_paged_events(scope, since).values() for row in rows], level)
    return at_level(read_event_nodes(scope, since, level), level)
