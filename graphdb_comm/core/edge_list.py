"""A graph as its source gave it: named nodes and rows of links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Attributes, Columns, with_labels
from graphdb_comm.core.graph import Graph, build_graph, negative_graph
from graphdb_comm.core.ordering import stable_order
from graphdb_comm.core.snapshot import Links
from graphdb_comm.core.weighing import Weighing


@dataclass
class EdgeList:
    """Rows may repeat, run both ways, be loops or weigh 0. A node needs no row."""

    names: np.ndarray  # each node once, in any order: int64, or object for anything else
    sources: np.ndarray  # positions in `names`
    targets: np.ndarray
    weights: np.ndarray | None  # finite; None makes every linked pair weigh 1
    attributes: Columns = field(default_factory=dict)  # a value or None for each of `names`
    missing_weights: int = 0  # rows of a weighted source that had none, and count as 1
    description: str = ""  # one line on how the source was read
    warnings: list[str] = field(default_factory=list)  # doubts that the caller must see
    link_attributes: Columns = field(default_factory=dict)  # a value or None for each row
    # What a source says of its place in Neo4j, if anything. A node's first label is its kind, and "" is the default.
    labels: list[tuple[str, ...]] | None = None
    types: list[str] | None = None  # of each row
    keys: np.ndarray | None = None  # where each kind has ids of its own: 1 for the node User:1
    is_directed: bool = False  # by its source's word
    listed: np.ndarray | None = None  # the node of each row of its tables of nodes, as a position in `names`

    def ranked(self) -> tuple[np.ndarray, Graph]:
        """The order that sorts `names`, and the graph whose node i is `names[order[i]]`."""
        order = rank_order(self.names)
        rank = inverse(order)
        return order, build_graph(len(order), rank[self.sources], rank[self.targets], self.weights)

    def ranked_signed(self, weighing: Weighing) -> tuple[np.ndarray, Graph, Graph | None]:
        """The same, with the graph of the links that repel."""
        if not weighing.judges_sums or self.weights is None:
            return *self.ranked(), None
        order = rank_order(self.names)
        links = weighing.links(Links(self.sources, self.targets, self.weights).numbered(inverse(order)))
        return order, build_graph(len(order), *links), negative_graph(len(order), *links)

    def without_dropped(self, weighing: Weighing) -> EdgeList:
        """The rows of the pairs that make no link weigh 0."""
        if not weighing.judges_sums or self.weights is None:
            return self
        links, place = weighing.by_pair(Links(self.sources, self.targets, self.weights))
        return replace(self, weights=self.weights * (links.weights != 0)[place])

    def ranked_attributes(self, order: np.ndarray) -> Attributes:
        nodes, links = with_labels(self.attributes, self.link_attributes, self.labels, self.types)
        rank, positions = inverse(order), order.tolist()
        ranked = {name: [values[at] for at in positions] for name, values in nodes.items()}
        rows = slice(None if links else 0)  # a result keeps these, and a large graph has many
        return Attributes(ranked, rank[self.sources[rows]], rank[self.targets[rows]], links)


def full_name(kind: str, key: Any) -> str:
    return f"{kind}:{key}" if kind else str(key)


def name_array(names: Sequence[Any]) -> np.ndarray:
    """Node names as int64 where all are integers that fit, else as the objects that they are."""
    if set(map(type, names)) <= {int}:
        try:
            return np.array(names, np.int64)
        except OverflowError:
            pass
    return np.fromiter(names, object, len(names))


def rank_order(names: np.ndarray) -> np.ndarray:
    """The stable order that sorts node names: numbers, then text, then anything else by its printed form."""
    if names.dtype != object:
        is_plain = names.dtype == np.int64 and names.min(initial=0) >= 0
        return stable_order(names) if is_plain else np.argsort(names, kind="stable")
    values = names.tolist()
    keys = values if set(map(type, values)) <= {str} else [_sort_key(value) for value in values]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def inverse(order: np.ndarray) -> np.ndarray:
    """Where each item lands when they are taken in this order."""
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank


def _sort_key(name: Any) -> tuple[int, Any]:
    if isinstance(name, Real):
        return 0, name
    return (1, name) if isinstance(name, str) else (2, repr(name))
