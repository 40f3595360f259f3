"""What `apply` and `sync` tell the caller."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Placements
from graphdb_comm.jobs.full_read import warn_of_bad_weights
from graphdb_comm.jobs.next_state import event_rows
from graphdb_comm.jobs.update_planner import UpdatePlanner
from graphdb_comm.live.plan import Plan
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch
from graphdb_comm.store.captions import read_captions
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState


def update_of(
    scope: Scope,
    planner: UpdatePlanner,
    plan: Plan,
    previous: AnalysisState,
    state: AnalysisState,
    written: int,
    dry_run: bool,
    clock: Stopwatch,
) -> Update:
    warn_of_bad_weights(planner.odd_weights)
    moved = _moved(plan)
    return Update(
        moved,
        event_rows(plan, state),
        nodes_moved=len(moved),
        nodes_written=written,
        nodes_read=planner.nodes_read,
        links_changed=plan.edits.pair_count,
        version=previous.version if dry_run else state.version,
        dry_run=dry_run,
        seconds=clock.seconds(),
        _captions=_captions(scope, plan) if scope.captions else None,
    )


def _moved(plan: Plan) -> list[tuple[Any, list[int], list[int]]]:
    def lists(placements: Placements) -> list[list[int]]:
        part = placements.take(plan.moved)
        ids, stops = part.ids.tolist(), np.cumsum(part.counts).tolist()
        return [ids[stop - count : stop] for stop, count in zip(stops, part.counts.tolist(), strict=True)]

    names = plan.nodes.names[plan.moved].tolist()
    moved = list(zip(names, lists(plan.nodes.stored), lists(plan.placements), strict=True))
    return moved + [(stray.name, stray.ids, []) for stray in plan.strays]


def _captions(scope: Scope, plan: Plan) -> list[str | None]:
    """Of the moved nodes. One that the job has created has none."""
    ids = [*plan.nodes.element_ids[plan.moved].tolist(), *(stray.element_id for stray in plan.strays)]
    return read_captions(scope, ElementIds.plain([id or "" for id in ids]))
