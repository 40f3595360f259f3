"""What formats 1 and 2 had in the place of a model: fingerprints on the nodes and, in format 2, the roster.

A node's *salt* is a number in (1, 2) that no other has. Its fingerprint is its count of relationships, its strength,
and the sum, over the relationships that start at it, of the weight times the salt at the other end.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import DRIFT, Links
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.statements import quoted

OLD_STATE = ("next_salt", "long_keys", "loose_ends", "roster_writes", "lease_lock")  # on the analysis's node
_ENTRY = np.dtype([("key", "<i8"), ("salt", "<f8"), ("community", "<i8")])


def old_properties(name: str) -> dict[str, str]:
    return {part: f"{name}_{part}" for part in ("salt", "seen")}


def old_statement(scope: Scope, name: str) -> str:
    return scope.statement(name, **{part: quoted(it) for part, it in old_properties(scope.name).items()})


def salt_of(value: Any) -> float:
    """0 for none. A merge of two nodes can leave a list of their salts."""
    salt = value[0] if type(value) is list and value else value
    return salt if type(salt) is float and 1 < salt < 2 else 0.0


def read_roster(scope: Scope, names: list[Any]) -> list[tuple[float, list[int]]]:
    """For each of these nodes, whose properties have been wiped, its salt and its communities. A later page holds."""
    rows = sorted(all_rows(scope.connection, scope.statement("older/roster"), name=scope.name), key=lambda row: row[0])
    keys = [name if type(name) is int else _fnv1a(str(name).encode(errors="replace")) for name in names]
    found: dict[int, tuple[float, list[int]]] = {}
    for _, data in rows:
        entries, listed = np.frombuffer(data, _ENTRY), dict[int, tuple[float, list[int]]]()
        for key, salt, community in entries[np.isin(entries["key"], keys)].tolist():
            listed.setdefault(key, (salt, []))[1].extend([community] * (community >= 0))
        found |= listed
    return [found.get(key, (0.0, [])) for key in keys]


def _fnv1a(data: bytes) -> int:
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return value - 2**64 * (value >> 63)


def churn_by_fingerprints(links: Links, strength: np.ndarray, salts: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """About how much link weight has changed at each node. `seen` has the last two numbers of each, or NaN."""
    now = np.column_stack(
        [strength, sum_by(links.sources, links.weights * np.maximum(salts, 1)[links.targets], len(salts))]
    )
    change = np.nan_to_num(np.abs(now - seen))
    return (change * (change > DRIFT * seen) / [1, 2]).max(axis=1, initial=0)
