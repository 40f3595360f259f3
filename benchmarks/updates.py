"""Keeping an analysis current: `apply`, and `sync` after other programs' writes."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Callable

import pandas as pd

import graphdb_comm as gdc
from benchmarks.changes import scattered_changes
from benchmarks.timing import medians, timed

QUICK_REPEATS = 5  # in each round, of what takes milliseconds

_WRITE_OUTSIDE = """
UNWIND $changes AS change
MATCH (a:Node {id: change[0]}), (b:Node {id: change[1]})
MERGE (a)-[r:LINK]-(b) SET r.weight = change[2]
WITH r WHERE r.weight = 0 DELETE r
"""
_ADD_STAMPED = """
UNWIND $changes AS change
MATCH (a:Node {id: change[0]}), (b:Node {id: change[1]})
CREATE (a)-[:LINK {weight: change[2], at: datetime()}]->(b)
"""

Trial = Callable[[], float]


class Updates:
    def __init__(self, db: gdc.Database, edges: pd.DataFrame, repeats: int) -> None:
        self.db, self.edges, self.repeats = db, edges, repeats
        self.analysis, self._seeds = db.analysis(), itertools.count(1)

    def changes(self, count: int) -> list[tuple[int, int, float]]:
        return scattered_changes(self.edges, count, next(self._seeds))

    def write_outside(self) -> None:
        self.db.driver.execute_query(_WRITE_OUTSIDE, changes=self.changes(100))

    def measure(self, beside: dict[str, Trial]) -> dict[str, float]:
        return self.applies({"sync": self._syncing, "sync, idle": self._idling} | beside)

    def applies(self, beside: dict[str, Trial] | None = None) -> dict[str, float]:
        trials = {
            "apply 1": _quick(lambda: self._applying(self.analysis, 1)),
            "apply 100": _quick(lambda: self._applying(self.analysis, 100)),
            "apply 1000": lambda: self._applying(self.analysis, 1000),
        }
        return medians(trials | (beside or {}), self.repeats)

    def by_stamps(self) -> dict[str, float]:
        self.db.driver.execute_query("CREATE INDEX FOR ()-[r:LINK]-() ON (r.at)")
        self.db.driver.execute_query("CALL db.awaitIndexes(3600)")
        stamped = self.db.analysis(changed_at="at")
        stamped.sync()

        def new_links() -> list[tuple[int, int, float]]:
            seed = 3 * next(self._seeds)  # so that every third change, from the second, is a new link
            return [link for link in scattered_changes(self.edges, 300, seed)[1::3] if link[0] != link[1]]

        def syncing() -> float:
            self.db.driver.execute_query(_ADD_STAMPED, changes=new_links())
            return timed(stamped.sync)

        def applying() -> float:
            changes = new_links()
            return timed(lambda: stamped.apply(changes))

        return medians({"sync, by stamps": syncing, "apply of the same": applying}, 2 * self.repeats, warm_ups=2)

    def without_levels(self) -> dict[str, float]:
        flat = self.db.analysis("flat", label="Node", relationship="LINK")
        flat.detect(levels=False)
        trials = {
            "apply 100, with levels": _quick(lambda: self._applying(self.analysis, 100)),
            "apply 100, no levels": _quick(lambda: self._applying(flat, 100)),
        }
        seconds = medians(trials, self.repeats)
        flat.drop()
        self.analysis.sync()
        return seconds

    def _applying(self, analysis: gdc.Analysis, count: int) -> float:
        changes = self.changes(count)
        return timed(lambda: analysis.apply(changes))

    def _syncing(self) -> float:
        self.write_outside()
        return timed(self.analysis.sync)

    def _idling(self) -> float:
        self.analysis.sync()  # the round after a write looks once more
        return _quick(lambda: timed(self.analysis.sync))()


def _quick(trial: Trial) -> Trial:
    return lambda: statistics.median(trial() for _ in range(QUICK_REPEATS))
