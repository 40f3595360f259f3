"""Indexes into the model that are built when first asked. They may list too much, so their callers check."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.ordering import distinct, stable_order
from graphdb_comm.model.table import UndoableTable

_MOST_ADDED = 30_000  # before an index is built again


class Below:
    """What stands below each community: its members, or its children."""

    def __init__(self, committed_pairs: Callable[[], tuple[np.ndarray, np.ndarray]]) -> None:
        """`committed_pairs` gives the communities, and what stood below each at the last `commit`."""
        self._committed_pairs = committed_pairs
        self._built: tuple[np.ndarray, np.ndarray] | None = None
        self._added = [np.zeros((2, 0), np.int32)]

    def add(self, communities: np.ndarray, items: np.ndarray) -> None:
        self._added.append(np.array([communities, items], np.int32))

    def of(self, communities: np.ndarray) -> np.ndarray:
        if self._built is None:
            above, items = self._committed_pairs()
            self._built = offsets_of(np.bincount(above)), items[stable_order(above.astype(np.int64))]
        (offsets, items), (above, added) = self._built, self._joined()
        listed = communities[communities < len(offsets) - 1]
        slots = positions_in(offsets[listed], offsets[listed + 1] - offsets[listed])
        is_asked = np.zeros(max(above.max(initial=0), communities.max(initial=0)) + 2, np.bool_)
        is_asked[communities] = True
        return distinct(np.append(items[slots], added[is_asked[above]]))

    def _joined(self) -> np.ndarray:
        if len(self._added) > 1:
            self._added = [np.hstack(self._added)]
        return self._added[0]

    def tidy(self) -> None:
        """After a `commit` or a `rollback`."""
        if self._built is None or self._joined().shape[1] > _MOST_ADDED:
            self._built, self._added = None, [np.zeros((2, 0), np.int32)]


class ByName:
    """The nodes by their names. Integers are searched in sorted order, which takes a tenth of a dict's memory."""

    def __init__(self, nodes: UndoableTable) -> None:
        self._nodes = nodes
        self._sorted: tuple[np.ndarray, np.ndarray] | None = None
        self._others: dict[Any, int] = {}

    def add(self, names: np.ndarray, nodes: np.ndarray) -> None:
        if self._sorted is not None:
            self._others.update(zip(names.tolist(), nodes.tolist(), strict=True))

    def forget(self) -> None:
        self._sorted, self._others = None, {}

    def find(self, names: np.ndarray) -> np.ndarray:
        """-1 for a name that no node has."""
        held = self._nodes.now.name[: self._nodes.count]
        if not len(held):
            return np.full(len(names), -1)
        if self._sorted is None:
            order = np.argsort(held, kind="stable") if held.dtype != object else np.zeros(0, np.int64)
            self._sorted = held[order].astype(np.int64), np.append(order, -1)
            self._others = {} if len(order) else dict(zip(held.tolist(), range(len(held)), strict=True))
        numbers = names
        if names.dtype == object:
            whole = (it if type(it) in (int, float) and -(2**63) <= it < 2**63 else 0 for it in names.tolist())
            numbers = np.fromiter(whole if len(self._sorted[0]) else [0] * len(names), np.int64)
        found = self._sorted[1][np.searchsorted(self._sorted[0], numbers)]
        if self._others:
            open_rows = np.flatnonzero(~self._are_named(held, found, names))
            found[open_rows] = [self._others.get(name, -1) for name in names[open_rows].tolist()]
        return np.where(self._are_named(held, found, names), found, -1)

    @staticmethod
    def _are_named(held: np.ndarray, nodes: np.ndarray, names: np.ndarray) -> np.ndarray:
        return (nodes >= 0) & (nodes < len(held)) & (held.take(nodes, mode="clip") == names)
