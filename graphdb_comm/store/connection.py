"""Running statements: routing, bookmarks, retries, and the driver's errors in plain words."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import AuthError, ConfigurationError, DriverError, Neo4jError

from graphdb_comm.errors import ConnectError, Error, InputError
from graphdb_comm.store.statements import statement
from graphdb_comm.store.target import resolve

T = TypeVar("T")

OLDEST_SERVER = (5, 23)
RETRY_SECONDS = 30.0
WRITE_TIMEOUT_SECONDS = 60.0  # the server ends a stalled job's transaction, which frees its locks

_WRITE_REFUSALS = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "AccessMode")


class StatementError(Error):
    """The server refused a statement."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code.rpartition(".")[2]


class Connection:
    def __init__(self, target: Any, auth: Any, database: str | None) -> None:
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
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def _greet(self) -> None:
        try:
            with self._plain_errors(), self._session(neo4j.READ_ACCESS) as session:
                summary = session.run(statement("schema/ping")).consume()
        except ValueError as error:  # how the driver reports a host name that does not resolve
            raise ConnectError(f"Cannot reach Neo4j at {self.uri} ({self.origin}): {error}.") from None
        # StableIds the database spares a round trip a session.
        self.database = summary.database or self.database
        if not self._owns_driver:
            self.uri = str(summary.server.address)
        self.server_version = summary.server.agent.rpartition("/")[2]
        numbers = tuple(map(int, re.findall(r"\d+", self.server_version)[:2]))
        if numbers and numbers < OLDEST_SERVER:
            raise ConnectError(f"{self.uri} runs Neo4j {self.server_version}. Upgrade it to 5.23 or later.")

    def close(self) -> None:
        self._closed.set()
        if self._owns_driver:
            self.driver.close()

    def read(self, text: str, /, **parameters: Any) -> Any:
        """The one record of a read statement, in one round trip."""
        return self._once(neo4j.READ_ACCESS, text, parameters)

    def run(self, text: str, /, **parameters: Any) -> Any:
        """The same for a write that is safe to repeat even if it went through."""
        return self._once(neo4j.WRITE_ACCESS, text, parameters)

    def run_briefly(self, text: str, /, **parameters: Any) -> Any:
        """The same again, but giving up soon on a server that is down."""
        return self._once(neo4j.WRITE_ACCESS, text, parameters, patience=1.0)

    def _once(self, access: str, text: str, parameters: dict[str, Any], patience: float | None = None) -> Any:
        def attempt() -> Any:
            with self._session(access) as session:
                return record_of(session, text, parameters)

        return self._with_retries(attempt, patience)

    def stream(self, text: str, consume: Callable[[neo4j.Result], T]) -> T:
        """Run a user's statement, which may only read."""

        def attempt() -> T:
            with self._session(neo4j.READ_ACCESS, fetch_size=20_000) as session:
                return consume(session.run(text))

        return self._with_retries(attempt)

    def write(self, work: Callable[[neo4j.Transaction], T]) -> T:
        """Run `work` in a transaction, again if that was rolled back for a passing reason."""

        def attempt() -> T:
            with (
                self._session(neo4j.WRITE_ACCESS) as session,
                session.begin_transaction(timeout=WRITE_TIMEOUT_SECONDS) as transaction,
            ):
                return work(transaction)

        return self._with_retries(attempt)

    def _session(self, access: str, fetch_size: int = -1) -> neo4j.Session:
        if self._closed.is_set():
            raise ConnectError("This Database is closed. Call connect() again.")
        return self.driver.session(
            database=self.database,
            default_access_mode=access,
            fetch_size=fetch_size,
            # Shared with the caller's own execute_query, so that each side reads what the other wrote.
            bookmark_manager=self.driver.execute_query_bookmark_manager,
            notifications_min_severity="WARNING",
            notifications_disabled_classifications=["UNRECOGNIZED"],  # a property that no node has yet
        )

    def _with_retries(self, attempt: Callable[[], T], patience: float | None = None) -> T:
        # The driver's managed transactions would do this, but take three round trips for a read.
        deadline, pause = None, 0.05
        with self._plain_errors():
            while True:
                try:
                    return attempt()
                except (DriverError, Neo4jError) as error:
                    deadline = deadline or time.monotonic() + (patience or RETRY_SECONDS)
                    if not error.is_retryable() or time.monotonic() > deadline or self._closed.wait(pause):
                        raise
                    pause = min(2 * pause, 2.0)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except Neo4jError as error:
            raise self._refusal(error) from error
        except (UnicodeEncodeError, OverflowError) as error:  # from the driver, as it packs a parameter
            raise InputError(
                "A name or a number cannot be sent to Neo4j, which takes valid Unicode and 64-bit integers."
            ) from error
        except (DriverError, OSError) as error:
            reason = str(error).splitlines()[0].rstrip(".:") if str(error) else type(error).__name__
            raise ConnectError(
                f"Cannot reach Neo4j at {self.uri} ({self.origin}): {reason}. Check the address, and that it runs."
            ) from error

    def _refusal(self, error: Neo4jError) -> Error:
        code = error.code or ""
        kind, message = code.rpartition(".")[2], (error.message or str(error)).strip().split("\n")[0]
        if isinstance(error, AuthError) or kind in ("AuthenticationRateLimit", "CredentialsExpired"):
            return ConnectError(
                f"{self.uri} refused the user name or the password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if kind == "DatabaseNotFound" or "Illegal database name" in message or "illegal characters" in message:
            return ConnectError(f"{self.uri} has no database {self.database!r}. Check --database or NEO4J_DATABASE.")
        if kind in _WRITE_REFUSALS or "read only" in message.replace("-", " ").lower():
            return ConnectError(
                f"No permission to write to the database {self.database!r} at {self.uri}. "
                "Use an account that may write, or --no-write."
            )
        if "Memory" in kind:
            message += " Raise the server's limit on transaction memory to 256 MB or more."
        return StatementError(f"Neo4j refused a statement: {message} ({code})", code)


def record_of(runner: neo4j.Session | neo4j.Transaction, text: str, parameters: dict[str, Any]) -> Any:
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
    """The rows that a statement with $skip and $limit collects, page after page."""
    rows: list[Any] = []
    while True:
        page = connection.read(text, skip=len(rows), limit=50_000, **parameters)[0]
        rows += page
        if len(page) < 50_000:
            return rows
