"""What a full run asks about the user's graph besides its nodes and links: which names it has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from graphdb_comm.errors import InputError
from graphdb_comm.store.graph import captions, named_properties, nodes
from graphdb_comm.store.graph.filters import filter_on
from graphdb_comm.store.graph.scope import Scope, tokens
from graphdb_comm.store.graph.selection import Selection
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.statements import statement


class Catalog(Protocol):
    """Of one selection. `Neo4jCatalog` is the real one, and the tests have a second in memory."""

    def tokens(self) -> tuple[list[str], list[str]]:
        """The labels and relationship types of the whole database, without the package's own."""

    def check_conditions(self) -> None:
        """Refuse a filter that is no valid Cypher."""

    def check_properties(self, stored: Selection) -> None:
        """Refuse a property that nothing has, unless the `stored` selection names it too."""

    def caption_properties(self) -> tuple[str, ...]:
        """Those to show the nodes by, where their keys say nothing."""

    def has_property(self, name: str) -> bool:
        """Whether any selected node has it."""

    def direct_types(self) -> list[str]:
        """Of the relationships that join two selected nodes."""


@dataclass(frozen=True)
class Neo4jCatalog:
    scope: Scope

    def tokens(self) -> tuple[list[str], list[str]]:
        return tokens(self.scope.connection)

    def check_conditions(self) -> None:
        chosen = self.scope.selection
        for option, alias, condition in (("where", "n", chosen.where), ("link_where", "r", chosen.link_where)):
            if condition:
                text = statement("schema/check_filter", {"filter": filter_on(alias, alias, condition)})
                try:
                    self.scope.connection.read(text)
                except StatementError as error:
                    raise InputError(f"{option} is no valid condition on `{alias}`. {error}") from error

    def check_properties(self, stored: Selection) -> None:
        named_properties.check_properties(self.scope, stored)

    def caption_properties(self) -> tuple[str, ...]:
        return captions.caption_properties(self.scope)

    def has_property(self, name: str) -> bool:
        return nodes.has_property(self.scope, name)

    def direct_types(self) -> list[str]:
        return self.scope.connection.read(self.scope.statement("read/direct_types"))["types"]
