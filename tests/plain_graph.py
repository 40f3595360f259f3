"""A property graph as plain Python, for tests that keep their own picture of a database."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Node(NamedTuple):
    label: str
    properties: dict[str, Any]


class Relationship(NamedTuple):
    type: str
    start: str
    end: str
    properties: dict[str, Any]


_new_ids = (f"new:{number:09}" for number in itertools.count())


@dataclass
class PlainGraph:
    """Nodes and relationships by their element ids. One that is not stored yet has an id of the test's own."""

    nodes: dict[str, Node] = field(default_factory=dict)
    relationships: dict[str, Relationship] = field(default_factory=dict)

    def copy(self) -> PlainGraph:
        return PlainGraph(
            {id: it._replace(properties=dict(it.properties)) for id, it in self.nodes.items()},
            {id: it._replace(properties=dict(it.properties)) for id, it in self.relationships.items()},
        )

    def create(self, label: str, **properties: Any) -> str:
        self.nodes[id := next(_new_ids)] = Node(label, _without_nulls(properties))
        return id

    def relate(self, start: str, type: str, end: str, **properties: Any) -> str:
        self.relationships[id := next(_new_ids)] = Relationship(type, start, end, _without_nulls(properties))
        return id

    def set(self, node: str, /, **properties: Any) -> None:
        """None removes a property."""
        self.nodes[node] = self.nodes[node]._replace(
            properties=_without_nulls(self.nodes[node].properties | properties)
        )

    def set_relationship(self, id: str, **properties: Any) -> None:
        old = self.relationships[id]
        self.relationships[id] = old._replace(properties=_without_nulls(old.properties | properties))

    def detach_delete(self, node: str) -> None:
        del self.nodes[node]
        self.relationships = {id: it for id, it in self.relationships.items() if node not in (it.start, it.end)}

    def users_part(self) -> PlainGraph:
        """Without the package's own nodes, and their relationships."""
        nodes = {id: node for id, node in self.nodes.items() if not node.label.startswith("Community")}
        return PlainGraph(nodes, {id: it for id, it in self.relationships.items() if it.end in nodes})

    def labelled(self, label: str) -> dict[str, dict[str, Any]]:
        """The properties of each node with this label."""
        return {id: node.properties for id, node in self.nodes.items() if node.label == label}

    def of_type(self, type: str) -> dict[str, Relationship]:
        return {id: it for id, it in self.relationships.items() if it.type == type}


def changed(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    """The ids of the nodes, or of the relationships, that were created, altered or deleted."""
    return [id for id in before | after if before.get(id) != after.get(id)]


def _without_nulls(properties: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if value is not None}
