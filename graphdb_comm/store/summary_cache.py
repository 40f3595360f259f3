"""The summaries that a process has read or written, so that its next update need not read them again.

Only a job that holds the lease changes a summary, and it then changes the analysis's state too. So they hold for as
long as that state does.
"""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

import numpy as np

from graphdb_comm.core.summaries import NO_SUMMARIES, Summaries

if TYPE_CHECKING:
    from graphdb_comm.live.plan import Plan
    from graphdb_comm.store.state import AnalysisState

LOWER, UPPER = range(2)
MOST_ROWS = 250_000  # of each part, at about 130 bytes


class KnownSummaries:
    """Those of one state of an analysis."""

    def __init__(self, parts: tuple[Summaries, ...] = (NO_SUMMARIES, NO_SUMMARIES), *, are_all: bool = False) -> None:
        self._parts, self.are_all, self._lock = list(parts), are_all, threading.Lock()

    def among(self, part: int, ids: np.ndarray) -> Summaries:
        with self._lock:
            rows = self._parts[part].rows_of(ids)
            return self._parts[part].take(rows[rows >= 0])

    def descendants(self, upper_ids: list[int]) -> list[int] | None:
        """None unless all summaries are known."""
        with self._lock:
            lower = self._parts[LOWER]
            rows = np.nonzero(np.isin(lower.ancestors, upper_ids))[0]
            return lower.ids[rows].tolist() if self.are_all else None

    def learn(self, part: int, newer: Summaries) -> None:
        with self._lock:
            known = self._parts[part]
            rows = known.rows_of(newer.ids)
            if (rows >= 0).all() and newer.ancestors.shape[1] == known.ancestors.shape[1]:
                for column, values in zip(known, newer, strict=True):  # in place, so that a small update stays small
                    column[rows] = values
            elif len(known.ids) + len(newer.ids) <= MOST_ROWS:
                self._parts[part] = known.updated(newer)
            else:
                self._parts[part], self.are_all = NO_SUMMARIES, False

    def handed_on(self, plan: Plan) -> KnownSummaries:
        """Those of the state after the plan. They leave this one, in which another thread may still be learning."""
        with self._lock:
            parts, are_all = self._parts, self.are_all
            self._parts, self.are_all = [NO_SUMMARIES, NO_SUMMARIES], False
        changes = plan.summaries, plan.levels.summaries
        if plan.is_whole:
            later = KnownSummaries(are_all=True)
        else:
            kept = (part.without(its.ended_ids) for part, its in zip(parts, changes, strict=True))
            later = KnownSummaries(tuple(kept), are_all=are_all)
        for part, its in enumerate(changes):
            later.learn(part, its.after if plan.is_whole else its.rows)
        return later


class SummaryCache:
    """Of one analysis."""

    def __init__(self) -> None:
        self._latest = "", KnownSummaries()

    def at(self, state: AnalysisState | None) -> KnownSummaries:
        if not state or state.unfinished:
            return KnownSummaries()
        latest = self._latest
        if latest[0] != state.identity:
            latest = self._latest = state.identity, KnownSummaries()
        return latest[1]

    def follow(self, previous: AnalysisState | None, plan: Plan, state: AnalysisState) -> None:
        """Once the plan is written."""
        self._latest = state.identity, self.at(previous).handed_on(plan)
