"""The communities of all levels under their parents, while an update rearranges them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graphdb_comm.core.cover import Cover


@dataclass(eq=False)
class Tree:
    """One numbering serves all levels here: level 0's numbers come first, and an upper one stands `offset` later."""

    cover: Cover
    offset: int
    parent: np.ndarray
    churn: np.ndarray
    volume: np.ndarray
    is_due: np.ndarray
    is_partial: np.ndarray  # has members that are not loaded
    was_moved: np.ndarray  # has another parent than before

    def add_parent(self, children: np.ndarray | int) -> int:
        """A new one, which starts under the grandparent of the first of these and has yet to choose."""
        number, was = len(self.parent), self.parent[np.ravel(children)[0]]
        for name, value in {"parent": self.parent[was] if was >= 0 else -1, "is_due": True}.items():
            setattr(self, name, np.append(getattr(self, name), value))
        for name in ("churn", "volume", "is_partial", "was_moved"):
            column = getattr(self, name)
            setattr(self, name, np.append(column, np.zeros(1, column.dtype)))
        self.parent[children], self.was_moved[children] = number, True
        return number

    def parents_of(self, numbers: np.ndarray) -> np.ndarray:
        """-1 stays."""
        return np.where(numbers >= 0, self.parent[numbers], -1)

    def own_numbers(self, *columns: np.ndarray) -> np.ndarray:
        """These numbers side by side, with upper communities by their own numbers, and -1 for any other."""
        return np.maximum(np.array(columns, np.int64).reshape(len(columns), self.offset).T - self.offset, -1)

    def ancestry(self, width: int) -> np.ndarray:
        columns, below = [], np.arange(self.offset)
        for _ in range(width):
            columns.append(below := self.parents_of(below))
        return self.own_numbers(*columns)
