"""An analysis's graph in a database, and the statements about it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from graphdb_comm.core.tenants import values_of
from graphdb_comm.store.graph.placeholders import any_of, placeholders_for
from graphdb_comm.store.graph.selection import BOOKKEEPING_LABELS, MANY_LABELS, OWN_TYPES, Selection
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.statements import quoted, statement


@dataclass(frozen=True)
class Scope:
    connection: Connection
    name: str
    selection: Selection
    indexed_labels: tuple[str, ...] = ()  # the labels that it had at the last full run
    known: str | None = None  # one more node property to read
    captions: tuple[str, ...] = ()  # the properties to show nodes by, where their keys say nothing
    published: frozenset[str] = frozenset({"primary", "all", "scores"})  # as `AnalysisState.published`
    fallback_key: str | None = None  # the key that it does without, since several nodes have the same
    community_label: str | None = None
    tenants: tuple[Any, ...] = ()  # if any, only the nodes of these are read; they are the spellings of one name

    def statement(self, name: str, **more: str) -> str:
        return statement(name, self.placeholders | more)

    def in_tenants(self) -> tuple[str, dict[str, list[Any]]]:
        """A condition on `n` that an index of the user's can serve, and its parameter `tenant`."""
        conditions, values = ["true"], {}
        for at, property in enumerate(self.selection.partition_by if self.tenants else ()):
            own = [values_of(tenant, self.selection.partition_by)[property] for tenant in self.tenants]
            values[f"at{at}"] = own
            conditions.append(f"n.{quoted(property)} " + ("IS NULL" if own[0] is None else f"IN $tenant.at{at}"))
        return " AND ".join(conditions), values

    def for_both_parts(self, *names: str, **more: str) -> list[str]:
        """Each statement for level 0, and again for the upper levels, which have labels of their own."""
        label = any_of((self.community_label,) if self.community_label else ())
        more |= {"more_labels": label, "set_more_labels": label and f", s{label}"}
        return [
            self.statement(
                name, part=part, summary_label=f"Community{word}Summary", event_label=f"Community{word}Event", **more
            )
            for name in names
            for part, word in (("lower", ""), ("upper", "Upper"))
        ]

    @cached_property
    def placeholders(self) -> dict[str, str]:
        return placeholders_for(self.name, self.selection, self.known, self.published)

    def count_nodes(self) -> int:
        """From the count store, so at once. It may count too many."""
        return self._count("read/node_count")

    def count_relationships(self) -> int:
        return self._count("read/relationship_count")

    def _count(self, name: str) -> int:
        own = self.selection.labels
        labels = [any_of((label,)) for label in own] if 0 < len(own) <= MANY_LABELS else [""]
        return sum(self.connection.read(self.statement(name, one_label=label))["count"] for label in labels)


def tokens(connection: Connection) -> tuple[list[str], list[str]]:
    """The user's labels and relationship types."""
    labels, types, on_summaries = connection.read(statement("schema/tokens"))
    usable = [[name for name in names if "\\" not in name and name.isprintable()] for names in (labels, types)]
    users_labels = [label for label in usable[0] if label not in (*BOOKKEEPING_LABELS, *on_summaries)]
    return users_labels, [type for type in usable[1] if type not in OWN_TYPES]
