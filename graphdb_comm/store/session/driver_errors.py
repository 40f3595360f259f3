"""The driver's errors, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from neo4j.exceptions import AuthError, BrokenRecordError, DriverError, IncompleteCommit, Neo4jError, ResultFailedError

from graphdb_comm.errors import ConnectError, Error, InputError

if TYPE_CHECKING:
    from graphdb_comm.store.session.connection import Connection

_OWN_MEMORY_LIMIT = "db.memory.transaction.max"  # the other limits are shared, so there may soon be room
_WRITE_REFUSALS = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "AccessMode")
_ENDED = ("Terminated", "LockClientStopped", "TransactionMarkedAsFailed", "LockAcquisitionTimeout")


class StatementError(Error):
    """The server refused a statement."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code.rpartition(".")[2]
        self.lacks_memory = _lacks_memory(self.code)


class TransactionEnded(ConnectError):
    """The server rolled a transaction back, through no fault of its statements."""


class CommitInDoubt(ConnectError):
    """The connection broke during a commit, and the server could not be asked how that ended."""


def code_of(error: Exception) -> str:
    return (getattr(error, "code", None) or "").rpartition(".")[2]


def _lacks_memory(code: str) -> bool:
    return "Memory" in code


def is_passing(error: DriverError | Neo4jError) -> bool:
    """Whether another attempt may work. A node that another client deletes under a statement can fail it."""
    if _OWN_MEMORY_LIMIT in str(error):
        return False
    if isinstance(error, ResultFailedError) and isinstance(error.__cause__, DriverError | Neo4jError):
        return is_passing(error.__cause__)  # it hides the statement's own error if the connection broke just after that
    return error.is_retryable() or isinstance(error, IncompleteCommit) or code_of(error) == "EntityNotFound"


def is_rolled_back(error: Neo4jError) -> bool:
    """Of a commit: the server meets these while it prepares one."""
    return code_of(error) == "DeadlockDetected" or _lacks_memory(code_of(error))


def may_follow_a_restore(error: DriverError | Neo4jError) -> bool:
    return isinstance(error, DriverError) or code_of(error) in ("BookmarkTimeout", "DatabaseUnavailable")


@contextmanager
def plain_errors(connection: Connection) -> Iterator[None]:
    try:
        yield
    except Neo4jError as error:
        raise _refusal(error, connection.uri, connection.database) from error
    except (UnicodeEncodeError, OverflowError) as error:  # from the driver, as it packs a parameter
        raise InputError(
            "A name or a number cannot be sent to Neo4j, which takes valid Unicode and 64-bit integers."
        ) from error
    except BrokenRecordError as error:
        raise InputError(
            f"A key, weight or known member holds a value that Python cannot: {error.__cause__}. Correct it."
        ) from error
    except (DriverError, OSError, ValueError) as error:
        # Driver 5 raises a ValueError for a host name that does not resolve.
        if not isinstance(error, DriverError | OSError) and not str(error).startswith("Cannot resolve address"):
            raise
        reason = str(error).splitlines()[0].rstrip(".:") if str(error) else type(error).__name__
        raise ConnectError(
            f"Cannot reach Neo4j at {connection.uri} ({connection.origin}): {reason}. "
            "Check the address, and that it runs."
        ) from error


def _refusal(error: Neo4jError, uri: str, database: str | None) -> Error:
    kind, message = code_of(error), (error.message or str(error)).strip().split("\n")[0]
    if isinstance(error, AuthError) or kind in ("AuthenticationRateLimit", "CredentialsExpired"):
        return ConnectError(f"{uri} refused the user name or the password. Check NEO4J_USERNAME and NEO4J_PASSWORD.")
    if kind == "DatabaseNotFound" or "Illegal database name" in message or "illegal characters" in message:
        return ConnectError(f"{uri} has no database {database!r}. Check --database or NEO4J_DATABASE.")
    if kind in _WRITE_REFUSALS or "read only" in message.replace("-", " ").lower():
        return ConnectError(
            f"No permission to write to the database {database!r} at {uri}: {message.rstrip('.')}. "
            "Use an account that may write. To only read, run detect --no-write."
        )
    if kind in _ENDED or kind.startswith("TransactionTimedOut"):
        return TransactionEnded(
            f"Neo4j ended a transaction of this job: it is shutting down, a time limit was reached, or someone "
            f"terminated it ({error.code}). Run the job again, and raise db.transaction.timeout if that was the limit."
        )
    if _lacks_memory(kind):
        message += " Raise the server's limit on transaction memory to 256 MB or more."
    return StatementError(f"Neo4j refused a statement: {message} ({error.code})", error.code or "")
