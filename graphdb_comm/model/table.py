"""Columns that change in place, and remember what they held."""

from __future__ import annotations

import mmap
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from types import SimpleNamespace
from typing import Any

import numpy as np

from graphdb_comm.core.ordering import distinct

NO_ROWS = np.zeros(0, np.int64)
_LONG_COLUMN = 2**16


def with_room(length: int) -> int:
    """The size of an array that is to grow."""
    return length + length // 8 + 64


class RowSet:
    """Rows that are added in any order, and sorted only when they are read."""

    def __init__(self) -> None:
        self._sorted, self._added = NO_ROWS, list[np.ndarray]()

    def add(self, rows: np.ndarray) -> None:
        self._added.append(rows)

    def rows(self) -> np.ndarray:
        if self._added:
            self._sorted, self._added = distinct(np.concatenate([self._sorted, *self._added])), []
        return self._sorted

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Inside, it has only the rows that are added there."""
        earlier, self._sorted, self._added = (self._sorted, self._added), NO_ROWS, []
        try:
            yield
        finally:
            earlier[1].extend([self._sorted, *self._added])
            self._sorted, self._added = earlier


class UndoableTable:
    """`now` has the columns, and `was` has them as of the last `commit`. Both run on past `count`, with blanks."""

    def __init__(self, blanks: Mapping[str, Any]) -> None:
        self._blanks, self._capacity = blanks, 0
        self.count = self.committed_count = 0
        self.now, self.was = (SimpleNamespace(**{name: _blank(it, 0) for name, it in blanks.items()}) for _ in range(2))
        self._touched = RowSet()
        self._written: set[str] = set()
        self.add(0)

    def add(self, count: int) -> np.ndarray:
        """Blank rows."""
        first, self.count = self.count, self.count + count
        if self.count >= self._capacity:  # so there is always a blank row, which the index -1 finds
            self._capacity = with_room(self.count)
            for columns in map(vars, (self.now, self.was)):
                for name, old in columns.items():
                    columns[name] = _blank(self._blanks[name], self._capacity, old.dtype)
                    columns[name][:first] = old[:first]
        self.touch(rows := np.arange(first, self.count))
        return rows

    def image(self) -> dict[str, np.ndarray]:
        return {name: column[: self.count] for name, column in vars(self.now).items()}

    def adopt(self, count: int, column: Callable[[str], np.ndarray]) -> None:
        """Take the columns of an image as they are. Each call gives an array of its own, with room to spare."""
        self.now, self.was = (SimpleNamespace(**{name: column(name) for name in self._blanks}) for _ in range(2))
        for name, values in (*vars(self.now).items(), *vars(self.was).items()):
            if self._blanks[name] != 0:
                values[count:] = self._blanks[name]
        self.count, self.committed_count, self._capacity = count, count, len(values)

    def truncate(self, count: int) -> None:
        self.set(np.arange(count, self.count), **self._blanks)
        self.count = count

    def set(self, rows: np.ndarray, **values: Any) -> None:
        self.touch(rows, *values)
        for name, value in values.items():
            if len(rows) and getattr(value, "dtype", None) == "O" != getattr(self.now, name).dtype:
                for columns in map(vars, (self.now, self.was)):
                    columns[name] = columns[name].astype(object)
            getattr(self.now, name)[rows] = value

    def touch(self, rows: np.ndarray, *written: str) -> None:
        """For what a kernel writes."""
        if len(rows):
            self._touched.add(rows)
            self._written.update(written)

    def touched(self) -> np.ndarray:
        """The rows that may differ from what they were, in order."""
        rows = self._touched.rows()
        return rows[: np.searchsorted(rows, self.count)]

    def apart(self) -> AbstractContextManager[None]:
        """Inside, `touched` and `changed` know only the rows that are touched there."""
        return self._touched.apart()

    def changed(self, *names: str) -> np.ndarray:
        """The rows that differ in these columns, or in any."""
        rows = self.touched()
        differs = rows >= self.committed_count if not names else np.zeros(len(rows), np.bool_)
        for name in self._written.intersection(names or self._blanks):
            differs |= getattr(self.now, name)[rows] != getattr(self.was, name)[rows]
        return rows[differs]

    def take(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        return {name: column[rows] for name, column in vars(self.now).items()}

    def commit(self) -> None:
        self._copy(self.now, self.was)
        self.committed_count = self.count

    def rollback(self) -> None:
        self._copy(self.was, self.now)
        self.count = self.committed_count

    def _copy(self, source: SimpleNamespace, target: SimpleNamespace) -> None:
        rows = self.touched() if self._written else NO_ROWS
        for name in self._written:
            getattr(target, name)[rows] = getattr(source, name)[rows]
        self._touched, self._written = RowSet(), set()


def _blank(value: Any, length: int, dtype: Any = None) -> np.ndarray:
    """Long columns of zeros take no memory until they are written, and most graphs leave half of them unwritten."""
    dtype = np.dtype(dtype or np.array(value).dtype)
    if value != 0:
        return np.full(length, value, dtype)
    if dtype.hasobject or length < _LONG_COLUMN:
        return np.zeros(length, dtype)
    # np.zeros would clear memory that was freed before, and so keep hold of it.
    return np.frombuffer(mmap.mmap(-1, length * dtype.itemsize, access=mmap.ACCESS_COPY), dtype)
