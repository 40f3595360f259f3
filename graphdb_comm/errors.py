"""The exceptions that the package raises on purpose."""

from typing import Any


class Error(Exception):
    """Base of every error of this package. Its message names the cause and the fix.

    >>> try:
    ...     gdc.detect([(1, 2)], "no-such-algorithm")
    ... except gdc.Error as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(Error, ValueError):
    """A file, an option or the graph's own data cannot be used as given. Your graph and its communities are as before.

    >>> gdc.detect([(1, 2)], "bncsa", threshold=7)
    Traceback (most recent call last):
    graphdb_comm.errors.InputError: threshold cannot be 7. ...
    """


class NoSuchAnalysis(InputError):
    """None has this name and this selection, so trying again cannot help."""


class ConnectError(Error):
    """The server cannot be reached, ends a transaction, or refuses the credentials, the database or a write.

    >>> gdc.connect(db.driver, database="missing")
    Traceback (most recent call last):
    graphdb_comm.errors.ConnectError: ... has no database 'missing'. ...
    """


class BusyError(Error):
    """Another job holds the analysis, or another client has held a lock for a minute.

    >>> try:
    ...     print(friends.sync(wait=0).nodes_moved)
    ... except gdc.BusyError:
    ...     print("The other job will do it.")
    0
    """


class SyncError(Error):
    """`Database.sync` has failed for some analyses. By name, `failures` has their errors, and `updates` the others'.

    >>> _ = db.driver.execute_query("CREATE (:Town)")
    >>> with open("towns.toml", "w") as file:
    ...     print("[region]", "label = 'Town'", sep="\\n", file=file)
    >>> try:
    ...     db.sync("towns.toml")
    ... except gdc.SyncError as error:
    ...     list(error.failures)
    ['region']
    """

    updates: dict[str, Any]
    failures: dict[str, Exception]
