"""What formats 1 and 2 had in the place of a model: fingerprints on the nodes and, in format 2, the roster.

A node's *salt* is a number in (1, 2) that no other has. Its fingerprint is its count of relationships, its strength,
and the sum, over the relationships that start at it, of the weight times the salt at the other end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import DRIFT, Links, Snapshot
from graphdb_comm.model.recovering import Published
from graphdb_comm.store.analysis.removing import delete_all, sweep
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import quoted
from graphdb_comm.store.session.threads import in_parallel
from graphdb_comm.store.upgrades.state import FINGERPRINTS, ROSTER

_NODES_AT_ONCE = 10_000
_ENTRY = np.dtype([("key", "<i8"), ("salt", "<f8"), ("community", "<i8")])


def upgraded_published(
    published: Published, scope: Scope, state: AnalysisState, snapshot: Snapshot, strength: np.ndarray
) -> Published:
    """With what the fingerprints and the roster add, if the analysis has not had a model yet."""
    if FINGERPRINTS not in state.retiring or state.head.token:
        return published
    is_ours, salts, seen = _read_fingerprints(scope, snapshot)
    owners = np.repeat(np.arange(len(strength)), published.counts)
    owners, ids, scores = (values[is_ours[owners]] for values in (owners, published.ids, published.scores))
    wiped = np.setdiff1d(np.flatnonzero(strength), owners)
    if ROSTER in state.retiring and len(wiped):
        # Only a community that misses members takes any back: a node of the same key may have been deleted long ago.
        held = Counter(ids.tolist())
        lacking = {id for id, summary in published.summaries.items() if summary.size > held[id]}
        entries = _read_roster(scope, snapshot.nodes.names[wiped].tolist())
        salts[wiped] = [salt for salt, _ in entries]
        pairs = [(node, id) for node, (_, own) in zip(wiped, entries, strict=True) for id in own if id in lacking]
        more_owners, more_ids = np.array(pairs, np.int64).reshape(-1, 2).T
        owners, ids = np.append(owners, more_owners), np.append(ids, more_ids)
        scores = np.append(scores, np.full(len(pairs), np.nan))
    order = np.argsort(owners, kind="stable")
    return published._replace(
        counts=np.bincount(owners, minlength=len(strength)),
        ids=ids[order],
        scores=scores[order],
        churn=_churn(snapshot.links, strength, salts, seen),
    )


def remove_leftovers(scope: Scope, lease: Lease, retiring: Collection[str]) -> None:
    if FINGERPRINTS in retiring:
        names = _property_names(scope)
        properties = ", ".join(f"n.{name}" for name in names.values())
        sweep(scope, lease, scope.statement("upgrades/has_fingerprint", **names), properties)
    if ROSTER in retiring:
        delete_all(lease, [scope.statement("upgrades/drop_roster")])


def _property_names(scope: Scope) -> dict[str, str]:
    return {part: quoted(f"{scope.name}_{part}") for part in ("salt", "seen")}


def _read_fingerprints(scope: Scope, snapshot: Snapshot) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By node: whether the analysis wrote it, its salt or 0, and the last two numbers of its fingerprint or NaN."""
    text, ids = scope.statement("upgrades/fingerprints", **_property_names(scope)), snapshot.nodes.element_ids
    count = len(snapshot.nodes.names)
    is_ours, salts, seen = np.zeros(count, np.bool_), np.zeros(count), np.full((count, 2), np.nan)

    def read(at: int) -> tuple[int, list[list[Any]]]:
        return at, scope.connection.read(text, page={"ids": ids[at : at + _NODES_AT_ONCE].tolist()})[0]

    for at, rows in in_parallel(read, range(0, count, _NODES_AT_ONCE)):
        for row, salt, fingerprint in rows:
            is_ours[at + row], salts[at + row] = type(salt) is float, _salt_of(salt)
            if is_ours[at + row] and type(fingerprint) is list and len(fingerprint) > 2:
                seen[at + row] = fingerprint[1:3] if type(fingerprint[0]) is float else np.nan
    return is_ours, salts, seen


def _salt_of(value: Any) -> float:
    """0 for none. A merge of two nodes can leave a list of their salts."""
    salt = value[0] if type(value) is list and value else value
    return salt if type(salt) is float and 1 < salt < 2 else 0.0


def _read_roster(scope: Scope, names: list[Any]) -> list[tuple[float, list[int]]]:
    """For each of these nodes, whose properties have been wiped, its salt and its communities. A later page holds."""
    rows = sorted(
        all_rows(scope.connection, scope.statement("upgrades/roster"), name=scope.name), key=lambda row: row[0]
    )
    keys = [name if type(name) is int else _fnv1a(str(name).encode(errors="replace")) for name in names]
    found: dict[int, tuple[float, list[int]]] = {}
    for _, data in rows:
        entries, listed = np.frombuffer(data, _ENTRY), dict[int, tuple[float, list[int]]]()
        for key, salt, community in entries[np.isin(entries["key"], keys)].tolist():
            listed.setdefault(key, (salt, []))[1].extend([community] if community >= 0 else [])
        found |= listed
    return [found.get(key, (0.0, [])) for key in keys]


def _fnv1a(data: bytes) -> int:
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return value - 2**64 * (value >> 63)


def _churn(links: Links, strength: np.ndarray, salts: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """About how much link weight has changed at each node. `seen` has the last two numbers of each, or NaN."""
    now = np.column_stack(
        [strength, sum_by(links.sources, links.weights * np.maximum(salts, 1)[links.targets], len(salts))]
    )
    change = np.nan_to_num(np.abs(now - seen))
    return (change * (change > DRIFT * seen) / [1, 2]).max(axis=1, initial=0)
