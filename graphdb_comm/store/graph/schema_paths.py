"""How the labels of a database are linked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import MANY_LABELS, Selection


class Path(NamedTuple):
    start: str  # a node with several labels counts under its first
    type: str
    end: str
    relationships: int
    starts: int  # the nodes of that label
    ends: int


def read_paths_between_labels(scope: Scope, labels: Sequence[str] = ()) -> list[Path]:
    """In the whole database, the most frequent, starting with those at these labels. It reads every relationship."""
    everything = Scope(scope.connection, scope.name, Selection())
    with task("Looking at the graph's labels"):
        rows = [row for row in scope.connection.read(everything.statement("schema/paths"))[0] if _are_usable(row[:3])]
    rows = sorted(rows, key=lambda row: ({row[0], row[2]}.isdisjoint(labels), -row[3], row))[:MANY_LABELS]
    count = {
        label: scope.connection.read(everything.statement("read/node_count", one_label=any_of((label,))))["count"]
        for label in {label for start, _, end, _ in rows for label in (start, end)}
    }
    return [Path(start, type, end, links, count[start], count[end]) for start, type, end, links in rows]


def _are_usable(names: list[str | None]) -> bool:
    return all(name and name.isprintable() and "\\" not in name for name in names)
