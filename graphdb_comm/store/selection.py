"""Which nodes and relationships an analysis looks at, and the Cypher for that."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphdb_comm.errors import InputError
from graphdb_comm.store.connection import Connection
from graphdb_comm.store.statements import quoted, statement

OWN_LABELS = (
    "CommunityAnalysis",
    "CommunityEvent",
    "CommunityLock",
    "CommunityMigration",
    "CommunityReceipt",
    "CommunityRoster",
    "CommunitySummary",
    "CommunityUpperEvent",
    "CommunityUpperSummary",
)
_BOOKKEEPING_LABELS = (*OWN_LABELS, "__Neo4jMigration")  # never part of a user's graph
OWN_TYPES = ("IN_COMMUNITY", "IN_UPPER_COMMUNITY")
SUFFIXES = {"primary": "", "all": "_all", "scores": "_scores", "salt": "_salt", "seen": "_seen", "levels": "_levels"}
DEFAULT_LABEL, DEFAULT_TYPE, DEFAULT_KEY, DEFAULT_WEIGHT = "Node", "LINK", "id", "weight"


def as_names(given: Any, kind: str) -> tuple[str, ...]:
    """One name, several or none, checked."""
    if given is None:
        return ()
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for name in names:
        quoted(name, kind)
        if (kind == "label" and name in OWN_LABELS) or (kind == "relationship type" and name in OWN_TYPES):
            raise InputError(f"The {kind} {name} is graphdb-comm's own. Choose one of your graph's.")
    return tuple(dict.fromkeys(names))


def properties_of(name: str, *, levels: bool = True) -> dict[str, str]:
    """The node properties of the analysis with this name, by their part."""
    return {part: name + suffix for part, suffix in SUFFIXES.items() if levels or part != "levels"}


@dataclass(frozen=True)
class Selection:
    labels: tuple[str, ...] = ()  # none stands for all of the user's
    types: tuple[str, ...] = ()
    weight: str | None = DEFAULT_WEIGHT
    key: str | None = DEFAULT_KEY
    query: str | None = None
    via: str | None = None

    @property
    def is_projection(self) -> bool:
        return bool(self.query or self.via)

    def describe(self) -> str:
        nodes, links = "|".join(self.labels) or "any label", "|".join(self.types) or "any type"
        if self.query:
            return f"({nodes}) linked by a query"
        return f"({nodes})-[{links}]-({self.via})-[{links}]-({nodes})" if self.via else f"({nodes})-[{links}]-({nodes})"


@dataclass(frozen=True)
class Scope:
    """An analysis's graph in a database."""

    connection: Connection
    name: str
    selection: Selection
    indexed_labels: tuple[str, ...] = ()  # the labels that it had at the last full run
    extra: str | None = None  # one more node property to read
    levels: bool = False  # whether NAME_levels is the analysis's own

    def statement(self, name: str, **more: str) -> str:
        return statement(name, self.holes | more)

    def for_both_parts(self, *names: str) -> list[str]:
        """Each statement for level 0, and again for the upper levels, which have labels of their own."""
        return [
            self.statement(
                name, part=part, summary_label=f"Community{word}Summary", event_label=f"Community{word}Event"
            )
            for name in names
            for part, word in (("lower", ""), ("upper", "Upper"))
        ]

    @cached_property
    def holes(self) -> dict[str, str]:
        chosen = self.selection
        holes = {part: quoted(name) for part, name in properties_of(self.name).items()}
        # Where it is not, the statements write nothing to a property that nobody has.
        holes["levels"] = holes["levels"] if self.levels else "graphdb_comm_lock"
        holes["n_levels"] = f"n.{holes['levels']}" if self.levels else "null"
        holes["n_levels_fit"] = statement("parts/levels_fit", holes) if self.levels else "null"
        holes["labels"], holes["types"] = _any_of(chosen.labels), _any_of(chosen.types)
        holes["indexed_labels"] = _any_of(chosen.labels or self.indexed_labels)
        holes["weight"] = quoted(chosen.weight or DEFAULT_WEIGHT)
        holes["r_weight"] = f"r.{holes['weight']}" if chosen.weight else "null"
        holes["key"] = quoted(chosen.key or DEFAULT_KEY)
        holes["n_extra"] = f"n.{quoted(self.extra, 'property')}" if self.extra else "null"
        holes["via"] = quoted(chosen.via) if chosen.via else ""
        excluded = (*_BOOKKEEPING_LABELS, *([chosen.via] if chosen.via else []))
        for node in "nm":
            holes[f"{node}_any_key"] = f"{node}.{holes['key']}" if chosen.key else "null"
            holes[f"{node}_key"] = (
                statement("parts/usable_key", {"key": holes[f"{node}_any_key"]}) if chosen.key else "null"
            )
            holes[f"{node}_name"] = f"coalesce({holes[f'{node}_key']}, elementId({node}))"
            is_users = "true" if chosen.labels else f"NOT {node}{_any_of(excluded)}"
            holes[f"{node}_is_users"] = is_users
            holes[f"{node}_is_selected"] = node + holes["labels"] if chosen.labels else is_users
        holes["n_is_placed"] = statement("parts/is_placed", holes)
        holes["n_is_as_read"] = statement("parts/is_as_read", holes)
        holes["summary_row"], holes["upper_row"] = statement("parts/summary_row"), statement("parts/upper_row")
        holes["all_start_inside"] = _all_start_inside(chosen, excluded)
        return holes

    def count_nodes(self) -> int:
        """From the count store, so at once. It may count too many."""
        return self._count("read/node_count")

    def count_relationships(self) -> int:
        return self._count("read/relationship_count")

    def _count(self, name: str) -> int:
        labels = [_any_of((label,)) for label in self.selection.labels] or [""]
        return sum(self.connection.read(self.statement(name, one_label=label))["count"] for label in labels)


def _any_of(names: tuple[str, ...]) -> str:
    return ":" + "|".join(map(quoted, names)) if names else ""


def _all_start_inside(chosen: Selection, excluded: tuple[str, ...]) -> str:
    """An expression that the count store answers. It is false, to be safe, if the starts span several labels."""

    def starting_at(*label: str) -> str:
        return f"COUNT {{ ({_any_of(label)})-[{_any_of(chosen.types)}]->() }}"

    if chosen.labels:
        return f"{starting_at()} IN [{', '.join(map(starting_at, chosen.labels))}]"
    return " + ".join(map(starting_at, excluded)) + " = 0"


def tokens(connection: Connection) -> tuple[list[str], list[str]]:
    """The user's labels and relationship types."""
    labels, types = connection.read(statement("schema/tokens"))
    usable = [[name for name in names if "\\" not in name and name.isprintable()] for names in (labels, types)]
    users_labels = [label for label in usable[0] if label not in _BOOKKEEPING_LABELS]
    return users_labels, [type for type in usable[1] if type not in OWN_TYPES]


def require_existing(names: Iterable[str], existing: list[str], kind: str) -> None:
    for name in names:
        if name not in existing:
            listing = ", ".join(existing[:40]) + (", ..." if len(existing) > 40 else "")
            others = f"It has: {listing}." if existing else "It has none: load a graph first."
            raise InputError(f"The database has no {kind} {name!r}. {others}")
