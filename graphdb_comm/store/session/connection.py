"""Running statements: routing, retries, and commits whose reply is lost."""

from __future__ import annotations

import json
import re
import threading
import time
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, Neo4jError

from graphdb_comm.errors import ConnectError, Error, InputError
from graphdb_comm.runtime.folders import cache_folder, chosen_home
from graphdb_comm.runtime.local_files import copy_name
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.session.bookmarks import SharedBookmarks
from graphdb_comm.store.session.driver_errors import (
    CommitInDoubt,
    StatementError,
    code_of,
    is_passing,
    is_rolled_back,
    may_follow_a_restore,
    plain_errors,
)
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.session.target import resolve

T = TypeVar("T")
Tags = dict[str, Any]  # a transaction's metadata
OWN_TAGS: Tags = {"app": "graphdb-comm"}

OLDEST_SERVER = (5, 23)
RETRY_SECONDS = 30.0
WRITE_TIMEOUT_SECONDS = 60.0  # the server ends a stalled job's transaction, which frees its locks

# No notification for a property that no node has yet. Drivers 5 and 6 each warn about the other's name for this.
_KINDS = "categories" if neo4j.__version__.startswith("5.") else "classifications"


class Connection:
    def __init__(self, target: Any, auth: Any, database: str | None) -> None:
        if isinstance(target, neo4j.AsyncDriver):
            raise InputError(
                "connect takes no async driver. Give it the URI, or a neo4j.GraphDatabase.driver. From async code, "
                "run each call in a thread: await asyncio.to_thread(analysis.match, nodes)."
            )
        self._owns_driver = not isinstance(target, neo4j.Driver)
        if self._owns_driver:
            resolved = resolve(target, auth, database)
            self.uri, self.origin, self.database = resolved.uri, resolved.origin, resolved.database
            try:
                self.driver = neo4j.GraphDatabase.driver(
                    self.uri, auth=resolved.auth, connection_timeout=15, telemetry_disabled=True
                )
            except (ConfigurationError, ValueError, TypeError) as error:
                raise InputError(f"Cannot use {self.uri}: {str(error).rstrip('.')}.") from None
        elif auth is not None:
            raise InputError("A driver has its own credentials. Leave out auth.")
        else:
            self.driver, self.uri, self.origin, self.database = target, "the driver's server", "your driver", database
        self._closed = threading.Event()
        self.is_busy = True  # other clients held locks when that was last seen, or it has not been seen yet
        self.bookmarks = SharedBookmarks(self.driver)
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def _greet(self) -> None:
        with plain_errors(self), self._session(neo4j.READ_ACCESS) as session:
            summary = session.run(statement("schema/ping")).consume()
        # Naming the database spares a round trip a session.
        self.database = summary.database or self.database
        if not self._owns_driver:
            self.uri = str(summary.server.address)
        self.server_version = summary.server.agent.rpartition("/")[2]
        release = tuple(map(int, re.findall(r"\d+", self.server_version)[:2]))
        if release and release < OLDEST_SERVER:
            raise ConnectError(f"{self.uri} runs Neo4j {self.server_version}. Upgrade it to 5.23 or later.")

    @cached_property
    def has_cypher_25(self) -> bool:
        """The server is asked, since its version does not tell: Aura calls itself 5.27 whatever it runs."""
        try:
            self.read(statement("schema/cypher_25"))
        except StatementError as error:
            if error.code not in ("ArgumentError", "SyntaxError"):
                raise
            return False
        return True

    def close(self) -> None:
        self._closed.set()
        if self._owns_driver:
            self.driver.close()

    def read(self, text: str, /, **parameters: Any) -> Any:
        """The one record of a read statement, in one round trip."""
        return self._once(neo4j.READ_ACCESS, neo4j.Query(text, OWN_TAGS), parameters)

    def read_by_numbers(self, text: str, /, **parameters: Any) -> Any:
        """The same for one that uses `id()`, whose deprecation the driver would otherwise log."""
        return self._once(neo4j.READ_ACCESS, neo4j.Query(text, OWN_TAGS), parameters, quiet=["DEPRECATION"])

    def run(self, text: str, /, **parameters: Any) -> Any:
        """The same for a write that is safe to repeat even if it went through."""
        return self._once(neo4j.WRITE_ACCESS, neo4j.Query(text, OWN_TAGS), parameters)

    def run_briefly(self, text: str, /, **parameters: Any) -> Any:
        """The same again, but giving up soon on a server that is down."""
        return self._once(neo4j.WRITE_ACCESS, neo4j.Query(text, OWN_TAGS, WRITE_TIMEOUT_SECONDS), parameters, 1.0)

    def run_locking(self, text: str, parameters: dict[str, Any], tags: Tags = OWN_TAGS) -> Any:
        """The same again, for a statement that may wait for another client's locks."""
        return self._once(neo4j.WRITE_ACCESS, neo4j.Query(text, tags, WRITE_TIMEOUT_SECONDS), parameters)

    def _once(
        self, access: str, query: neo4j.Query, parameters: dict[str, Any], patience: float | None = None, **more: Any
    ) -> Any:
        def attempt() -> Any:
            with self._session(access, **more) as session:
                return record_of(session, query, parameters)

        return self._with_retries(attempt, patience)

    def stream(self, text: str, consume: Callable[[neo4j.Result], T], /, **parameters: Any) -> T:
        """Run a statement of many records. The server lets it only read."""

        def attempt() -> T:
            with self._session(neo4j.READ_ACCESS, fetch_size=20_000) as session:
                return consume(session.run(neo4j.Query(text, OWN_TAGS), parameters))

        return self._with_retries(attempt)

    def write(
        self,
        work: Callable[[neo4j.Transaction], T],
        tags: Tags = OWN_TAGS,
        went_in: Callable[[], bool] | None = None,
    ) -> T:
        """Run `work` in a transaction, again if that was rolled back for a passing reason.

        A commit that fails may have gone in all the same. `went_in` asks the server.
        """

        def attempt() -> T:
            with (
                self._session(neo4j.WRITE_ACCESS) as session,
                session.begin_transaction(tags, WRITE_TIMEOUT_SECONDS) as transaction,
            ):
                result = work(transaction)
                try:
                    transaction.commit()
                except (DriverError, Neo4jError) as error:
                    if not self._settle_doubt(error, went_in):
                        raise
                return result

        return self._with_retries(attempt)

    def _settle_doubt(self, error: DriverError | Neo4jError, went_in: Callable[[], bool] | None) -> bool:
        doubt = f"The connection to {self.uri} broke during a commit"
        if isinstance(error, Neo4jError):  # on a cluster, a ReplicationFailure may follow a commit that went in
            doubt = f"{self.uri} answered a commit with {code_of(error)}"
        if went_in is None:
            if isinstance(error, DriverError) or (error.is_retryable() and not is_rolled_back(error)):
                raise CommitInDoubt(f"{doubt}. Run the job again.") from error
            return False
        try:
            is_in = went_in()
        except Error as failure:
            raise CommitInDoubt(f"{doubt}, and the server cannot be asked how that ended.") from failure
        if isinstance(error, DriverError):
            log.warning("%s, which %s.", doubt, "had gone in" if is_in else "had not gone in, and is tried again")
        return is_in

    def local_file(self, kind: str, name: str) -> Path:
        """Where this machine keeps something about an analysis of this database.

        The ending leaves the address out, since one server may be reached under several.
        """
        stem, ending = (copy_name(json.dumps(it)) for it in ([self.uri, self.database, name], [self.database, name]))
        return (chosen_home() or cache_folder()) / kind / f"{stem}.{ending[:8]}"

    def last_commit(self) -> str | None:
        """A value that changes with each commit of any client, or None if the server gives none."""
        return self.read_with_last_commit(statement("schema/ping"))[1]

    def read_with_last_commit(self, text: str, /, **parameters: Any) -> tuple[Any, str | None]:
        """From the leader. Bookmarks are opaque, so all that they tell is whether they are equal."""

        def attempt() -> tuple[Any, str | None]:
            with self._session(neo4j.WRITE_ACCESS) as session:
                record = record_of(session, neo4j.Query(text, OWN_TAGS), parameters)
                return record, " ".join(sorted(session.last_bookmarks().raw_values)) or None

        return self._with_retries(attempt)

    def _session(self, access: str, fetch_size: int = -1, quiet: Sequence[str] = ()) -> neo4j.Session:
        if self._closed.is_set():
            raise ConnectError("This Database is closed. Call connect() again.")
        disabled: dict[str, Any] = {f"notifications_disabled_{_KINDS}": ["UNRECOGNIZED", *quiet]}
        return self.driver.session(
            database=self.database,
            default_access_mode=access,
            fetch_size=fetch_size,
            bookmark_manager=self.bookmarks.manager,
            notifications_min_severity="WARNING",
            **disabled,
        )

    def _with_retries(self, attempt: Callable[[], T], patience: float | None = None) -> T:
        # The driver's managed transactions would do this, but take three round trips for a read.
        deadline, pause, needs_bookmark = None, 0.05, False
        with plain_errors(self):
            while True:
                try:
                    if needs_bookmark:
                        self.bookmarks.forget()
                        with self._session(neo4j.WRITE_ACCESS) as session:
                            session.run(statement("schema/ping")).consume()
                    return attempt()
                except (DriverError, Neo4jError) as error:
                    deadline = deadline or time.monotonic() + (patience or RETRY_SECONDS)
                    if not is_passing(error) or time.monotonic() > deadline or self._closed.wait(pause):
                        raise
                    pause, needs_bookmark = min(2 * pause, 2.0), may_follow_a_restore(error)


def record_of(runner: neo4j.Session | neo4j.Transaction, text: Any, parameters: dict[str, Any]) -> Any:
    """The one record of a statement, or None."""
    lists: list[_UnprintedList] = []
    try:
        return next(iter(list(runner.run(text, _unprinted(parameters, lists)))), None)
    finally:
        for values in lists:  # the driver keeps them in a cycle, which only the garbage collector would free
            values.clear()


class _UnprintedList(list[Any]):
    """The driver prints every parameter for its debug log, even when that is off. That takes 30 times as long as
    packing them."""

    def __repr__(self) -> str:
        return f"<{len(self)} values>"


def _unprinted(value: Any, copies: list[_UnprintedList]) -> Any:
    if type(value) is dict:
        return {name: _unprinted(part, copies) for name, part in value.items()}
    if type(value) is list:
        value = _UnprintedList(value)
        copies.append(value)
    return value


def all_rows(connection: Connection, text: str, **parameters: Any) -> list[Any]:
    """The rows of a statement of one column. They come from one pass, since pages could skip some."""
    return connection.stream(text, lambda result: result.value(), **parameters)
