"""`apply` and `sync`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.core.changes import Change
from graphdb_comm.core.snapshot import Placements
from graphdb_comm.errors import Error, InputError
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.next_state import event_rows, next_state
from graphdb_comm.jobs.update_planner import UpdatePlanner
from graphdb_comm.live.plan import Plan
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.garbage import collector_paused
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.decoding import HEAVIEST
from graphdb_comm.store.loading import check_key
from graphdb_comm.store.selection import DEFAULT_LABEL, DEFAULT_TYPE, Scope, Selection, as_names, tokens
from graphdb_comm.store.state import AnalysisState
from graphdb_comm.store.writing import Conflict, Writer

ATTEMPTS = 8


@collector_paused()
def update(
    analysis: NamedAnalysis,
    *,
    changes: Sequence[Change] | None = None,
    names: Sequence[Any] | None = None,
    label: str | None = None,
    relationship: str | None = None,
    dry_run: bool,
    wait: Wait,
) -> Update:
    clock = Stopwatch()
    with analysis.held(wait, writing=not dry_run) as (stored, lease):
        previous = analysis.existing(stored)
        analysis.require_same_selection(previous)
        if changes:
            _check_changes(previous, changes)
        scope = analysis.scope(previous)
        for _ in range(ATTEMPTS):
            planner = UpdatePlanner(scope, previous, changes, names, clock)
            plan = planner.plan()
            state = next_state(previous, plan, saw_everything=planner.saw_everything, was_full_run=previous.unfinished)
            new_label, new_type = _names_for_new(scope, plan, label, relationship)
            try:
                with clock.stage("write"):
                    written = Writer(scope, lease, plan, state, new_label, new_type).write(previous) if lease else 0
                break
            except Conflict:
                continue
        else:
            raise Error("Other clients keep changing the links of this batch. Nothing was changed; try again.")
    moved = _moved(plan)
    return Update(
        moved,
        event_rows(plan, state),
        nodes_moved=len(moved),
        nodes_written=written,
        nodes_read=planner.nodes_read,
        links_changed=len(plan.edits),
        version=previous.version if dry_run else state.version,
        dry_run=dry_run,
        seconds=clock.seconds(),
    )


def _check_changes(state: AnalysisState, changes: Sequence[Change]) -> None:
    if state.selection.is_projection:
        raise InputError(
            f"The links of {state.name!r} come from a query or from via, so apply has no relationship to change. "
            "Change the graph itself, and then run sync."
        )
    for change in changes:
        for name in (change.source, change.target):
            if name is not None and not isinstance(name, tuple):
                check_key(name)
        if change.weight > HEAVIEST:
            raise InputError(f"The weight at {change.where} is over the limit of {HEAVIEST:g}. Scale it down.")
    if not state.selection.weight and any(change.weight not in (0, 1) for change in changes):
        log.warning("The analysis %r is unweighted, so the weights of these changes are not stored.", state.name)


def _names_for_new(scope: Scope, plan: Plan, label: str | None, relationship: str | None) -> tuple[str, str]:
    """The label of the nodes, and the type of the relationships, that the plan creates."""
    selection = scope.selection
    new_label = new_type = ""
    if len(plan.new_nodes):
        if not selection.key:
            raise InputError(
                f"The graph has no node {plan.nodes.names[plan.new_nodes].tolist()[0]!r}, and without a key "
                "nodes go by their element id and cannot be added. Run detect with a --key."
            )
        labels = selection.labels or _labels_in_use(scope) or [DEFAULT_LABEL]
        new_label = _choose(label, labels, bool(selection.labels), "label", "--label")
    if any(not edit.relationships for edit in plan.edits):
        types = selection.types or tokens(scope.connection)[1] or [DEFAULT_TYPE]
        new_type = _choose(relationship, types, bool(selection.types), "relationship type", "--relationship")
    return new_label, new_type


def _labels_in_use(scope: Scope) -> list[str]:
    """The server also lists a label that only an index still has."""
    labels = tokens(scope.connection)[0]
    return [label for label in labels if replace(scope, selection=Selection((label,))).count_nodes()]


def _choose(given: str | None, names: Sequence[str], are_selected: bool, kind: str, flag: str) -> str:
    """What is given, or else the first that the analysis names, or else the only one that the database has."""
    if given is not None:
        as_names(given, kind)
        if are_selected and given not in names:
            raise InputError(f"The analysis does not select the {kind} {given!r}. It selects: {', '.join(names)}.")
        return given
    if len(names) > 1 and not are_selected:
        raise InputError(f"The batch adds to the graph, and needs a {kind}. Give {flag}, one of: {', '.join(names)}.")
    return names[0]


def _moved(plan: Plan) -> list[tuple[Any, list[int], list[int]]]:
    def lists(placements: Placements) -> list[list[int]]:
        part = placements.take(plan.moved)
        ids, stops = part.ids.tolist(), np.cumsum(part.counts).tolist()
        return [ids[stop - count : stop] for stop, count in zip(stops, part.counts.tolist(), strict=True)]

    names = plan.nodes.names[plan.moved].tolist()
    moved = list(zip(names, lists(plan.nodes.stored), lists(plan.placements), strict=True))
    return moved + [(stray.name, stray.ids, []) for stray in plan.strays]
