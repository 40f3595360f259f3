"""Finding changes by a timestamp that the user's writers set on relationships."""

from __future__ import annotations

from collections.abc import Set
from typing import Any, NamedTuple

from graphdb_comm.store.holes import any_of
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import Mark
from graphdb_comm.store.statements import as_written, quoted, statement

LATE_SECONDS = 60  # by which a stamp may be older than the start of its transaction, by the server's clock

Stamped = tuple[str, str]  # a relationship's element id, and its stamp and weight as text


class Position(NamedTuple):
    """Where the graph stands."""

    time: int
    stamp: Any
    link_ends: int  # by the count store


class Newer(NamedTuple):
    stamped: set[Stamped]
    links: list[tuple[str, str, Any]]  # the start, the end and the weight of those that are not known yet


def read_position(scope: Scope, property: str, types: tuple[str, ...]) -> Position:
    """A transaction that is open now may commit any time, with a stamp from when it began."""
    time = scope.connection.run(statement("stamps/oldest_transaction"))["time"] - int(1000 * LATE_SECONDS)
    latest = [scope.statement("stamps/latest", one_type=any_of((type,)), stamp=quoted(property)) for type in types]
    record = scope.connection.read(
        scope.statement("stamps/position", latest=" + ".join(latest) or "[]", link_ends=_link_ends(scope))
    )
    return Position(time, *record)


def count_link_ends(scope: Scope) -> int:
    return scope.connection.read(scope.statement("stamps/position", latest="[]", link_ends=_link_ends(scope)))[
        "link_ends"
    ]


def _link_ends(scope: Scope) -> str:
    types = scope.holes["types"]
    labels = [any_of((label,)) for label in scope.selection.labels or scope.indexed_labels] or [""]
    return " + ".join(f"COUNT {{ ({label})-[{types}]->() }} + COUNT {{ ()-[{types}]->({label}) }}" for label in labels)


def count_other_ends(scope: Scope) -> int:
    """What `Mark.other_ends` is, by reading every relationship. It holds even while links are being added."""
    labels = [
        f"CASE WHEN n{any_of((label,))} THEN 1 ELSE 0 END" for label in scope.selection.labels or scope.indexed_labels
    ]
    return scope.connection.read(scope.statement("stamps/other_ends", times_counted=" + ".join(labels) or "1"))["ends"]


def read_stamped(
    scope: Scope, property: str, types: tuple[str, ...], mark: Mark, known: Set[Stamped], most: int
) -> Newer | None:
    """The relationships with a stamp past the mark, or None if there are over `most`."""
    newer = Newer(set(), [])
    for type in types:
        text = scope.statement("stamps/newer", one_type=any_of((type,)), stamp=quoted(property))
        rows = scope.connection.read(text, time=mark.time, stamp=mark.stamp, most=most + 1)["links"]
        if len(rows) > most:
            return None
        for id, details, start, end, weight in rows:
            newer.stamped.add((id, details))
            if (id, details) not in known:
                newer.links.append((start, end, weight))
    return newer


def missing_index_statements(scope: Scope, property: str, types: tuple[str, ...]) -> list[str]:
    indexed = scope.connection.read(statement("stamps/indexed_types"), property=property)["types"]
    holes = [{"type": as_written(type), "property": as_written(property)} for type in types if type not in indexed]
    return [statement("stamps/users_index", each) for each in holes]
