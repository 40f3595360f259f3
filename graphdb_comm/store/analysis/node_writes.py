"""Writing communities to the user's nodes, and finding out why some could not be written."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.changes.nodes import rows_by_key
from graphdb_comm.core.snapshot import NOTHING
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis.publishing import View, last_names
from graphdb_comm.store.analysis.removing import in_batches, sweep_lists
from graphdb_comm.store.graph.parts import find_nodes
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import Locks
from graphdb_comm.store.session.threads import in_parallel

STATEMENTS = {"placed": "write/place_nodes", "cleared": "write/clear_nodes"}  # by kind


class NodeWrites:
    """Of these nodes, those that are in a community are to be *placed*, and the others *cleared*."""

    def __init__(self, view: View, lease: Lease, nodes: np.ndarray) -> None:
        self._view, self._model, self._lease, self._nodes = view, view.model, lease, nodes
        self._findings, self.written = view.findings, 0

    def by_kind(self) -> dict[str, np.ndarray]:
        now, nodes = self._model.nodes.now, self._nodes
        if left_out := self._findings.lost | self._findings.foreign:
            nodes = np.setdiff1d(nodes, [*left_out])
        nodes = nodes if self._view.state.overwrite else nodes[~now.is_foreign[nodes]]
        if now.name.dtype == object:  # one with no name and no address was gone before a recovery
            nodes = nodes[(now.address[nodes] != -1) | np.not_equal(now.name[nodes], np.array(None))]
        is_placed = self._model.memberships.counts(nodes) > 0
        return {"placed": nodes[is_placed], "cleared": nodes[~is_placed]}

    def values(self, kind: str, nodes: np.ndarray) -> dict[str, Any]:
        own = self._view.placing(nodes) if kind == "placed" else self._view.clearing(nodes)
        return {kind: own, "next_id": self._model.committed_totals.next_id}

    def unexpected(self, kind: str, nodes: np.ndarray, record: Any) -> np.ndarray:
        """Those that a statement has passed over. One that was placed and cannot be cleared has just been deleted."""
        if len(record[kind]) == len(nodes):
            return NO_ROWS
        nodes = np.delete(nodes, record[kind])
        return nodes if kind == "placed" else nodes[self._model.memberships.counts(nodes, was=True) == 0]

    def look_for(self, nodes: np.ndarray) -> np.ndarray:
        """Find out why these could not be written. Returns those that have other element ids now."""
        if not len(nodes):
            return nodes
        model, view = self._model, self._view
        guesses = view.element_ids(nodes)
        found = find_nodes(view.scope, last_names(model, nodes), guesses)
        rows, guess_of = rows_by_key(model, found), dict(zip(nodes.tolist(), guesses, strict=True))
        is_same = np.isin(rows, nodes) & ((found.serials == 0) | (found.serials == model.nodes.now.serial[rows]))
        found, rows = found.take(np.flatnonzero(is_same)), rows[is_same]
        is_there = np.array([*map(guess_of.get, rows.tolist())], object) == np.array(found.element_ids.tolist(), object)
        foreign, moved = rows[is_there & (found.holds != NOTHING)], ~np.isin(rows, rows[is_there])
        self._findings.foreign.update(foreign.tolist())
        self._findings.element_ids.update(zip(rows[moved].tolist(), found.element_ids[moved].tolist(), strict=True))
        self._findings.lost.update(np.setdiff1d(nodes, np.append(foreign, rows[moved])).tolist())
        if "all" in view.state.published and len(placed := foreign[model.memberships.counts(foreign, was=True) > 0]):
            sweep_lists(view.scope, self._lease, view.state.published, view.element_ids(placed))
        return rows[moved]

    def write_all(self, kind: str) -> None:
        """In batches, under the mark."""
        unexpected = self.write_batches(kind, self.by_kind()[kind])
        self.write_batches(kind, self.look_for(unexpected))

    def write_batches(self, kind: str, nodes: np.ndarray) -> np.ndarray:
        """Returns those that were passed over unexpectedly."""
        text, unexpected = self._view.statement(STATEMENTS[kind]), [NO_ROWS]
        factor = 1 if "all" in self._view.state.published else 4  # as many properties to a batch, at one a node

        def write(batch: np.ndarray) -> tuple[np.ndarray, Any]:
            values = self.values(kind, batch)
            return batch, self._lease.write_beside_others(
                [text], values, repeatable=True, locks=Locks(values[kind]["ids"])
            )

        with task("Writing communities" if kind == "placed" else "Clearing nodes", len(nodes)) as progress:
            for batch, record in in_parallel(write, in_batches(self._view.in_lock_order(nodes), factor=factor)):
                self.written += len(record[kind])
                unexpected.append(self.unexpected(kind, batch, record))
                progress.advance(len(batch))
        return np.concatenate(unexpected)
