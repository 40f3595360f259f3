"""`sync`: catching up with other programs.

Whether anything was committed shows in the server's bookmark, but whose commit it was does not. So a round that finds
nothing to do commits nothing, not even a lease: its bookmark then stays good until some client writes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import counted
from graphdb_comm.store.checks import Check
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.migrations import current_format, refuse_newer
from graphdb_comm.store.state import AnalysisState, state_from
from graphdb_comm.store.statements import statement

if TYPE_CHECKING:
    from graphdb_comm.jobs.catching_up import Round

STAGES = ("scan", "read", "detect", "write")  # an idle round reports them too
STORED_LAG = timedelta(minutes=10)  # of the stored `synced_at` behind rounds that found nothing


def sync(analysis: NamedAnalysis, *, scan: bool | timedelta, dry_run: bool, wait: Wait) -> Update:
    """`scan` may be the age at which the last one is too old."""
    clock, now, database = Stopwatch(), datetime.now(UTC), analysis.database
    database.connection.bookmarks.forget()
    record, commit = database.connection.read_with_last_commit(statement("stored/analysis"), name=analysis.name)
    stored = record["analysis"] or {}
    state, early = state_from(stored), None
    refuse_newer(record["newest_format"] or 0)
    is_free = "lease_token" not in stored and state and not state.unfinished and state.format == current_format()
    check = database.checks.last(state) if state else None
    scanned_at = check.scanned_at if check else state.scanned_at if state else None
    must_scan = scan if isinstance(scan, bool) else not scanned_at or now - scanned_at >= scan
    if state and is_free and not dry_run and analysis.stamp_property(state) == state.changed_at:
        analysis.as_selected(state)
        is_idle = commit and check and check.last_commit == commit and not state.selection.depends_on_clock
        early = None if is_idle and not must_scan else _planned(analysis, state, clock, must_scan)
        if not early or not _has_news(state, early):
            scanned_at = now if early and early.planner.saw_everything else scanned_at
            if not state.synced_at or now - state.synced_at >= STORED_LAG:
                _store_check(analysis, early.state if early else state, state.identity, now, scanned_at, wait)
            else:
                database.checks.keep(analysis.name, Check(state.identity, commit, now, scanned_at))
            return _finished(analysis, None, state, early, clock, dry_run) if early else _idle(state, clock)

    with analysis.held(wait, writing=not dry_run) as (held, lease):
        previous = analysis.as_selected(held)
        if not (early and state and previous.identity == state.identity and not previous.unfinished):
            early = _planned(analysis, previous, clock, must_scan, early)
        return _finished(analysis, lease, previous, early, clock, dry_run)


def _planned(
    analysis: NamedAnalysis, state: AnalysisState, clock: Stopwatch, must_scan: bool, earlier: Round | None = None
) -> Round:
    from graphdb_comm.jobs.catching_up import plan_round  # an idle round does without the algorithms

    scan = earlier.planner.scan if earlier and earlier.state.selection == state.selection else None
    return plan_round(analysis, state, clock, must_scan=must_scan or bool(scan), earlier=scan)


def _has_news(state: AnalysisState, planned: Round) -> bool:
    after = planned.state
    others = [each.mark and each.mark.other_ends for each in (state, after)]
    return (after.version, after.bad_weights) != (state.version, state.bad_weights) or others[0] != others[1]


def _store_check(
    analysis: NamedAnalysis, state: AnalysisState, about: str, now: datetime, scanned_at: datetime | None, wait: Wait
) -> None:
    with analysis.held(wait) as (held, lease):
        if held and lease and held.identity == about:
            checked = replace(held, mark=state.mark, synced_at=now, scanned_at=scanned_at, updated_at=now)
            lease.write([], {}, changes=checked.properties(), release=True)


def _idle(state: AnalysisState, clock: Stopwatch) -> Update:
    if state.bad_weights:
        log.warning(
            "Still left out: %s with a bad weight. sync --scan names one.", counted(state.bad_weights, "relationship")
        )
    seconds = dict.fromkeys(STAGES, 0.0) | clock.seconds()
    return Update([], [], 0, 0, 0, 0, state.version, False, seconds, _captions=[] if state.captions else None)


def _finished(
    analysis: NamedAnalysis,
    lease: Lease | None,
    previous: AnalysisState,
    planned: Round,
    clock: Stopwatch,
    dry_run: bool,
) -> Update:
    from graphdb_comm.jobs.outcome import update_of
    from graphdb_comm.store.writing import Writer

    (planner, plan, state, stamped), scope, written = planned, analysis.scope(previous), 0
    with clock.stage("write"):
        if lease:
            written = Writer(scope, lease, plan, state).write(previous)
    if not dry_run and (now_stored := state if lease else previous).mark:
        others = {key: value for key, value in analysis.database.stamped.items() if key[0] != state.name}
        analysis.database.stamped = others | {(state.name, now_stored.version, now_stored.mark.time): stamped}
    return update_of(scope, planner, plan, previous, state, written, dry_run, clock)


def sync_nodes(analysis: NamedAnalysis, names: Sequence[Any], *, dry_run: bool, wait: Wait) -> Update:
    from graphdb_comm.jobs.catching_up import plan_named

    clock = Stopwatch()
    with analysis.held(wait, writing=not dry_run) as (stored, lease):
        previous = analysis.as_selected(stored)
        return _finished(analysis, lease, previous, plan_named(analysis, previous, names, clock), clock, dry_run)
