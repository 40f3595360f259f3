"""A graph as its source gave it: named nodes and rows of links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from graphdb_comm.core.graph import Graph, build_graph


@dataclass
class EdgeList:
    """Rows may repeat, run both ways, be loops or weigh 0. A node needs no row."""

    names: np.ndarray  # each node once, in any order: int64, or object for anything else
    sources: np.ndarray  # positions in `names`
    targets: np.ndarray
    weights: np.ndarray | None  # finite and not negative; None makes every linked pair weigh 1
    attributes: dict[str, list[Any]] = field(default_factory=dict)  # a value or None for each of `names`
    missing_weights: int = 0  # rows of a weighted source that had none, and count as 1
    description: str = ""  # one line on how the source was read

    def ranked(self) -> tuple[np.ndarray, Graph]:
        """The order that sorts `names`, and the graph whose node i is `names[order[i]]`."""
        order = rank_order(self.names)
        rank = inverse(order)
        return order, build_graph(len(order), rank[self.sources], rank[self.targets], self.weights)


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
        return np.argsort(names, kind="stable")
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
