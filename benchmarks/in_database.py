"""The product and GDS on one server."""

from __future__ import annotations

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import pandas as pd
import psutil

import graphdb_comm as gdc
from benchmarks import gds, start_up
from benchmarks.graphs import COMPARED, HUGE, MAIN, TENFOLD, Dataset
from benchmarks.in_memory import RESOLUTIONS, accuracy, best_accuracy
from benchmarks.proxy import delaying_proxy
from benchmarks.timing import medians, timed
from benchmarks.updates import Updates
from graphdb_comm.runtime.folders import HOME_VARIABLE
from graphdb_comm.server import ServerInfo

ROUND_TRIP_SECONDS = 0.020
_MERGE_BATCH = 10_000

_FORGET_LEIDEN = "MATCH (n:Node) CALL (n) { REMOVE n.leiden } IN TRANSACTIONS OF 20000 ROWS"
_MERGE_BY_KEY = """
UNWIND $rows AS row
MERGE (a:Copy {id: row[0]}) MERGE (b:Copy {id: row[1]})
MERGE (a)-[r:Copy]->(b) SET r.weight = row[2]
"""
_JOBS = {
    "apply 1": "analysis().apply({changes})",
    "sync": "analysis(changed_at='').sync()",
    "first detect": "analysis('peak', label='Node', relationship='LINK').detect()",
}
_WITH_PEAK = """
import sys, graphdb_comm as gdc
gdc.connect(sys.argv[1]).{job}
# Not getrusage, which would count the parent's peak too.
print(1024 * next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def measure(name: str, data: Dataset, repeats: int, *, is_quick: bool, is_scored: bool) -> dict[str, object]:
    with gds.database() as (db, info):
        return _Run(db, info, data, repeats).all(name, is_quick=is_quick, is_scored=is_scored)


class _Run:
    def __init__(self, db: gdc.Database, info: ServerInfo, data: Dataset, repeats: int) -> None:
        self.db, self.info, self.data, self.repeats = db, info, data, repeats
        self.analysis = db.analysis(label="Node", relationship="LINK")
        self.updates, self.weight = Updates(db, data.edges, repeats), "weight" if "weight" in data.edges else None
        self.server_seconds: dict[str, list[float]] = defaultdict(list)

    def all(self, name: str, *, is_quick: bool, is_scored: bool) -> dict[str, object]:
        data, is_main = self.data, name == MAIN and not is_quick
        seconds = {"first load": timed(lambda: self.db.load(data.edges))}
        results: dict[str, object] = {"edges": len(data.edges), "seconds": seconds}
        detects: dict[str, dict[str, bool]] = {"detect, no levels": {"levels": False}} if is_main else {}
        if name in COMPARED:
            detects["detect, lean"] = {"lean": True}
        full_runs = {run: partial(self.first_detect, run, **it) for run, it in (detects | {"detect": {}}).items()}
        repeats, warm_ups = (1, 0) if name in HUGE else (self.repeats, 1 if is_quick else 2)
        seconds |= medians({"gds": self.leiden} | full_runs, repeats, warm_ups)
        for run, spent in self.server_seconds.items():
            seconds[f"{run}, server's CPU"] = statistics.median(spent[warm_ups:])
        results["stored bytes"] = self.analysis.status()["own_bytes"]
        if data.truth is not None:  # the rest is not asked of the star, each of whose links ends at the hub
            if is_scored:
                results["accuracy"] = self.accuracy(data.truth)
            seconds |= self.updates.measure({"gds, beside updates": self.leiden} if name in COMPARED else {})
        if is_main:
            seconds |= self.updates.without_levels() | start_up.commands(self.info, self.repeats)
            results["far away"] = self.far_away()
        if data.truth is not None:
            seconds |= self.updates.by_stamps()
        if sys.platform == "linux" and not is_quick:
            self.in_new_process("apply 1")  # it brings the model's file up to date
            results["new process"] = {job: self.in_new_process(job) for job in _JOBS}
            if name in TENFOLD:
                results["new process"]["no copy"] = self.without_copy()
                results["new process"]["unlinked"] = self.with_unlinked_node()
        if is_main:
            with tempfile.TemporaryDirectory() as folder:
                seconds |= self.loading(Path(folder) / "edges.csv")
        return results

    def leiden(self) -> float:
        with self.db.driver.session() as session:
            session.run(_FORGET_LEIDEN).consume()
        with self.counting_server_cpu("gds"):
            return gds.leiden_write(self.db.driver, "Node", "LINK", weight=self.weight)

    def first_detect(self, run: str, **settings: bool) -> float:
        self.analysis.drop()
        with self.counting_server_cpu(run):
            return timed(lambda: self.analysis.detect(**settings))

    @contextmanager
    def counting_server_cpu(self, run: str) -> Iterator[None]:
        """Of all the server's threads, so Java's compiler and garbage collector count too."""
        server = psutil.Process(self.info.pid)
        before = server.cpu_times()
        yield
        after = server.cpu_times()
        self.server_seconds[run].append(after.user - before.user + after.system - before.system)

    def in_new_process(self, job: str) -> dict[str, float]:
        """Its seconds, and its peak memory in bytes."""
        code = _WITH_PEAK.format(job=_JOBS[job].format(changes=self.updates.changes(1)))
        command, outputs = [sys.executable, "-c", code, str(self.info.credentials_file)], []
        seconds = timed(lambda: outputs.append(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
        return {"seconds": seconds, "peak": json.loads(outputs[0])}

    def without_copy(self) -> dict[str, float]:
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, {HOME_VARIABLE: folder}):
            return self.in_new_process("apply 1")

    def with_unlinked_node(self) -> dict[str, float]:
        self.db.analysis("peak").drop()
        self.db.driver.execute_query("CREATE (:Node {id: -1})")
        return self.in_new_process("first detect")

    def accuracy(self, truth: pd.DataFrame) -> dict[str, dict[str, float]]:
        leiden = partial(gds.leiden_memberships, self.db.driver, "Node", "LINK", self.weight)
        return {
            "msc": accuracy(self.analysis.memberships(), truth),
            "gds leiden": best_accuracy(leiden([1.0]), truth),
            "gds leiden, tuned": best_accuracy(leiden(RESOLUTIONS), truth),
            "gds sllpa": accuracy(gds.sllpa_memberships(self.db.driver, "Node", "LINK"), truth),
        }

    def far_away(self) -> dict[str, dict[str, float]]:
        """Median round trips and seconds of each operation, through a proxy that delays them."""
        auth = self.info.user, self.info.password
        with delaying_proxy(self.info.uri, ROUND_TRIP_SECONDS) as proxy, gdc.connect(proxy.uri, auth=auth) as db:
            analysis, nodes = db.analysis(), iter(self.data.edges["source"][::997].tolist())
            operations: dict[str, Callable[[], object]] = {
                "apply 1": lambda: analysis.apply(self.updates.changes(1)),
                "apply 100": lambda: analysis.apply(self.updates.changes(100)),
                "sync": lambda: (self.updates.write_outside(), analysis.sync()),
                "sync, idle": analysis.sync,
                "detect, with nothing to write": analysis.detect,
                "explain": lambda: analysis.explain(next(nodes)),
                "around": lambda: analysis.around(next(nodes)),
                "status": analysis.status,
            }
            results = {}
            for name, operation in operations.items():
                operation()
                proxy.take()
                trials = [{"seconds": timed(operation), **vars(proxy.take())} for _ in range(self.repeats)]
                results[name] = pd.DataFrame(trials).median().to_dict()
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

        return medians({"load": loading, "merge": merging}, 1, warm_ups=0)
