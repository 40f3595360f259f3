"""The partitions that an update is working on. Each tenant is one, and an analysis without tenants has a single one."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from graphdb_comm.model.table import UndoableTable


class Focus:
    """A full run may take many partitions at once. A repair takes one, and reads its totals here."""

    def __init__(
        self, table: UndoableTable, tenants: np.ndarray, nodes_of: Callable[[np.ndarray], np.ndarray], first_new: int
    ) -> None:
        self._table, self._nodes_of = table, nodes_of
        self.tenants = tenants  # their rows, in order
        self.first_new = first_new  # the communities from this row on are made for them in this update

    @cached_property
    def nodes(self) -> np.ndarray:
        return self._nodes_of(self.tenants)

    @property
    def volume(self) -> float:
        return float(self.total("volume"))

    @property
    def resolutions(self) -> tuple[float, ...]:
        return self.total("resolutions") or ()

    @property
    def start_resolution(self) -> float:
        return float(self.total("start_resolution"))

    @property
    def has_negative(self) -> bool:
        return bool(self.total("negative_ends"))

    @property
    def negative_unit(self) -> float:
        """Divided by this, the product of two negative strengths is the weight that chance would give."""
        return math.sqrt(self.total("negative_volume"))

    @property
    def changed_share(self) -> float:
        """The links that have changed since the last full run, over those that it had before this update."""
        return float(2 * self.total("changed_links") / max(self._table.was.link_ends[self.tenants[0]], 1))

    def total(self, column: str) -> Any:
        (row,) = self.tenants
        return getattr(self._table.now, column)[row]

    def add(self, column: str, amount: float) -> None:
        self._table.set(self.tenants, **{column: self.total(column) + amount})
