"""From the level that a caller gives to the level of each tenant, and the memberships there."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.jobs.reading.stored_result import communities_in, result_in
from graphdb_comm.jobs.reading.view import View
from graphdb_comm.model.placements import Placements
from graphdb_comm.model.ragged import Lists
from graphdb_comm.results.communities import LEVEL_NAMES
from graphdb_comm.results.result import level_by_tenant


class ChosenLevel(NamedTuple):
    """One number for all, or under `best` and `auto` each tenant's own."""

    number: int  # of the tenants that are not listed
    by_tenant: dict[Any, int]

    @property
    def numbers(self) -> set[int]:
        return {self.number, *self.by_tenant.values()}

    def of(self, tenants: np.ndarray) -> np.ndarray:
        """For each of these names."""
        if not self.by_tenant:
            return np.full(len(tenants), self.number)
        return np.array([self.by_tenant.get(name, self.number) for name in tenants.tolist()], np.int64)

    def lists(self, placements: Placements) -> Lists:
        """The ids of each node's communities, with the scores."""
        if not self.by_tenant:
            return lists_at(placements, self.number)
        by_line = np.zeros(len(placements.lines), np.int64)
        by_line[placements.places] = np.repeat(self.of(placements.tenants), placements.counts)
        return lists_at(placements, by_line)


def is_named(level: Any) -> bool:
    return isinstance(level, str) and level in LEVEL_NAMES


def chosen_level(view: View, level: Any, top: int | None = None) -> ChosenLevel:
    """Finding one by its name reads the view's graph. `top` is the highest number that is allowed."""
    if not is_named(level):
        return ChosenLevel(view.checked_level(level, top), {})
    by_tenant = level_by_tenant(result_in(view), level)
    return ChosenLevel(0, by_tenant) if len(by_tenant) > 1 else ChosenLevel(sum(by_tenant.values()), {})


def lists_at(placements: Placements, level: int | np.ndarray) -> Lists:
    """The ids of each node's communities, with the scores. There may be a level for each of the lines."""
    bottom = communities_in(placements, int(np.max(level, initial=0)))
    cover, ids, _ = bottom.at(level)
    return Lists(cover.counts, ids[cover.communities], bottom.scores_at(level, placements.scores))
