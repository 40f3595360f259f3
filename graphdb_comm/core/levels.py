"""Communities of communities, as flat arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover


class Levels(NamedTuple):
    """What stands above a cover, which is level 0. `Levels()` has no upper level."""

    parents: tuple[np.ndarray, ...] = ()  # int32; parents[l][c] is the parent of level l's community c, -1 if unused
    resolutions: tuple[float, ...] = ()  # resolutions[l] is the gamma of level l + 1
    start_resolution: float = 0.0  # that of level 0, where `start_level` has made it of an upper one

    @property
    def top(self) -> int:
        """The number of the highest level."""
        return len(self.parents)

    def ancestors(self, communities: np.ndarray, level: int) -> np.ndarray:
        """The communities at `level` that hold these of level 0. A -1 stays."""
        for parent in self.parents[:level]:
            communities = np.append(parent, np.int32(-1))[communities]
        return communities

    def cover_at(self, cover: Cover, level: int) -> Cover:
        """Each node's ancestors at `level`, without repeats and the primary one first."""
        return cover.merged(self.ancestors(np.arange(cover.limit), level)) if level else cover

    def above(self, level: int) -> Levels:
        """With that one as level 0."""
        return Levels(self.parents[level:], self.resolutions[level:], self.resolutions[level - 1]) if level else self
