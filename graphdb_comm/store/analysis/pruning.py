"""Deleting what has been kept long enough: the pages of old versions, and ended summaries."""

from __future__ import annotations

from typing import Any

from graphdb_comm.store.analysis import pages, removing, watchers
from graphdb_comm.store.analysis.ended_summaries import KEPT_DAYS
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import without_result


def at_once(scope: Scope, state: AnalysisState) -> tuple[list[str], dict[str, Any]]:
    """Statements for a commit of one transaction, and their parameters. The next goes on with any rest."""
    names, values = ["drop/overdue_summaries"], _overdue()
    if state.last_pruned > 0:
        names.append("pages/prune")
        values["old"] = _old(state)
    return [without_result(scope.statement(name)) for name in names], values


def in_batches(scope: Scope, lease: Lease, state: AnalysisState) -> None:
    removing.delete_all(lease, [scope.statement("drop/overdue_summaries")], **_overdue())
    if state.last_pruned > 0:
        removing.delete_all(lease, [scope.statement("pages/prune")], old=_old(state))


def _old(state: AnalysisState) -> dict[str, Any]:
    """The history goes first, so that a watcher which finds that of a version knows that its events were there."""
    return pages.up_to([pages.HISTORY, pages.EVENTS], state.last_pruned) | {
        "milliseconds": watchers.KEPT_DAYS * 86_400_000
    }


def _overdue() -> dict[str, Any]:
    return {"overdue": {"days": KEPT_DAYS, "limit": removing.BATCH_ROWS}}
