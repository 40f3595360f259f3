"""Waiting for the transactions that other clients have open."""

from __future__ import annotations

import time

from graphdb_comm.store.session.connection import OWN_TAGS, Connection
from graphdb_comm.store.session.statements import statement

_LONG_MILLISECONDS = 500  # a transaction of this age may well go on for hours
_POLL_SECONDS = 0.01


def outlast_open_transactions(connection: Connection) -> bool:
    """True once all that are open now have ended, and False as soon as one of them is a long one."""
    ages = _ages(connection)
    while ages and max(ages.values()) < _LONG_MILLISECONDS:
        time.sleep(_POLL_SECONDS)
        ages = {id: age for id, age in _ages(connection).items() if id in ages}
    return not ages


def _ages(connection: Connection) -> dict[str, int]:
    return dict(connection.run_briefly(statement("lock/other_transactions"), app=OWN_TAGS["app"])["ages"])
