"""A list of targets with values for each node, changed at the cost of that list."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.model.table import UndoableTable

_ROWS_AT_ONCE = 100_000  # bounds the scratch memory of a gather


class Lists(NamedTuple):
    """Those of some nodes, one after another."""

    counts: np.ndarray
    targets: np.ndarray  # int32
    values: np.ndarray

    @property
    def owners(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def take(self, rows: np.ndarray) -> Lists:
        slots = positions_in(offsets_of(self.counts)[rows], self.counts[rows])
        return Lists(self.counts[rows], self.targets[slots], self.values[slots])

    def differ(self, other: Lists, tolerance: float | None = 0.0) -> np.ndarray:
        """Flags the lists that the other has otherwise. With no tolerance, the values do not count."""
        differs = self.counts != other.counts
        alike = np.flatnonzero(~differs)
        one, two = (self.take(alike), other.take(alike)) if differs.any() else (self, other)
        slots = one.targets != two.targets
        if tolerance is not None:
            slots |= np.abs(one.values - two.values) > tolerance * one.values
        if slots.any():
            differs[alike[one.owners[slots]]] = True
        return differs

    def have_moved(self, other: Lists) -> np.ndarray:
        """Of memberships, flags those that the other has with another primary community, or in other ones."""

        def in_order(lists: Lists) -> Lists:
            is_further = np.diff(lists.owners, prepend=-1) == 0
            return lists._replace(targets=lists.targets[np.lexsort((lists.targets, is_further, lists.owners))])

        return in_order(self).differ(in_order(other), tolerance=None)

    def plain(self) -> list[list[int]]:
        targets = self.targets.tolist()
        return [targets[start:stop] for start, stop in pairwise(offsets_of(self.counts).tolist())]


class Ragged:
    """A new list goes at the end of the heap, so the old one stays there until the next `commit`."""

    def __init__(self) -> None:
        self.index = UndoableTable({"start": 0, "count": np.int32(0)})
        self.targets, self.values = np.zeros(0, np.int32), np.zeros(0)
        self.used = self.entries = 0  # of the heap, and of the lists
        self._committed_used = self.committed_entries = 0
        self._in_order = 0  # the heap is in node order, with no gaps, for as long as it ends here

    def heap(self, *, was: bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For kernels: each list's start and count, and the targets."""
        index = self.index.was if was else self.index.now
        return index.start, index.count, self.targets

    def counts(self, nodes: np.ndarray | slice, *, was: bool = False) -> np.ndarray:
        return self.heap(was=was)[1][nodes]

    def of(self, nodes: np.ndarray, *, was: bool = False) -> Lists:
        starts, counts, _ = self.heap(was=was)
        starts, counts = starts[nodes], counts[nodes]
        if len(nodes) <= _ROWS_AT_ONCE:
            slots = positions_in(starts, counts)
            return Lists(counts, self.targets[slots], self.values[slots])
        offsets = offsets_of(counts)
        lists = Lists(counts, np.empty(offsets[-1], np.int32), np.empty(offsets[-1]))
        for at in range(0, len(nodes), _ROWS_AT_ONCE):
            part = self.of(nodes[at : at + _ROWS_AT_ONCE], was=was)
            place = slice(offsets[at], offsets[at] + len(part.targets))
            lists.targets[place], lists.values[place] = part.targets, part.values
        return lists

    def whole(self) -> Lists:
        """Of all nodes, with no copy where the heap is in order."""
        if self.used == self.entries == self._in_order:
            return Lists(self.counts(slice(self.index.count)), self.targets[: self.used], self.values[: self.used])
        return self.of(np.arange(self.index.count))

    def replace(self, nodes: np.ndarray, lists: Lists) -> None:
        """The nodes rise. An empty heap takes the arrays themselves."""
        count = len(lists.targets)
        if not self.used:
            self.targets, self.values, self._in_order = lists.targets.astype(np.int32, copy=False), lists.values, count
        elif count:
            self.make_room(count)
            self.targets[self.used : self.used + count], self.values[self.used : self.used + count] = lists[1:]
        self.appended(nodes, lists.counts)

    def image(self) -> dict[str, np.ndarray]:
        heap: dict[str, np.ndarray] = {"targets": self.targets[: self.used], "values": self.values[: self.used]}
        return {**self.index.image(), **heap, "fill": np.array([self.used, self.entries, self._in_order])}

    def adopt(self, count: int, column: Callable[[str], np.ndarray]) -> None:
        self.index.adopt(count, column)
        self.targets, self.values = column("targets"), column("values")
        self.used, self.entries, self._in_order = column("fill")[:3].tolist()
        self._committed_used, self.committed_entries = self.used, self.entries

    def make_room(self, count: int) -> None:
        if self.used + count > len(self.targets):
            size = (self.used + count) * 3 // 2 + 4096  # pages that nothing reaches take no memory
            for name in ("targets", "values"):
                old = getattr(self, name)
                setattr(self, name, np.empty(size, old.dtype))
                getattr(self, name)[: self.used] = old[: self.used]

    def appended(self, nodes: np.ndarray, counts: np.ndarray) -> None:
        """Take what has been put at the end of the heap for the lists of these nodes."""
        offsets = offsets_of(counts)
        self.entries += int(offsets[-1] - self.counts(nodes).sum())
        self.index.set(nodes, start=self.used + offsets[:-1], count=counts)
        self.used += int(offsets[-1])

    def changed(self) -> np.ndarray:
        nodes = self.index.changed("start", "count")
        return nodes[self.of(nodes).differ(self.of(nodes, was=True))] if len(nodes) else nodes

    def commit(self) -> None:
        if self.used > self.entries * 3 // 2 + 65_536:
            lists, self.used = self.whole(), 0
            self.replace(np.arange(self.index.count), lists)
        self.index.commit()
        self._committed_used, self.committed_entries = self.used, self.entries

    def rollback(self) -> None:
        self.index.rollback()
        self.used, self.entries = self._committed_used, self.committed_entries
        if self._in_order > self.used:  # the heap was empty, and its arrays belong to somebody else
            self.targets, self.values, self._in_order = np.zeros(0, np.int32), np.zeros(0), 0
