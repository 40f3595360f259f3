"""Indexes into the model that are built when first asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.ordering import distinct, stable_order
from graphdb_comm.model.table import NO_ROWS, UndoableTable

_MOST_ADDED = 30_000  # before an index is built again
_NO_PAIRS = np.zeros((2, 0), np.int32)
_NO_CODE = -(2**63)


class Below:
    """What stands below each community: its members, or its children. It may list too much, so its callers check."""

    def __init__(self, committed_pairs: Callable[[], tuple[np.ndarray, np.ndarray]]) -> None:
        """`committed_pairs` gives the communities, and what stood below each at the last `commit`."""
        self._committed_pairs = committed_pairs
        self._built: tuple[np.ndarray, np.ndarray] | None = None
        self._later, self._added = _NO_PAIRS, [_NO_PAIRS]  # those committed since it was built, and the rest

    def add(self, communities: np.ndarray, items: np.ndarray) -> None:
        self._added.append(np.array([communities, items], np.int32))

    def of(self, communities: np.ndarray) -> np.ndarray:
        if self._built is None:
            above, items = self._committed_pairs()
            self._built = offsets_of(np.bincount(above)), items[stable_order(above.astype(np.int64))]
        if len(self._added) > 1:
            self._added = [np.hstack(self._added)]
        (offsets, items), recent = self._built, (self._later, self._added[0])
        listed = communities[communities < len(offsets) - 1]
        slots = positions_in(offsets[listed], offsets[listed + 1] - offsets[listed])
        is_asked = np.zeros(
            max(it.max(initial=0) for it in (communities, *(above for above, _ in recent))) + 2, np.bool_
        )
        is_asked[communities] = True
        return distinct(np.concatenate([items[slots], *(added[is_asked[above]] for above, added in recent)]))

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Inside, it lacks what has been added outside since the last `commit`."""
        earlier, self._added = self._added, [_NO_PAIRS]
        try:
            yield
        finally:
            earlier += self._added
            self._added = earlier

    def tidy(self) -> None:
        """After a `commit` or a `rollback`."""
        if self._built is None or sum(it.shape[1] for it in (self._later, *self._added)) > _MOST_ADDED:
            self._built, self._later = None, _NO_PAIRS
        else:
            self._later = np.hstack([self._later, *self._added])
        self._added = [_NO_PAIRS]


class Lookup:
    """The rows of a table by their value in one column. Several may have the same, as the keys of several tenants do.

    It is a sorted copy of the column as committed, and a short list of the rows that have changed since.
    """

    def __init__(self, table: UndoableTable, column: str, group_column: str = "") -> None:
        self._table, self._column, self._group_column = table, column, group_column
        self._index: _Index | None = None

    def find(self, values: np.ndarray, groups: np.ndarray | None = None) -> np.ndarray:
        """For each value its row, in that group if any are given, or -1. Of several rows, it is the latest."""
        kinds, row_kinds, rows = self._matches(values)
        if groups is not None:
            row_groups = getattr(self._table.now, self._group_column)[rows]
            kinds, row_kinds = kinds << 32 | groups.astype(np.int64) + 1, row_kinds << 32 | row_groups + 1
        order = np.lexsort((rows, row_kinds))
        places = np.searchsorted(row_kinds[order], kinds, "right") - 1
        return np.where(np.append(row_kinds[order], -1)[places] == kinds, np.append(rows[order], -1)[places], -1)

    def all(self, values: np.ndarray) -> np.ndarray:
        """All rows that have any of the values, in order."""
        return distinct(self._matches(values)[2])

    def commit(self) -> None:
        """Just before the table commits."""
        if index := self._index:
            rows = self._changed()
            if len(index.later_rows) + len(rows) > _MOST_ADDED or index.dtype != self._values.dtype:
                self._index = None
            elif len(rows):
                index.later_codes = np.append(index.later_codes, index.codes_of(self._values[rows], adding=True))
                index.later_rows = np.append(index.later_rows, rows)

    @property
    def _values(self) -> np.ndarray:
        return getattr(self._table.now, self._column)

    def _changed(self) -> np.ndarray:
        rows, before = self._table.touched(), getattr(self._table.was, self._column)
        return rows[(rows >= self._table.committed_count) | (self._values[rows] != before[rows])] if len(rows) else rows

    def _matches(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A number for each value, the same for equal ones. Then those numbers beside the rows that have them."""
        table, index, changed = self._table, self._index, self._changed()
        if index is None or index.dtype != self._values.dtype:
            index = self._index = _Index(getattr(table.was, self._column)[: table.committed_count])
        later_codes = np.append(index.later_codes, index.codes_of(self._values[changed], adding=True))
        codes, first, kinds = np.unique(index.codes_of(values), return_index=True, return_inverse=True)
        starts = np.searchsorted(index.codes, codes)
        counts, places = np.searchsorted(index.codes, codes, "right") - starts, np.searchsorted(codes, later_codes)
        is_asked = (places < len(codes)) & (np.append(codes, 0)[places] == later_codes)
        rows = np.append(index.rows[positions_in(starts, counts)], np.append(index.later_rows, changed)[is_asked])
        row_kinds = np.append(np.repeat(np.arange(len(codes)), counts), places[is_asked])
        is_current = self._values[rows] == values[first[row_kinds]]
        return kinds, row_kinds[is_current], rows[is_current]


class _Index:
    """An integer is its own code, which takes a tenth of a dict's memory."""

    def __init__(self, column: np.ndarray) -> None:
        self.dtype, self._code_of = column.dtype, dict[Any, int]()
        codes = self.codes_of(column, adding=True)
        self.rows = np.argsort(codes, kind="stable")
        self.codes, self.later_codes, self.later_rows = codes[self.rows], NO_ROWS, NO_ROWS

    def codes_of(self, values: np.ndarray, *, adding: bool = False) -> np.ndarray:
        if object not in (self.dtype, values.dtype):
            return values.astype(np.int64, copy=False)
        code_of, listed = self._code_of, values.tolist()
        if self.dtype != object:
            codes = [it if type(it) in (int, float) and abs(it) < 2**63 and it % 1 == 0 else _NO_CODE for it in listed]
        elif adding:
            codes = [code_of.setdefault(it, len(code_of)) for it in listed]
        else:
            codes = [code_of.get(it, _NO_CODE) for it in listed]
        return np.fromiter(codes, np.int64, len(codes))
