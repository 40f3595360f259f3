"""`forget`: erasing what the analysis still holds of nodes that have been deleted."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, datetime

from graphdb_comm.errors import Error
from graphdb_comm.jobs.committing import commit
from graphdb_comm.jobs.drop import erase_local_copies
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.model.deleted_nodes import deleted_nodes
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.former import forget_gone
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.analysis import forgetting, watchers
from graphdb_comm.store.analysis.plan import Plan
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.session.lease import Lease


def forget(analysis: NamedAnalysis, wait: Wait) -> int:
    """After a scan, which renews the titles. Returns how many nodes it found traces of."""
    with analysis.leased(wait) as (stored, lease), task("Erasing deleted nodes"):
        assert lease
        count = _erase_in_database(analysis, analysis.as_selected(stored), lease)
        if in_use := erase_local_copies(analysis):
            raise Error(f"Another process is using {in_use[0]}, a copy of the model. End it, and run forget again.")
    return count


def _erase_in_database(analysis: NamedAnalysis, state: AnalysisState, lease: Lease) -> int:
    """The summaries go first, since only the history and the model tell which held a deleted node."""
    scope = analysis.scope(replace(state, selection=replace(state.selection, where=None)))
    with loaded(analysis, state) as current:
        model, versions = current.model, forgetting.read_all_history(scope, state)
        deleted = deleted_nodes(model, [it.placements for it in versions.values()], nodes := read_nodes(scope))
        tenants = set(nodes.tenants.tolist()) - {None}
        watchers.delete_of_other_tenants(scope, tenants)
        forgetting.note_tenants_of_events(scope, lease, versions, deleted.entries, tenants)
        forgetting.delete_ended_summaries(scope, lease, deleted.communities)
        forgetting.erase_from_history(scope, lease, state, versions, deleted.entries)
        forget_gone(model, deleted.rows)
        plan = Plan(replace(state, updated_at=datetime.now(UTC)), Delta(model), Repairs(), is_whole=True)
        forgetting.delete_stray_pages(scope, lease, commit(analysis, current, plan, lease, release=False).state)
    if not deleted.names.isdisjoint(state.options.get("seeds", ())):
        log.warning("The stored seeds name a deleted node. To replace them, run detect with other --seeds.")
    return len(deleted.entries)
