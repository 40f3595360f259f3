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
_READ_NEIGHBOURHOODS = """
UNWIND $ids AS id
MATCH (n:Node {id: id})-[r:LINK]-(m)
RETURN collect(n.id) AS starts, collect(m.id) AS ends, collect(coalesce(r.weight, 1.0)) AS weights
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
        trials = {
            "apply 1": _quick(lambda: self._applying(self.analysis, 1)),
            "apply 100": _quick(lambda: self._applying(self.analysis, 100)),
            "apply 1000": lambda: self._applying(self.analysis, 1000),
            "plain 1000": self._plain,
            "sync": self._syncing,
            "sync, idle": self._idling,
        }
        return medians(trials | beside, self.repeats)

    def by_stamps(self) -> dict[str, float]:
        self.db.driver.execute_query("CREATE INDEX FOR ()-[r:LINK]-() ON (r.at)")
        self.db.driver.execute_query("CALL db.awaitIndexes(3600)")
        stamped = self.db.analysis(changed_at="at")
        stamped.sync()

        def trial() -> float:
            seed = 3 * next(self._seeds)  # so that every third change, from the second, is a new link
            self.db.driver.execute_query(_ADD_STAMPED, changes=scattered_changes(self.edges, 300, seed)[1::3])
            return timed(stamped.sync)

        return medians({"sync, by stamps": trial}, self.repeats, warm_ups=2)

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

    def _plain(self) -> float:
        """The least that any client must do for 1,000 changes."""
        changes, run = self.changes(1000), self.db.driver.execute_query
        ids = sorted({node for change in changes for node in change[:2]})
        seconds = timed(lambda: (run(_WRITE_OUTSIDE, changes=changes), run(_READ_NEIGHBOURHOODS, ids=ids)))
        self.analysis.sync()
        return seconds

    def _syncing(self) -> float:
        self.write_outside()
        return timed(self.analysis.sync)

    def _idling(self) -> float:
        self.analysis.sync()  # the round after a write looks once more
        return _quick(lambda: timed(self.analysis.sync))()


def _quick(trial: Trial) -> Trial:
    return lambda: statistics.median(trial() for _ in range(QUICK_REPEATS))
