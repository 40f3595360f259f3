"""Giving way to other clients' transactions.

Of two transactions in a deadlock, Neo4j fails the one with fewer locks, which is never a batch of ours. So a write that
has to wait for another client is ended, waits for the locks one at a time while it holds no other, and starts again.
Where other clients hold locks already, a job's first writes wait in that way before they begin. Asking the
server about that would be a good part of a small update, which therefore asks only if the database was last found busy.
"""

from __future__ import annotations

import itertools
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from graphdb_comm.core.element_ids import lock_rank
from graphdb_comm.errors import BusyError, Error
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.session import connection as connections
from graphdb_comm.store.session.connection import OWN_TAGS, Connection, Tags
from graphdb_comm.store.session.driver_errors import TransactionEnded
from graphdb_comm.store.session.statements import statement

T = TypeVar("T")

_LOOK_EVERY_SECONDS = 0.06
# How long a write may wait while it holds locks. It grows with each attempt, so that busy writers cannot starve it.
_FIRST_PATIENCE, _MOST_PATIENCE = 0.01, 0.5
_INSTANT_SECONDS = 0.5
_MOST_AWAITED_AHEAD = 20_000  # locks in a job; each costs several times as much as its write
_FEW_LOCKS = 100  # in a job


class Locks(NamedTuple):
    """What a write locks of the user's, by element id: nodes, and the relationships between `starts` and `ends`."""

    nodes: Sequence[str] = ()
    starts: Sequence[str] = ()
    ends: Sequence[str] = ()
    look_after: float = _LOOK_EVERY_SECONDS / 2  # seconds, until which the write is not suspected of waiting


NO_LOCKS = Locks()
# A look costs the server more the more locks are held, and nodes that a job has just made are rarely in demand.
ON_OWN_NEW_NODES = Locks(look_after=2.0)


class _Write(NamedTuple):
    started: float
    patience: float
    is_instant: bool
    look_after: float

    @property
    def age(self) -> float:
        return time.monotonic() - self.started

    def is_overdue(self, waited_milliseconds: int | None) -> bool:
        if waited_milliseconds is None:
            return self.is_instant and self.age > _INSTANT_SECONDS + 4 * self.patience
        return waited_milliseconds >= 1000 * self.patience


def in_lock_order(element_ids: Sequence[str]) -> list[str]:
    return sorted(set(element_ids), key=lock_rank)


class LockWatch:
    """Watches some writes from a thread, until it is closed."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._over = connection, threading.Event()
        self._job, self._serials = uuid.uuid4().hex, itertools.count()
        self._under_way: dict[int, _Write] = {}  # by serial
        self._locks_taken, self._has_asked, self._asking = 0, False, threading.Lock()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """It waits for the thread, since a driver must not be closed while that uses it."""
        self._over.set()
        self._thread.join()

    def giving_way(self, write: Callable[[Tags], T], locks: Locks = NO_LOCKS, *, is_instant: bool = False) -> T:
        """Run `write`, whose transaction must carry the tags, until it gets through.

        The server does not show every wait. One that `is_instant` is taken to wait as soon as it is slow.
        """
        limit, patience = connections.WRITE_TIMEOUT_SECONDS, _FIRST_PATIENCE
        deadline = time.monotonic() + limit
        count = len(locks.nodes) + len(locks.starts)
        self._locks_taken += count
        must_wait = count > 0 and self._locks_taken <= _MOST_AWAITED_AHEAD and self._others_hold_locks()
        while time.monotonic() < deadline and (not must_wait or self._wait_for(locks)):
            serial = next(self._serials)
            self._under_way[serial] = _Write(time.monotonic(), patience, is_instant, locks.look_after)
            try:
                return write(OWN_TAGS | {"graphdb_comm_job": self._job, "write": serial})
            except TransactionEnded:
                self._connection.is_busy = self._has_asked = True
            finally:
                del self._under_way[serial]
            time.sleep(patience)
            must_wait, patience = count > 0, min(2 * patience, _MOST_PATIENCE)
        raise BusyError(
            f"Another client's transaction has held a lock that this job needs for {limit:g} s. "
            "SHOW TRANSACTIONS names it. Try again when it has ended."
        )

    def _others_hold_locks(self) -> bool:
        connection = self._connection
        with self._asking, suppress(Error):
            if not self._has_asked and (connection.is_busy or self._locks_taken > _FEW_LOCKS):
                self._has_asked = True
                holders = connection.run_briefly(statement("lock/other_holders"), app=OWN_TAGS["app"])["holders"]
                connection.is_busy = holders > 0
        return connection.is_busy

    def _wait_for(self, locks: Locks) -> bool:
        page = {"nodes": list(locks.nodes), "starts": list(locks.starts), "ends": list(locks.ends)}
        try:
            with task("Waiting for another client's locks"):
                self._connection.run_locking(statement("lock/await"), {"page": page})
        except TransactionEnded:
            return False
        return True

    def _watch(self) -> None:
        while not self._over.wait(_LOOK_EVERY_SECONDS):
            under_way = self._under_way.copy()
            if any(write.age > write.look_after for write in under_way.values()):
                with suppress(Error):  # the write's own timeout still holds
                    self._end_blocked(under_way)

    def _end_blocked(self, under_way: dict[int, _Write]) -> None:
        rows = self._connection.run_briefly(statement("lock/own_transactions"), job=self._job)["transactions"]
        own = [id for id, *_ in rows]
        for id, serial, status, waited in rows:
            blockers = status.partition("[")[2].rstrip("]").split(", ")
            if serial in under_way and under_way[serial].is_overdue(waited) and not set(blockers) <= set(own):
                self._connection.run_briefly(statement("lock/terminate"), id=id)
