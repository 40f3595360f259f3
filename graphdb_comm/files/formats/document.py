"""The nodes and links that a graph file declares, gathered into an EdgeList."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import listed, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import Table, cell_text, describe
from graphdb_comm.files.values.attributes import attribute_columns, link_columns, weight_values
from graphdb_comm.files.values.ids import doubts_about, skip_or_refuse, typed_names
from graphdb_comm.files.values.kinds import NodeNames, named_by_kind
from graphdb_comm.files.values.numbers import listed_weights
from graphdb_comm.runtime.wording import counted

_NAMING_PROPERTIES = ("id", "name", "title")
_LABELS = ("label", "Label", "name", "Name")
_RUNNING_NUMBER = re.compile(r"n?(\d{1,9})(\.0)?", re.ASCII)


class Document:
    def __init__(self, source: InputFile | Table, title: str, unit: str = "line") -> None:
        self.name = source.name
        self.notes = [title, *source.notes]
        self.unit, self.is_directed = unit, False
        self.nodes: dict[str, dict[str, Any]] = {}
        self.labels: dict[str, list[str]] = {}  # in an export of Neo4j
        self._types: list[str] = []
        self._ends: list[str] = []
        self._links: list[dict[str, Any]] = []
        self._places: list[int] = []
        self._incomplete: list[str] = []  # what is wrong with each link that lacks an end

    def fault(self, place: int, cause: str, fix: str = "Correct it, or export the graph again") -> InputError:
        return InputError(f"{self._where(place)}: {cause}. {fix}.")

    def add_node(self, place: int, node: str | None, values: dict[str, Any]) -> None:
        if not node:
            raise self.fault(place, "a node has no id")
        if self.nodes.setdefault(node, values) != values:
            raise self.fault(place, f"two nodes have the id {shown(node)}")

    def add_link(
        self, place: int, source: str | None, target: str | None, values: dict[str, Any], type: str = ""
    ) -> None:
        if not source or not target:
            self._incomplete.append(f"{self._where(place)}: a link has no {'target' if source else 'source'}")
            return
        self._ends += source, target
        self._links.append(values)
        self._types.append(type)
        self._places.append(place)

    def edge_list(self, options: ReadOptions, weight_names: Sequence[str] = ("weight",)) -> EdgeList:
        if gaps := self._incomplete:
            skip_or_refuse(gaps[0], len(gaps), len(gaps) + len(self._links), options)
        position = {node: at for at, node in enumerate(self.nodes)}
        ends = np.array([position.setdefault(node, len(position)) for node in self._ends], np.int32)
        undeclared = len(position) - len(self.nodes)
        if undeclared and self.nodes:
            self.notes.append(f"{counted(undeclared, 'node')} that only links mention")
        attributes = attribute_columns([*self.nodes.values(), *[{}] * undeclared], self.name)
        labels = _ranked_labels([self.labels.get(node, []) for node in position]) if self.labels else None
        if labels:
            names, keys = _named_by_properties(self.name, list(position), labels, attributes, self.notes)
        else:
            names, keys = self._named(list(position), attributes), None
        self.notes += doubts_about(names)
        values = weight_values(self.name, self._links, weight_names, self.notes, options)
        weights, missing = listed_weights(values, lambda link: self._where(self._places[link]), self.notes, options)
        edges = EdgeList(names, ends[::2], ends[1::2], weights, attributes, missing, describe(self.name, self.notes))
        try:
            edges.link_attributes = link_columns(self._links, options, self.name)
        except InputError:  # the graph itself is sound
            edges.warnings.append(f"{self.name}: its links have attributes past the limit, so these are left out.")
        edges.labels, edges.keys, edges.types = labels, keys, self._types if any(self._types) else None
        edges.is_directed = self.is_directed
        return edges

    def _where(self, place: int) -> str:
        return f"{self.name}, {self.unit} {place}"

    def _named(self, ids: list[str], attributes: dict[str, list[Any]]) -> np.ndarray:
        """Labels name the nodes where they all differ and the ids only count the nodes off."""
        keys = [key for key in _LABELS if key in attributes]
        if keys and all((found := _RUNNING_NUMBER.fullmatch(node)) and int(found[1]) <= 2 * len(ids) for node in ids):
            for key in keys:
                labels = [cell_text(label) for label in attributes[key]]
                if labels != ids and len(set(labels) - {""}) == len(ids):
                    attributes.setdefault("file_id", typed_names(ids).tolist())
                    self.notes.append(f"nodes named by {key!r}")
                    return typed_names(labels)
        self.notes.append("nodes named by id")
        return typed_names(ids)


def unescaped(text: str) -> str:
    """Resolve `&amp;` and `&#34;`, but leave a bare `&` as it is."""
    return re.sub(r"&#?\w{1,10};", lambda found: html.unescape(found[0]), text)


def _ranked_labels(labels: list[list[str]]) -> list[tuple[str, ...]]:
    """A node's kind is the commonest of its labels: Person, and not Actor."""
    counts = Counter(chain.from_iterable(labels))
    return [tuple(sorted(set(own), key=lambda label: (-counts[label], label))) or ("",) for own in labels]


def _named_by_properties(
    file: str, file_ids: list[str], labels: list[tuple[str, ...]], attributes: Columns, notes: list[str]
) -> NodeNames:
    """A database's ids mean nothing outside it. Each kind goes by the first property that tells all its nodes apart."""
    holders: dict[str, list[int]] = {own[0]: [] for own in labels}
    for at, own in enumerate(labels):
        for label in holders.keys() & own:
            holders[label].append(at)
    ids, used = [*file_ids], []
    for kind, nodes in holders.items():
        for key in _NAMING_PROPERTIES:
            values = [cell_text(attributes[key][at]) for at in nodes] if key in attributes else []
            if len(set(values) - {""}) == len(nodes):
                used.append(key)
                for at, value in zip(nodes, values, strict=True):
                    ids[at] = value if labels[at][0] == kind else ids[at]
                break
    if used:
        attributes.setdefault("file_id", typed_names(file_ids).tolist())
    notes.append(f"nodes named by {listed(list(dict.fromkeys(used))) if used else 'id'}")
    names, keys = named_by_kind(file, [own[0] for own in labels], ids, True, notes)
    return names, keys if len(set(ids)) < len(ids) else None
