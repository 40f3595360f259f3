"""Finding changes by a timestamp that the user's writers set on relationships."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from graphdb_comm.core.snapshot import HEAVIEST, Snapshot
from graphdb_comm.store.graph.decoding import MISSING
from graphdb_comm.store.graph.parts import decode_part
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import OWN_TYPES
from graphdb_comm.store.session.statements import as_written, quoted, statement

LATE_SECONDS = 60  # by which a stamp may be older than the start of its transaction, by the server's clock
MOST_STAMPED = 50_000  # with more, a scan costs less
_FEW_TYPES = 8  # without an index; more are read in one pass over all relationships
_TYPES_AT_ONCE = 50


class Mark(NamedTuple):
    """How far the stamps have been read."""

    time: int  # the server's, in milliseconds; a later stamp may be unread
    stamp: Any  # the highest one then
    other_ends: int  # of relationships that the count store has at the selected nodes, and the analysis has not


class Position(NamedTuple):
    """Where the graph stands."""

    time: int
    stamp: Any
    link_ends: int  # by the count store


class Newer(NamedTuple):
    """The relationships with a stamp past a mark."""

    parts: list[Snapshot]  # each has all relationships of its pairs
    others: set[str]  # those that count at a selected node and are no plain link, each as some text that tells it


class Stamps:
    def __init__(self, scope: Scope, property: str, types: Sequence[str], indexed: Sequence[str]) -> None:
        self._scope, self._filled = scope, {"stamp": quoted(property)}
        self._unindexed = sorted(set(types) - set(indexed))
        in_one_pass = len(self._unindexed) > _FEW_TYPES
        self._patterns = [f"r{any_of((type,))}" for type in types if type in indexed or not in_one_pass]
        self._patterns += ["r WHERE type(r) IN $page.types"] * in_one_pass
        self.missing_indexes = [
            statement("stamps/users_index", {"type": as_written(type), "property": as_written(property)})
            for type in self._unindexed
        ]

    def _read(self, name: str, filled: dict[str, str], **values: Any) -> Any:
        text = self._scope.statement(name, **self._filled, **filled)
        return self._scope.connection.read(text, page={"types": self._unindexed}, heaviest=HEAVIEST, **values)

    def position(self) -> Position:
        """A transaction that is open now may commit any time, with a stamp from when it began."""
        time = self._scope.connection.run(statement("stamps/oldest_transaction"))["time"] - int(1000 * LATE_SECONDS)
        latest, stamp = [statement("stamps/latest", self._filled | {"r": it}) for it in self._patterns], None
        for at in range(0, max(len(latest), 1), _TYPES_AT_ONCE):
            filled = {"latest": ", ".join(latest[at : at + _TYPES_AT_ONCE]), "counts": self._counts()}
            stamp, link_ends = self._read("stamps/position", filled, stamp=stamp)
        return Position(time, stamp, link_ends)

    def link_ends(self) -> int:
        return self._read("stamps/position", {"latest": "", "counts": self._counts()}, stamp=None)["link_ends"]

    def _counts(self) -> str:
        """Without the IN_COMMUNITY relationships, which any analysis may add."""
        chosen = self._scope.selection
        terms = [("", any_of(chosen.types)), *([] if chosen.types else [("-", any_of((it,))) for it in OWN_TYPES])]
        return ", ".join(
            f"{sign}COUNT {{ ({label})-[{types}]->() }}, {sign}COUNT {{ ()-[{types}]->({label}) }}"
            for label in [any_of((label,)) for label in chosen.labels] or [""]
            for sign, types in terms
        )

    def _times_counted(self, node: str) -> str:
        labels = self._scope.selection.labels
        return f"size([is_so IN [{', '.join(node + any_of((it,)) for it in labels) or 'true'}] WHERE is_so])"

    def other_ends(self) -> int:
        """What `Mark.other_ends` is, by reading every relationship. It holds even while links are being added."""
        return self._read("stamps/other_ends", {"n_times_counted": self._times_counted("n")})["ends"]

    def newer(self, mark: Mark) -> Newer | None:
        """None if there are too many."""
        newer, most = Newer([], set()), MOST_STAMPED
        counted = {f"{node}_times_counted": self._times_counted(node) for node in "nm"}
        for pattern in self._patterns:
            terms = {"time": mark.time, "stamp": mark.stamp, "most": most + 1, "missing": MISSING}
            record = self._read("stamps/newer", counted | {"r": pattern}, **terms)
            if (most := most - record["stamped"]) < 0:
                return None
            newer.parts.append(decode_part(self._scope, record).snapshot)
            newer.others.update(record["others"])
        return newer


def indexed_types(scope: Scope, property: str) -> list[str]:
    return scope.connection.read(statement("stamps/indexed_types"), property=property)["types"]
