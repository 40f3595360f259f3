"""The step that ends every job: the analysis's next state."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from graphdb_comm.jobs.update_planner import UpdatePlanner
from graphdb_comm.live.plan import Plan
from graphdb_comm.store.state import AnalysisState


def next_state(state: AnalysisState, plan: Plan, *, saw_everything: bool, was_full_run: bool = False) -> AnalysisState:
    now = datetime.now(UTC)
    if state.detected_at is None:
        plan.events, plan.levels = [], plan.levels._replace(events=[])  # a first result is no news
    return replace(
        state,
        totals=plan.totals,
        version=state.version + (plan.rows > 0 or bool(plan.changed_ids) or not state.version),
        unfinished=False,
        updated_at=now,
        synced_at=now if saw_everything else state.synced_at,
        scanned_at=now if saw_everything else state.scanned_at,
        detected_at=now if was_full_run else state.detected_at,
    )


def event_rows(plan: Plan, state: AnalysisState, level: int = 0) -> list[tuple[Any, ...]]:
    events = [event for its, event in plan.levels.events if its == level] if level else plan.events
    at = int(state.updated_at.timestamp() * 1000) if state.updated_at else 0
    return [(state.version, at, *event) for event in events]


def state_after(previous: AnalysisState, planner: UpdatePlanner, plan: Plan) -> AnalysisState:
    state = next_state(previous, plan, saw_everything=planner.saw_everything, was_full_run=previous.unfinished)
    return replace(state, bad_weights=planner.odd_weights.bad) if planner.saw_everything else state
