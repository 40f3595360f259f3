"""The roster's pages. None is ever changed: a later page overrides an earlier one, until all are written anew."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.roster import ENTRY, key_hashes, latest
from graphdb_comm.store.connection import all_rows
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.scope import Scope

PAGE_ENTRIES = 4_096
MOST_WRITES = 500  # before the pages are merged
_PAGES_AT_ONCE = 64
_MOST_KEYS_SENT = 1_000  # more than these hit nearly every page


def pages_of(entries: np.ndarray, version: int) -> list[dict[str, Any]]:
    """A node's rows stay on one page."""
    keys = entries["key"]
    parts = np.split(entries, np.searchsorted(keys, keys[PAGE_ENTRIES::PAGE_ENTRIES]))
    return [
        {"version": version, "low": int(part["key"][0]), "high": int(part["key"][-1]), "entries": part.tobytes()}
        for part in parts
        if len(part)
    ]


def write_roster(scope: Scope, lease: Lease, entries: np.ndarray, version: int, *, is_whole: bool) -> None:
    """The old pages go last, so a job that dies here loses nothing."""
    old = all_rows(scope.connection, scope.statement("roster/page_ids"), name=scope.name) if is_whole else []
    pages = pages_of(entries, version)
    for at in range(0, len(pages), _PAGES_AT_ONCE):
        lease.write([scope.statement("roster/add")], {"roster": {"pages": pages[at : at + _PAGES_AT_ONCE]}})
    for at in range(0, len(old), _PAGES_AT_ONCE):
        lease.write([scope.statement("roster/delete")], {"roster": {"ids": old[at : at + _PAGES_AT_ONCE]}})


def read_roster(scope: Scope, names: np.ndarray | None = None) -> np.ndarray:
    """The entries of these nodes, or of all."""
    keys = None if names is None else key_hashes(names)
    page = {"keys": keys.tolist() if keys is not None and len(keys) <= _MOST_KEYS_SENT else None}
    rows = all_rows(scope.connection, scope.statement("roster/read"), name=scope.name, page=page)
    pages = [np.frombuffer(data, ENTRY) for _, data in sorted(rows, key=lambda row: row[0])]
    return latest(pages if keys is None else [part[np.isin(part["key"], keys)] for part in pages])
