"""The product and GDS on one server, whose transaction memory is capped at 256 MB."""

from __future__ import annotations

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import graphdb_comm as gdc
from benchmarks import gds
from benchmarks.changes import scattered_changes
from benchmarks.graphs import MAIN, Dataset
from benchmarks.in_memory import accuracy
from benchmarks.proxy import delaying_proxy
from benchmarks.timing import medians, timed
from graphdb_comm.server import ServerInfo

SETTINGS = {"db.memory.transaction.max": "256m"}
ROUND_TRIP_SECONDS = 0.020
QUICK_REPEATS = 5  # in each round, of what takes milliseconds
_SLLPA_EDGES = 1_100_000  # it takes many minutes beyond this
_WARM_AT_ONCE_EDGES = 5_000_000  # one run of this size warms the server
_MERGE_BATCH = 10_000

_WRITE_OUTSIDE = """
UNWIND $changes AS change
MATCH (a:Node {id: change[0]}), (b:Node {id: change[1]})
MERGE (a)-[r:LINK]-(b) SET r.weight = change[2]
WITH r WHERE r.weight = 0 DELETE r
"""
_FORGET_LEIDEN = "MATCH (n:Node) CALL (n) { REMOVE n.leiden } IN TRANSACTIONS OF 20000 ROWS"
_MERGE_BY_KEY = """
UNWIND $rows AS row
MERGE (a:Copy {id: row[0]}) MERGE (b:Copy {id: row[1]})
MERGE (a)-[r:Copy]->(b) SET r.weight = row[2]
"""
_PEAK_OF_A_RUN = """
import sys, graphdb_comm as gdc
gdc.connect(sys.argv[1]).analysis("peak", label="Node", relationship="LINK").detect()
# Not getrusage, which would count the parent's peak too.
print(1024 * next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def measure(name: str, data: Dataset, repeats: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        server = gds.gds_server(Path(folder) / "server", SETTINGS)
        try:
            info = server.start()
            with gdc.connect(info.credentials_file) as db:
                return _Run(db, info, data, repeats).all(is_main=name == MAIN, folder=Path(folder))
        finally:
            server.stop()


class _Run:
    def __init__(self, db: gdc.Database, info: ServerInfo, data: Dataset, repeats: int) -> None:
        self.db, self.info, self.data, self.repeats = db, info, data, repeats
        self.analysis = db.analysis(label="Node", relationship="LINK")
        self.seeds = itertools.count(1)

    def all(self, *, is_main: bool, folder: Path) -> dict[str, object]:
        data = self.data
        first_load = timed(lambda: self.db.load(data.edges))
        seconds = self.full_runs() | {"first load": first_load}
        results: dict[str, object] = {"edges": len(data.edges), "seconds": seconds}
        if data.truth is not None:  # the rest is not asked of the star, each of whose links ends at the hub
            results["accuracy"] = self.accuracy(data.truth)
            seconds |= self.updates(beside_gds=is_main)
        if sys.platform == "linux":
            command = [sys.executable, "-c", _PEAK_OF_A_RUN, str(self.info.credentials_file)]
            results["peak bytes"] = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        if is_main:
            results["far away"] = self.far_away()
            seconds |= self.loading(folder / "edges.csv")
        return results

    def full_runs(self) -> dict[str, float]:
        """The server's compiler speeds both sides up over several runs, so they are timed early on and again after."""
        trials = {"gds": self.leiden, "detect": self.first_detect}
        early = medians(trials, self.repeats)
        warm = medians(trials, self.repeats, warm_ups=0) if len(self.data.edges) < _WARM_AT_ONCE_EDGES else early
        return warm | {f"{name}, early": seconds for name, seconds in early.items()}

    def leiden(self) -> float:
        with self.db.driver.session() as session:
            session.run(_FORGET_LEIDEN).consume()
        weight = "weight" if "weight" in self.data.edges else None
        return gds.leiden_write(self.db.driver, "Node", "LINK", weight=weight)

    def first_detect(self) -> float:
        self.analysis.drop()
        return timed(self.analysis.detect)

    def accuracy(self, truth: pd.DataFrame) -> dict[str, dict[str, float]]:
        found = {"msc": self.analysis.memberships(), "gds leiden": gds.leiden_memberships(self.db.driver)}
        if len(self.data.edges) < _SLLPA_EDGES:
            found["gds sllpa"] = gds.sllpa_memberships(self.db.driver, "Node", "LINK")
        return {name: accuracy(memberships, truth) for name, memberships in found.items()}

    def changes(self, count: int) -> list[tuple[int, int, float]]:
        return scattered_changes(self.data.edges, count, next(self.seeds))

    def write_outside(self) -> None:
        self.db.driver.execute_query(_WRITE_OUTSIDE, changes=self.changes(100))

    def updates(self, *, beside_gds: bool) -> dict[str, float]:
        def applying(count: int, analysis: Callable[[], gdc.Analysis]) -> Callable[[], float]:
            def trial() -> float:
                changes = self.changes(count)
                return timed(lambda: analysis().apply(changes))

            return lambda: statistics.median(trial() for _ in range(QUICK_REPEATS))

        def syncing() -> float:
            self.write_outside()
            return timed(self.analysis.sync)

        trials = {
            "apply 1": applying(1, lambda: self.analysis),
            "apply 100": applying(100, lambda: self.analysis),
            "apply 100, new": applying(100, lambda: gdc.connect(self.db.driver).analysis()),
            "sync": syncing,
        }
        return medians(trials | ({"gds, beside updates": self.leiden} if beside_gds else {}), self.repeats)

    def far_away(self) -> dict[str, dict[str, float]]:
        """Median round trips and seconds of each operation, through a proxy that delays them."""
        auth = self.info.user, self.info.password
        with delaying_proxy(self.info.uri, ROUND_TRIP_SECONDS) as proxy, gdc.connect(proxy.uri, auth=auth) as db:
            analysis, nodes = db.analysis(), iter(self.data.edges["source"][::997].tolist())
            operations: dict[str, Callable[[], object]] = {
                "apply 1": lambda: analysis.apply(self.changes(1)),
                "apply 100": lambda: analysis.apply(self.changes(100)),
                "sync": lambda: (self.write_outside(), analysis.sync()),
                "detect": analysis.detect,
                "explain": lambda: analysis.explain(next(nodes)),
                "around": lambda: analysis.around(next(nodes)),
                "status": analysis.status,
            }
            results = {}
            for name, operation in operations.items():
                operation()
                proxy.take()
                trials = [(timed(operation), proxy.take().round_trips) for _ in range(self.repeats)]
                results[name] = pd.DataFrame(trials, columns=["seconds", "round trips"]).median().to_dict()
        return results

    def loading(self, path: Path) -> dict[str, float]:
        """Each run fills a label and a type of its own."""
        self.data.edges.to_csv(path, index=False)
        driver, labels = self.db.driver, (f"Copy{number}" for number in itertools.count())

        def loading() -> float:
            label = next(labels)
            return timed(lambda: self.db.load(path, label=label, relationship=label))

        def merge_by_key(label: str) -> None:
            rows = list(pd.read_csv(path).itertuples(index=False, name=None))
            for at in range(0, len(rows), _MERGE_BATCH):
                driver.execute_query(_MERGE_BY_KEY.replace("Copy", label), rows=rows[at : at + _MERGE_BATCH])

        def merging() -> float:
            label = next(labels)
            driver.execute_query(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
            return timed(lambda: merge_by_key(label))

        return medians({"load": loading, "merge": merging}, self.repeats)
