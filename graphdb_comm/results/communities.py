"""A cover with its ids and its ancestry, seen from any level."""

from __future__ import annotations

from numbers import Integral
from typing import Any, Literal, NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.errors import InputError

Level = int | Literal["best", "auto"]
LEVEL_NAMES = ("best", "auto")


class Communities(NamedTuple):
    cover: Cover
    ids: np.ndarray  # by community number
    ancestry: np.ndarray  # of ids

    @property
    def top(self) -> int:
        return int(self.ancestry.shape[1])

    def compact(self) -> Communities:
        """Numbered without gaps, in the order of the ids."""
        used = np.flatnonzero(self.cover.sizes(len(self.ids)))
        used = used[np.argsort(self.ids[used])]
        number = np.zeros(len(self.ids), np.int32)
        number[used] = np.arange(len(used))
        return Communities(self.cover.relabelled(number), self.ids[used].astype(np.int64), self.ancestry[used])

    def at(self, level: int | np.ndarray) -> Communities:
        """With that level as level 0. There may be a level for each community, the same for all of a tenant."""
        if not np.any(level):
            return self
        lines = self._lines_from(level)
        ids, first, host = np.unique(lines[:, 0], return_index=True, return_inverse=True)
        return Communities(self.cover.merged(host), ids, lines[first, 1:])

    def _lines_from(self, level: int | np.ndarray) -> np.ndarray:
        """For each community, its ancestor at that level and those above. The highest stands for any that it lacks."""
        columns = np.reshape(level, (-1, 1)) + np.arange(self.top + 1 - np.min(level))
        return np.take_along_axis(np.column_stack([self.ids, self.ancestry]), columns.clip(max=self.top), axis=1)

    def scores_at(self, level: int | np.ndarray, scores: np.ndarray) -> np.ndarray:
        """A node's score in an upper community is the sum of its scores in the communities under that one."""
        if not np.any(level):
            return scores
        host = np.unique(self._lines_from(level)[:, 0], return_inverse=True)[1]
        _, first, place = np.unique(self.cover.nodes * len(host) + host[self.cover.communities], True, True)
        return np.round(sum_by(place, scores, len(first))[np.argsort(first)], 6)


def checked_level(level: Any, top: int) -> int:
    if isinstance(level, Integral) and not isinstance(level, bool) and 0 <= int(level) <= top:
        return int(level)
    have = (
        f"The levels are 0 to {top}, best and auto" if top else "There is only level 0; detect makes more where it can"
    )
    raise InputError(f"There is no level {level!r}. {have}.")
