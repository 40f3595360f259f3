"""One writer an analysis: a lease that expires, is renewed while the job works, and is checked by every write."""

from __future__ import annotations

import json
import math
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import neo4j
import psutil

from graphdb_comm.errors import BusyError, Error, InputError
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.session.connection import Connection, Tags, record_of
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.locks import NO_LOCKS, Locks, LockWatch
from graphdb_comm.store.session.migrations import current_format
from graphdb_comm.store.session.statements import statement, together

LENGTH_VARIABLE = "GRAPHDB_COMM_LEASE_SECONDS"
_POLL_SECONDS = 0.25

FREED = dict.fromkeys(("lease_token", "lease_holder", "lease_until"))  # the changes that give the lease back


def lease_seconds() -> float:
    with suppress(ValueError):
        if 0 < (seconds := float(os.environ.get(LENGTH_VARIABLE) or 30)) < math.inf:
            return seconds
    raise InputError(f"{LENGTH_VARIABLE} must be a number of seconds above 0.")


class Lease:
    """A context manager. With no `wait`, it waits just long enough to outlast the lease of a job that has died."""

    def __init__(self, connection: Connection, name: str, wait: float | None) -> None:
        self.connection, self.name = connection, name
        self._seconds = lease_seconds()
        self._wait = self._seconds + 2 if wait is None else wait
        self._token = uuid.uuid4().hex
        self._over, self._renewing = threading.Event(), threading.Thread(target=self._keep_alive, daemon=True)
        self.stored: dict[str, Any] = {}  # the analysis node's properties when the lease began

    def __enter__(self) -> Lease:
        deadline, dead_token, announced = time.monotonic() + self._wait, self._token, False
        holder = json.dumps({"host": socket.gethostname(), "pid": os.getpid(), "space": _process_space()})
        self.connection.bookmarks.forget()
        while True:
            self.stored = self.connection.run(
                statement("lease/acquire"),
                holder=holder,
                dead_token=dead_token,
                format=current_format(),
                **self._terms(),
            )["analysis"]
            token = self.stored.get("lease_token")
            if token == self._token:
                self._renewing.start()
                self._watch = LockWatch(self.connection)
                return self
            if token != dead_token and _has_died(self.stored):
                dead_token = token
                continue
            if time.monotonic() >= deadline:
                raise BusyError(f"{holder_of(self.stored)} holds {self.name!r}. Try again later, or raise --wait.")
            if not announced:
                log.info("Waiting up to %g s: %s holds %r.", self._wait, holder_of(self.stored), self.name)
                announced = True
            time.sleep(_POLL_SECONDS)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if not self._over.is_set():
            self._over.set()
            # A lease that cannot be given back runs out by itself.
            with suppress(Error):
                self.connection.run_briefly(statement("lease/release"), name=self.name, token=self._token)
        self._watch.close()
        self._renewing.join()

    def _terms(self) -> dict[str, Any]:
        return {"name": self.name, "token": self._token, "milliseconds": int(self._seconds * 1000)}

    def _keep_alive(self) -> None:
        while not self._over.wait(self._seconds / 4):
            with suppress(Error):  # the next write finds out
                self.connection.run_briefly(statement("lease/renew"), lease=self._terms() | {"changes": {}})

    def write(
        self,
        statements: list[str],
        parameters: dict[str, Any],
        *,
        first: Callable[[neo4j.Transaction], dict[str, Any]] | None = None,
        locks: Locks = NO_LOCKS,
        changes: dict[str, Any] | None = None,
        check: Callable[[Any], None] | None = None,
        went_in: Callable[[], bool] = lambda: False,
    ) -> Any:
        """Run the statements, and set `changes` on the analysis, in a transaction that commits only under the lease.

        `first` runs before them in the same transaction, gives further parameters, and may still add to `changes`.
        `check` sees the record, and raises to roll back. `went_in` is asked about a lost commit whose stamp a later
        write has replaced.
        """
        stamp = uuid.uuid4().hex

        def work(transaction: neo4j.Transaction) -> Any:
            more = first(transaction) if first else {}
            terms = self._terms() | {"changes": (changes or {}) | {"lease_write": stamp}}
            text = together([*statements, statement("lease/renew")])
            record = record_of(transaction, text, parameters | more | {"name": self.name, "lease": terms})
            if not record["held"]:
                raise self._lost()
            if check:
                check(record)
            return record

        def is_in() -> bool:
            found = self.connection.run_locking(statement("lease/last_write"), {"name": self.name})
            return bool(found and found["stamp"] == stamp) or went_in()

        record = self._watch.giving_way(lambda tags: self.connection.write(work, tags, is_in), locks)
        if changes and "lease_token" in changes:
            self._over.set()
        return record

    def write_beside_others(
        self, statements: list[str], parameters: dict[str, Any], *, repeatable: bool, locks: Locks = NO_LOCKS
    ) -> Any:
        """The same with no lock on the analysis, so that batches commit in parallel.

        A `repeatable` batch is committed by the server straight after the check, without waiting for this job. It
        must be under the `unfinished` mark: a job that takes over at that very moment then writes all nodes again.
        """
        text, values = together([*statements, statement("lease/require")]), parameters | {"lease": self._terms()}

        def write(tags: Tags) -> Any:
            if repeatable:
                return self.connection.run_locking(text, values, tags)
            return self.connection.write(lambda transaction: record_of(transaction, text, values), tags)

        try:
            return self._watch.giving_way(write, locks)
        except StatementError as error:
            raise self._lost() if error.code == "ArithmeticError" else error from None

    def _lost(self) -> BusyError:
        return BusyError(f"This job stalled past its lease on {self.name!r}, and has stopped. Run it again.")


def holder_of(stored: dict[str, Any]) -> str:
    holder = _holder(stored)
    return f"Another job (process {holder['pid']} on {holder.get('host')})" if "pid" in holder else "Another job"


def _holder(stored: dict[str, Any]) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(stored.get("lease_holder", "{}")))
    return {}


def _process_space() -> str:
    """Tells apart containers and boots that share a host name but not their process ids."""
    with suppress(OSError), open("/proc/sys/kernel/random/boot_id") as boot:
        return boot.read().strip() + os.readlink("/proc/self/ns/pid")
    return str(uuid.getnode())


def _has_died(stored: dict[str, Any]) -> bool:
    """Whether the holder ran here and is gone. A wrong yes is safe: the holder's next write is refused."""
    holder = _holder(stored)
    if (holder.get("host"), holder.get("space")) != (socket.gethostname(), _process_space()):
        return False
    try:
        return bool(psutil.Process(holder["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True
    except psutil.Error:
        return False
