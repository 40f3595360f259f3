"""`sync`: catching up with other programs.

Whether anything was committed shows in the server's bookmark, but whose commit it was does not. So a round that finds
nothing to do commits nothing, not even a lease: its bookmark then stays good until some client writes.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from graphdb_comm.core.stamps import Watermark
from graphdb_comm.jobs.catching_up import SyncPlan, plan_round, warn_of_crowds
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis, Wait
from graphdb_comm.jobs.odd_weights import warn_of_bad_weights
from graphdb_comm.jobs.outcome import STAGES, carry_out, warn_of_foreign_values
from graphdb_comm.jobs.tenants import narrowed
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.analysis.checks import Check
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.migrations import current_format

SCAN_EVERY = timedelta(hours=1)  # under `changed_at`, for what the stamps miss
STORED_LAG = timedelta(minutes=10)  # of the stored `synced_at` behind rounds that found nothing


def sync(analysis: NamedAnalysis, *, scan: bool | timedelta, dry_run: bool, wait: Wait) -> Update:
    """`scan` may be the age at which the last one is too old."""
    clock, now, database = Stopwatch(), datetime.now(UTC), analysis.database
    state, is_leased, commit = analysis.store.glance(analysis.name)
    is_free = not is_leased and state and not state.unfinished and state.format == current_format()
    check = database.checks.last(state) if state else None
    scanned_at = check.scanned_at if check else state.scanned_at if state else None
    if scan is False and analysis.stamp_property(state):
        scan = SCAN_EVERY
    must_scan = scan if isinstance(scan, bool) else not scanned_at or now - scanned_at >= scan

    def note_quiet(state: AnalysisState, mark: Watermark | None, scanned_at: datetime | None) -> None:
        if state.synced_at and now - state.synced_at < STORED_LAG:
            return database.checks.keep(analysis.name, Check(state.identity, commit, now, scanned_at))
        with analysis.leased(wait) as (latest, lease):
            if latest and lease and latest.identity == state.identity:
                checked = replace(latest, mark=mark, synced_at=now, scanned_at=scanned_at, updated_at=now)
                analysis.store.save_state(lease, checked)

    with ExitStack() as stack:
        if state and is_free and not dry_run and analysis.stamp_property(state) == state.changed_at:
            analysis.as_selected(state)
            is_unchanged = commit and check and check.last_commit == commit and not state.selection.depends_on_clock
            if is_unchanged and not must_scan:
                note_quiet(state, state.mark, scanned_at)
                return _idle(state, clock)
            with loaded(analysis, state) as current:
                found = plan_round(analysis, current, clock, is_thorough=must_scan)
                if not current.needs_repair and not found.has_news(current.state):
                    note_quiet(current.state, found.plan.state.mark, now if found.has_scanned else scanned_at)
                    return replace(_finished(analysis, current, found, None, clock), dry_run=False)
                latest, lease = stack.enter_context(analysis.leased(wait))
                planned = current.state
                if latest and (latest.identity, latest.unfinished) == (planned.identity, planned.unfinished):
                    return _finished(analysis, current, found, lease, clock)
        else:
            latest, lease = stack.enter_context(analysis.leased(wait, writing=not dry_run))
        with loaded(analysis, analysis.as_selected(latest)) as current:
            found = plan_round(analysis, current, clock, is_thorough=must_scan)
            return _finished(analysis, current, found, lease, clock)


def sync_part(
    analysis: NamedAnalysis, names: Sequence[Any] | None, tenant: Any, *, scan: bool, dry_run: bool, wait: Wait
) -> Update:
    """Of these nodes, or of this tenant, or of these nodes of this tenant."""
    clock = Stopwatch()
    with (
        analysis.leased(wait, writing=not dry_run) as (stored, lease),
        loaded(analysis, analysis.as_selected(stored)) as current,
    ):
        found = plan_round(analysis, current, clock, names=names, tenant=tenant, is_thorough=scan)
        return _finished(analysis, current, found, lease, clock, narrowed(analysis, current, tenant)[1])


def _idle(state: AnalysisState, clock: Stopwatch) -> Update:
    if state.bad_weights:
        log.warning(
            "Still left out: %s with a bad weight. sync --scan names one.", counted(state.bad_weights, "relationship")
        )
    seconds = {"scan": 0.0} | STAGES | clock.seconds()
    return Update([], [], 0, 0, 0, 0, state.version, False, seconds, _captions=[] if state.captions else None)


def _finished(
    analysis: NamedAnalysis,
    current: LoadedModel,
    found: SyncPlan,
    lease: Lease | None,
    clock: Stopwatch,
    tenants: np.ndarray | None = None,
) -> Update:
    update = carry_out(analysis, current, found.plan, lease, clock, tenants)
    warn_of_bad_weights(found.odd_weights)
    warn_of_foreign_values(current, tenants)
    warn_of_crowds(found.crowds)
    crowds = [{"shared": it["shared"], "members": it["members"]} for it in found.crowds]
    return replace(update, links_changed=0, over_max_shared=crowds)  # the first counts a job's own changes
