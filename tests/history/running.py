"""One history, from an empty graph to the check."""

import random
import threading
import time
from collections import Counter
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import psutil

import graphdb_comm as gdc
from tests.history import clients, model


class History:
    """`server` is a LocalServer with an empty graph. It is killed and stopped by turns."""

    def __init__(self, server, *, faults, restart_every, seed, old_lock=False):
        self._server, self._wanted, self._restart_every, self._seed = server, faults, restart_every, seed
        info = server.start()
        self.uri, self.auth = info.uri, (info.user, info.password)
        self.prepare = clients.use_the_old_lock if old_lock else None
        self.model, self.counts, self.faults = model.Model(), Counter(), 0
        self.is_over, self._lock, self._restarted_at = threading.Event(), threading.Lock(), -1e9

    def count(self, what, times=1):
        with self._lock:
            self.counts[what] += times

    def count_fault(self, kind):
        with self._lock:
            self.counts[f"fault: {kind}"] += 1
            self.faults += 1

    def was_restarted_lately(self):
        return time.monotonic() - self._restarted_at < 120

    def run(self):
        """What is wrong with the user's graph. Anything else that is wrong raises."""
        with gdc.connect(self.uri, auth=self.auth) as db:
            model.create(db)
            for name, options in model.ANALYSES.items():
                db.analysis(name, label="Node", relationship="LINK").detect(**options)
        roles = [clients.run_jobs] * 3 + [clients.write_cypher] * 2
        with ThreadPoolExecutor(len(roles)) as pool:
            running = [
                pool.submit(role, self, at, random.Random(f"{self._seed}/{at}")) for at, role in enumerate(roles)
            ]
            try:
                self._disturb(running)
            finally:
                self.is_over.set()
        for client in running:
            client.result()
        with gdc.connect(self.uri, auth=self.auth) as db:
            model.check_analyses(db)
            return self.model.faults(db)

    def _disturb(self, running):
        restarts = 0
        while self.faults < self._wanted and not wait(running, 0.2, FIRST_EXCEPTION).done:
            if self.faults >= (restarts + 0.5) * self._restart_every:
                self._restarted_at = time.monotonic()
                if restarts % 2:
                    self._server.stop()
                else:
                    process = psutil.Process(self._server.status().pid)
                    process.kill()
                    process.wait()
                assert self._server.start().uri == self.uri
                self.count_fault("server stopped" if restarts % 2 else "server killed")
                restarts += 1
                print(f"{self.faults:,} faults so far", flush=True)
