"""From an edge list to the nodes and relationships that `load` writes. All the checks come before any write."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graphdb_comm.core.attributes import Columns, merged_rows, moved_aside, with_labels
from graphdb_comm.core.edge_list import EdgeList, full_name, name_array, rank_order
from graphdb_comm.core.snapshot import HEAVIEST, Links
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.graph.keys import check_new_key
from graphdb_comm.store.graph.selection import (
    DEFAULT_KEY,
    DEFAULT_LABEL,
    DEFAULT_TYPE,
    DEFAULT_WEIGHT,
    OWN_LABELS,
    OWN_TYPES,
    as_names,
)

T = TypeVar("T")

FULL_ID = "full_id"  # the property that tells User:1 from Device:1


class Relationships(NamedTuple):
    links: Links  # each pair once, as its first row ran
    attributes: Columns


class LoadPlan(NamedTuple):
    keys: np.ndarray
    attributes: Columns
    nodes: dict[tuple[str, ...], np.ndarray]  # their positions, by their labels; the key is unique under the first
    relationships: dict[str, Relationships]  # by type
    shares_keys: bool  # between nodes of different labels

    @property
    def labels(self) -> list[str]:
        return sorted({labels[0] for labels in self.nodes})

    @property
    def label_count(self) -> int:
        """The nodes as Neo4j counts them label by label, where one may count twice."""
        kinds = set(self.labels)
        return sum(len(kinds.intersection(labels)) * len(nodes) for labels, nodes in self.nodes.items())

    @property
    def has_kinds(self) -> bool:
        return len(self.labels) > 1 and FULL_ID in self.attributes


def plan_load(edges: EdgeList, label: str | None, type: str | None, key: str) -> LoadPlan:
    """A `label` or a `type` takes the place of the source's own, which then become attributes."""
    attributes, link_attributes = with_labels(
        edges.attributes, edges.link_attributes, edges.labels if label else None, edges.types if type else None
    )
    is_users = _users_nodes(edges)
    order = rank_order(edges.names)
    order = order[is_users[order]]
    positions = order.tolist() if attributes or edges.labels else []
    attributes = {name: [values[at] for at in positions] for name, values in attributes.items()}
    labels = None
    if edges.labels and not label:
        labels = [(own[0] or DEFAULT_LABEL, *own[1:]) for own in map(edges.labels.__getitem__, positions)]
    keys, attributes = _keys(edges, order, labels, attributes, key)
    nodes = _grouped(labels, len(keys), (label or DEFAULT_LABEL,))

    rank = np.full(len(edges.names), -1, np.int64)
    rank[order] = np.arange(len(order))
    types = None if type or edges.types is None else [own or DEFAULT_TYPE for own in edges.types]
    link_attributes = moved_aside(link_attributes, [DEFAULT_WEIGHT])
    relationships = {
        its_type: _relationships(edges, rank, rows, link_attributes)
        for its_type, rows in _grouped(types, len(edges.sources), type or DEFAULT_TYPE).items()
        if its_type not in OWN_TYPES
    }
    for its_labels in nodes:
        as_names(its_labels, "label")
    as_names(relationships, "relationship type")
    for name in (*attributes, *link_attributes):
        if not name or "\0" in name:
            raise InputError(f"Neo4j cannot store the attribute {name!r}. Rename it.")
    shares_keys = len(nodes) > 1 and len(set(map(str, keys.tolist()))) < len(keys)
    return LoadPlan(keys, attributes, nodes, relationships, shares_keys)


def _users_nodes(edges: EdgeList) -> np.ndarray:
    """The export of a whole database holds its analyses too."""
    if not edges.labels:
        return np.ones(len(edges.names), bool)
    is_users = np.array([set(labels).isdisjoint(OWN_LABELS) for labels in edges.labels])
    if own := int((~is_users).sum()):
        log.warning("Left out: %s that graphdb-comm had written for itself.", counted(own, "node"))
    return is_users


def _keys(
    edges: EdgeList, order: np.ndarray, labels: list[tuple[str, ...]] | None, attributes: Columns, key: str
) -> tuple[np.ndarray, Columns]:
    """The value of the key for each node, and the attributes that stand beside it."""
    keys = edges.names[order]
    own = attributes.get(key)
    is_key = own is not None and all(isinstance(value, str | int) for value in own) and len(set(own)) == len(own)
    if own and is_key and edges.labels and key != DEFAULT_KEY:
        keys = name_array(own)  # in a graph with labels, the key is a property that the nodes have
    elif labels and edges.keys is not None and _are_unique_by_label(edges.keys[order].tolist(), labels):
        keys = name_array(edges.keys[order].tolist())
        if key != FULL_ID:
            kinds = ("" if own[0] == DEFAULT_LABEL else own[0] for own in labels)
            attributes = moved_aside(attributes, [FULL_ID]) | {FULL_ID: list(map(full_name, kinds, keys.tolist()))}
    if keys.dtype == object:
        for name in keys.tolist():
            check_new_key(name)
    if own is None:
        return keys, attributes
    if all(value in (None, name) or str(value) == str(name) for value, name in zip(own, keys.tolist(), strict=True)):
        return keys, {name: values for name, values in attributes.items() if name != key}
    kept = moved_aside(attributes, [key])
    log.warning("The attribute %r is kept as %r, since the key has its name.", key, *(kept.keys() - attributes.keys()))
    return keys, kept


def _are_unique_by_label(keys: list[Any], labels: list[tuple[str, ...]]) -> bool:
    kinds = {own[0] for own in labels}
    pairs = [(label, key) for key, own in zip(keys, labels, strict=True) for label in own if label in kinds]
    return len(set(pairs)) == len(pairs)


def _grouped(values: Sequence[T] | None, count: int, otherwise: T) -> dict[T, np.ndarray]:
    """The positions of each value."""
    if not values:
        return {otherwise: np.arange(count)}
    groups: dict[T, list[int]] = {}
    for at, value in enumerate(values):
        groups.setdefault(value, []).append(at)
    return {value: np.array(positions) for value, positions in groups.items()}


def _relationships(edges: EdgeList, rank: np.ndarray, rows: np.ndarray, attributes: Columns) -> Relationships:
    sources, targets = rank[edges.sources[rows]], rank[edges.targets[rows]]
    weights = np.ones(len(rows)) if edges.weights is None else edges.weights[rows]
    kept = (sources != targets) & (weights != 0) & (sources >= 0) & (targets >= 0)
    rows, sources, targets, weights = rows[kept], sources[kept], targets[kept], weights[kept]
    pairs = np.minimum(sources, targets) * len(rank) + np.maximum(sources, targets)
    _, first, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
    summed = np.ones(len(first)) if edges.weights is None else np.bincount(pair_of, weights, len(first))
    if (np.abs(summed) > HEAVIEST).any():
        raise InputError(f"A weight is over the limit of {HEAVIEST:g}. Scale the weights down, or use --unweighted.")
    own = {name: [values[row] for row in rows.tolist()] for name, values in attributes.items()}
    return Relationships(Links(sources[first], targets[first], summed), merged_rows(own, pair_of, len(first)))
