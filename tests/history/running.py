"""One history, from an empty graph to the check."""

import copy
import itertools
import random
import shutil
import threading
import time
from collections import Counter
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager

import neo4j
import psutil

import graphdb_comm as gdc
from tests.combinations.options import of_the_graph, of_the_run
from tests.history import clients, expected, turns
from tests.history.checking import check_analysis
from tests.history.processes import Job, WarmParent

UPSETS = ("server killed", "backup taken", "server stopped", "backup restored")
_ROLES = [clients.run_jobs] * 3 + [clients.write_cypher] * 2 + [turns.take_turns]
_WARMING = [
    Job("one", "detect", {"write": False}),
    Job("one", "apply", {"changes": [(0, node, 99) for node in range(10, 30)] + [(-1, -2, 1)], "dry_run": True}),
    *(Job(name, "sync", {"scan": True, "dry_run": True}) for name in ("one", "tenants", "shared")),
]


class History:
    """`server` is a LocalServer with an empty graph. After every so many faults, the next of `upsets` befalls it."""

    def __init__(self, server, *, faults, upset_every, seed, upsets=UPSETS, old_lock=False):
        self._server, self._wanted, self._upset_every, self._seed = server, faults, upset_every, seed
        info, self._upsets = server.start(), upsets
        self.uri, self.auth = info.uri, (info.user, info.password)
        self._prepare = [clients.checkpoint_often, *[clients.use_the_old_lock] * old_lock]
        self.graph, self.counts, self.faults, self._differences = expected.ExpectedGraph(), Counter(), 0, []
        self._lock, self._restarted_at = threading.Condition(), -1e9
        self._is_over, self._is_paused, self._waiting = False, False, 0
        self._data, self._backup = server.home / "neo4j" / "data", server.home / "backup"

    def count(self, what, times=1):
        with self._lock:
            self.counts[what] += times

    def count_fault(self, kind):
        with self._lock:
            self.counts[f"fault: {kind}"] += 1
            self.faults += 1

    def acknowledge(self, changes):
        with self._lock:
            self.graph.acknowledge(changes)
            self.counts["acknowledged changes"] += len(changes)

    def made(self):
        with self._lock:
            return sorted(self.graph.made)

    def steps(self):
        """A client's steps. It has nothing in doubt between two, and waits there during a backup or a restore."""
        for step in itertools.count():
            with self._lock:
                self._waiting += 1
                self._lock.wait_for(lambda: self._is_over or not self._is_paused)
                self._waiting -= 1
            if self._is_over:
                return
            yield step

    def was_restarted_lately(self):
        return time.monotonic() - self._restarted_at < 120

    def despite_restarts(self, repeatable, *arguments):
        while True:
            try:
                return repeatable(*arguments)
            except (neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                if not self.was_restarted_lately():
                    raise
                time.sleep(1)

    def run(self):
        """What is wrong with the user's graph. Anything else that is wrong raises."""
        with gdc.connect(self.uri, auth=self.auth) as db:
            expected.create(db)
            for name, options in expected.ANALYSES.items():
                db.analysis(name, **of_the_graph(options)).detect(**of_the_run(options))
            self.versions = turns.create(db)
        with (
            WarmParent(self.uri, self.auth, _WARMING, self._prepare) as self.parent,
            ThreadPoolExecutor(len(_ROLES)) as pool,
        ):
            self._running = [
                pool.submit(role, self, at, random.Random(f"{self._seed}/{at}")) for at, role in enumerate(_ROLES)
            ]
            try:
                self._disturb()
            finally:
                with self._lock:
                    self._is_over = True
                    self._lock.notify_all()
        for client in self._running:
            client.result()
        self._check_graph()
        for name, options in (expected.ANALYSES | {turns.NAME: turns.OPTIONS}).items():
            check_analysis(self.uri, self.auth, name, options)
        return self._differences

    def _check_graph(self):
        with gdc.connect(self.uri, auth=self.auth) as db:
            self._differences += self.graph.differences(db)

    def _disturb(self):
        for number, upset in enumerate(itertools.cycle(self._upsets), 1):
            due = min(number * self._upset_every, self._wanted)
            self._wait_until(lambda due=due: self.faults >= due)
            if due == self._wanted:
                return
            if upset.startswith("server"):
                with self._down(is_killed=upset == "server killed"):
                    pass
            elif upset == "backup restored":
                self._restore()
            else:
                self._back_up(is_frozen=upset == "snapshot taken")
            self.count_fault(upset)
            print(f"{self.faults:,} faults so far: {upset}", flush=True)

    def _wait_until(self, condition):
        while not condition():
            for client in wait(self._running, 0.05, FIRST_EXCEPTION).done:
                client.result()

    def _back_up(self, *, is_frozen):
        with self._paused(), self._frozen() if is_frozen else self._down(is_killed=False):
            shutil.copytree(self._data, self._backup)
            self._backed_up = copy.deepcopy((self.graph, self.versions))

    def _restore(self):
        """The clients' processes live on, with models of versions that the database will number again."""
        with self._paused():
            self._check_graph()  # or what went wrong since the backup would go with it
            with self._down(is_killed=True):
                shutil.rmtree(self._data)
                shutil.move(self._backup, self._data)
            self.graph, self.versions = self._backed_up

    @contextmanager
    def _paused(self):
        with self._lock:
            self._is_paused = True
        self._wait_until(lambda: self._waiting == len(_ROLES))
        yield
        with self._lock:
            self._is_paused = False
            self._lock.notify_all()

    @contextmanager
    def _frozen(self):
        """As for a snapshot of the disk, which spares a start."""
        process = psutil.Process(self._server.status().pid)
        process.suspend()
        try:
            yield
        finally:
            process.resume()

    @contextmanager
    def _down(self, *, is_killed):
        self._restarted_at = time.monotonic()
        if is_killed:
            process = psutil.Process(self._server.status().pid)
            process.kill()
            process.wait()
        else:
            self._server.stop()
        yield
        assert self._server.start().uri == self.uri
