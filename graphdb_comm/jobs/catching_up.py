"""How a round of `sync` finds what other programs have changed: by their stamps where it can, or else by a scan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.next_state import state_after
from graphdb_comm.jobs.node_names import keys_by_caption, looks_like_a_key
from graphdb_comm.jobs.update_planner import UpdatePlanner
from graphdb_comm.live.plan import Plan
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store import stamps
from graphdb_comm.store.keys import as_stored
from graphdb_comm.store.scan import Scan
from graphdb_comm.store.scope import Scope, tokens
from graphdb_comm.store.state import AnalysisState, Mark

MOST_STAMPED = 50_000  # of a type; with more, a scan costs less


class Round(NamedTuple):
    planner: UpdatePlanner
    plan: Plan
    state: AnalysisState  # as it is to be
    stamped: set[stamps.Stamped]  # what it has dealt with, of all past its mark


def plan_round(
    analysis: NamedAnalysis, previous: AnalysisState, clock: Stopwatch, *, must_scan: bool, earlier: Scan | None = None
) -> Round:
    """`earlier` is a scan that has just been made."""
    scope, property = analysis.scope(previous), analysis.stamp_property(previous)
    marking = Marking(analysis, scope, property)
    if property and marking.position and previous.mark and property == previous.changed_at and not must_scan:
        known = analysis.database.stamped.get((analysis.name, previous.version, previous.mark.time), set())
        with clock.stage("stamps"):
            found = stamps.read_stamped(scope, property, marking.types, previous.mark, known, MOST_STAMPED)
        if found:
            planner = UpdatePlanner(scope, previous, [], None, clock, stamped=found.links)
            plan = planner.plan()
            if planner.saw_everything:
                return Round(planner, plan, marking.after(state_after(previous, planner, plan)), found.stamped)
            # Links that others add meanwhile are in one count or both, so only a loss falls outside them.
            expected = plan.totals.link_ends + previous.mark.other_ends
            if (
                expected == marking.position.link_ends
                or marking.position.link_ends < expected <= stamps.count_link_ends(scope)
            ):
                state = state_after(previous, planner, plan)
                mark = Mark(*marking.position[:2], previous.mark.other_ends)
                return Round(planner, plan, replace(state, mark=mark, synced_at=state.updated_at), found.stamped)
    planner = UpdatePlanner(scope, previous, None, None, clock, scan=earlier)
    plan = planner.plan()
    return Round(planner, plan, marking.after(state_after(previous, planner, plan)), set())


def plan_named(analysis: NamedAnalysis, previous: AnalysisState, names: Sequence[Any], clock: Stopwatch) -> Round:
    scope = analysis.scope(previous)
    names = [as_stored(name, previous.totals.key_kind) for name in names]
    key_of = keys_by_caption(scope, [name for name in names if scope.captions and not looks_like_a_key(scope, name)])
    planner = UpdatePlanner(scope, previous, None, [key_of.get(name, name) for name in names], clock)
    plan = planner.plan()
    return Round(planner, plan, state_after(previous, planner, plan), set())


class Marking:
    """Notes where the stamps stand before a job reads the graph."""

    def __init__(self, analysis: NamedAnalysis, scope: Scope, property: str | None) -> None:
        self._scope, self._property, self.position = scope, property, None
        chosen, advised = scope.selection, analysis.database.advised_indexes
        is_first_time = property and (scope.name, property) not in advised
        if property and (chosen.is_projection or chosen.is_filtered):
            if is_first_time:
                log.warning(
                    "Counts cannot show what a projection or a filter has lost, so sync scans despite changed_at."
                )
        elif property:
            self.types = chosen.types or tuple(tokens(scope.connection)[1])
            for text in stamps.missing_index_statements(scope, property, self.types) if is_first_time else ():
                log.warning(
                    "Without an index on %r, sync reads every relationship to find the new ones. Run: %s",
                    property,
                    text,
                )
            self.position = stamps.read_position(scope, property, self.types)
        advised.add((scope.name, property or ""))

    def after(self, state: AnalysisState) -> AnalysisState:
        """For a job that has seen the whole graph."""
        if not self.position:
            return replace(state, changed_at=self._property, mark=None)
        time, stamp, link_ends = self.position
        was_quiet = stamps.count_link_ends(self._scope) == link_ends
        others = link_ends - state.totals.link_ends if was_quiet else stamps.count_other_ends(self._scope)
        return replace(state, changed_at=self._property, mark=Mark(time, stamp, others))
