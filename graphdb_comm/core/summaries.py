"""The stored summaries of some communities, as columns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_BLANK_ROW = (-1, 0, 0.0, 0.0, 0, -1, 0.0, None, -1)


class Summaries(NamedTuple):
    """Sorted by id. Level 0 and the upper levels each leave some columns empty."""

    ids: np.ndarray
    size: np.ndarray
    volume: np.ndarray
    churn: np.ndarray  # at level 0 since it was built; above, since it last chose its parent
    level: np.ndarray
    parent: np.ndarray  # above level 0; -1 for none
    parent_churn: np.ndarray  # at level 0, since it last chose its parent
    name: np.ndarray  # objects
    ancestors: np.ndarray  # at level 0: a row of ids from the parent up, filled with -1

    @staticmethod
    def of_lower(rows: Sequence[Sequence[Any]]) -> Summaries:
        """From rows of id, size, volume, churn, name, ancestors and parent churn."""
        ids, size, volume, churn, names, lists, parent_churn = zip(*rows, strict=True) if rows else [()] * 7
        lines = [line or () for line in lists]
        depth = np.fromiter(map(len, lines), np.int64, len(lines))
        ancestors = np.full((len(ids), depth.max(initial=0)), -1)
        ancestors[np.arange(ancestors.shape[1]) < depth[:, None]] = np.fromiter(chain.from_iterable(lines), np.int64)
        own = {"parent_churn": np.nan_to_num(np.array(parent_churn, np.float64)), "ancestors": ancestors}
        return Summaries.of_columns(ids, size, volume, churn, name=np.fromiter(names, object, len(ids)), **own)

    @staticmethod
    def of_upper(rows: Sequence[Sequence[Any]]) -> Summaries:
        """From rows of id, size, volume, churn, level and parent."""
        ids, size, volume, churn, level, parents = zip(*rows, strict=True) if rows else [()] * 6
        parent = np.array([-1 if id is None else id for id in parents], np.int64)
        return Summaries.of_columns(ids, size, volume, churn, level=np.array(level, np.int64), parent=parent)

    @staticmethod
    def of_columns(ids: ArrayLike, size: ArrayLike, volume: ArrayLike, churn: ArrayLike, **more: Any) -> Summaries:
        return _blank(ids, size, volume, churn)._replace(**more)._sorted()

    def _sorted(self) -> Summaries:
        """Of two rows with one id, the first stays."""
        if (self.ids[1:] > self.ids[:-1]).all():
            return self
        order = np.argsort(self.ids, kind="stable")  # quick, as the ids come in a few sorted runs
        return self.take(order[np.append(True, np.diff(self.ids[order]) > 0)])

    def take(self, rows: np.ndarray) -> Summaries:
        return Summaries(*(column.take(rows, axis=0) for column in self))

    def updated(self, newer: Summaries) -> Summaries:
        return _joined(newer, self)._sorted() if len(newer.ids) else self

    def of(self, ids: np.ndarray) -> Summaries:
        """A row for each id, in their order. It is blank, with size 0, where there is no summary."""
        rows = self.rows_of(ids)
        if not len(self.ids):
            return _blank(ids, *np.zeros((3, len(ids))))
        taken, blank = self.take(rows), np.flatnonzero(rows < 0)
        for column, value in zip(taken, _BLANK_ROW, strict=True):
            column[blank] = value
        return taken._replace(ids=ids)

    def rows_of(self, ids: np.ndarray) -> np.ndarray:
        """-1 where there is no summary."""
        if not len(self.ids):
            return np.full(len(ids), -1)
        rows = np.minimum(np.searchsorted(self.ids, ids), len(self.ids) - 1)
        return np.where(self.ids[rows] == ids, rows, -1)

    def without(self, ids: Sequence[int]) -> Summaries:
        return self.take(np.flatnonzero(~np.isin(self.ids, ids))) if ids else self

    @property
    def depth(self) -> np.ndarray:
        return (self.ancestors >= 0) @ np.ones(self.ancestors.shape[1], np.int64)  # a sum along short rows is slow

    def ancestry(self, width: int | None = None) -> np.ndarray:
        """By default as wide as most lists of ancestors. One of another length is taken for unknown."""
        depth = self.depth
        width = int(np.bincount(depth[depth > 0], minlength=1).argmax()) if width is None else width
        return np.where((depth == width)[:, None], _widened(self.ancestors, width)[:, :width], -1)


class SummaryChanges(NamedTuple):
    read: Summaries  # all that the job has read
    rows: Summaries  # the new and the changed
    ended_ids: list[int]

    @property
    def after(self) -> Summaries:
        return self.read.updated(self.rows).without(self.ended_ids)


def _blank(ids: ArrayLike, size: ArrayLike, volume: ArrayLike, churn: ArrayLike) -> Summaries:
    count, numbers = np.size(ids), (np.array(volume, np.float64), np.array(churn, np.float64))
    rest = np.zeros(count, np.int64), np.full(count, -1), np.zeros(count), np.full(count, None), np.full((count, 0), -1)
    return Summaries(np.array(ids, np.int64), np.array(size, np.int64), *numbers, *rest)


def _widened(ancestors: np.ndarray, width: int) -> np.ndarray:
    lacking = width - ancestors.shape[1]
    return np.hstack([ancestors, np.full((len(ancestors), lacking), -1)]) if lacking > 0 else ancestors


def _joined(*parts: Summaries) -> Summaries:
    width = max(part.ancestors.shape[1] for part in parts)
    alike = [part._replace(ancestors=_widened(part.ancestors, width)) for part in parts]
    return Summaries(*map(np.concatenate, zip(*alike, strict=True)))


NO_SUMMARIES = _blank((), (), (), ())
