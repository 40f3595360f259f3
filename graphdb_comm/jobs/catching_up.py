"""Planning a round of `sync`: find what to read again, let the source make changed links of it, and follow those."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.nodes import misplaced, repeated, told_apart
from graphdb_comm.core.snapshot import NO_LINKS, OddWeights, Snapshot, Wanted
from graphdb_comm.jobs.loading import next_state
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.node_names import as_keys
from graphdb_comm.jobs.repairs import find_repairs, writable
from graphdb_comm.jobs.stamp_search import StampSearch
from graphdb_comm.jobs.tenants import narrowed, no_such_tenant
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.model.saving import has_changes
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.updating import update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import series
from graphdb_comm.sources.patches import link_changes
from graphdb_comm.sources.reading import matched, read_all, read_some, rows_named
from graphdb_comm.sources.source import NeedsScan, Reading
from graphdb_comm.store.analysis.plan import Plan
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.threads import meanwhile

_CROWDS_NAMED = 5


class SyncPlan(NamedTuple):
    plan: Plan
    odd_weights: OddWeights
    crowds: Sequence[dict[str, Any]]  # the shared nodes that have just grown past `max_shared`
    has_scanned: bool = False

    def has_news(self, previous: AnalysisState) -> bool:
        """Whether there is anything to commit."""
        plan = self.plan
        before, after = (
            (it.bad_weights, it.across_tenants, it.mark and (it.mark.other_ends, it.mark.has_stamped_nodes))
            for it in (previous, plan.state)
        )
        return before != after or plan.is_whole or len(plan.repairs) > 0 or has_changes(plan.delta.model)


def follow(current: LoadedModel, changes: LinkChanges, clock: Stopwatch, rerun: np.ndarray = NO_ROWS) -> Delta:
    state = current.state
    with clock.stage("detect"):
        method = Method(state.algorithm, state.options)
        return update(current.model, changes, method, levels=state.levels, version=state.version + 1, rerun=rerun)


def warn_of_crowds(crowds: Sequence[dict[str, Any]]) -> None:
    for limit in dict.fromkeys(it["max_shared"] for it in crowds):
        own = [f"{it['shared']} ({it['members']:,} members)" for it in crowds if it["max_shared"] == limit]
        named = own if len(own) <= _CROWDS_NAMED else [*own[:_CROWDS_NAMED], f"{len(own) - _CROWDS_NAMED:,} more"]
        log.warning(
            "%s %s grown past the max_shared of %d, and no longer link%s anyone. "
            "For a higher limit, run detect with --max-shared.",
            series(named),
            *(("have", limit, "") if own[1:] else ("has", limit, "s")),
        )


def plan_round(
    analysis: NamedAnalysis,
    current: LoadedModel,
    clock: Stopwatch,
    *,
    names: Sequence[Any] | None = None,
    tenant: Any = None,
    is_thorough: bool = False,
) -> SyncPlan:
    """By the names, the tenant or the stamps, or else by a scan. A thorough one trusts nothing that is stored."""
    planner, (scope, tenants) = _Planner(analysis, current, clock), narrowed(analysis, current, tenant)
    if current.needs_repair or current.model.totals.is_scan_due:
        return planner.by_scan(is_thorough=True)
    with suppress(NeedsScan):
        if names is not None:
            return planner.by_names(scope, tenants, names)
        if tenants is None and not is_thorough:
            return planner.by_stamps()
    current.model.rollback()
    if tenants is None:
        return planner.by_scan(is_thorough=is_thorough)
    return planner.by_tenant(scope, tenants, is_thorough=is_thorough)


class _Planner:
    def __init__(self, analysis: NamedAnalysis, current: LoadedModel, clock: Stopwatch) -> None:
        self._analysis, self._current, self._clock = analysis, current, clock
        self._state, self._model, self._scope = current.state, current.model, analysis.scope(current.state)
        self._source = analysis.source(current.state.selection)

    @cached_property
    def _stamp_search(self) -> StampSearch:
        return StampSearch(self._analysis, self._scope, self._analysis.stamp_property(self._state))

    def by_names(self, scope: Scope, tenants: np.ndarray | None, names: Sequence[Any]) -> SyncPlan:
        """A node that is not there has no links."""
        names = list(as_keys(scope, names, self._model.totals.key_kind).values())
        return self._in_part(scope, Wanted(names), rows_named(self._model, names, tenants))

    def by_stamps(self) -> SyncPlan:
        stamp_search, model = self._stamp_search, self._model
        with self._clock.stage("stamps") if self._state.mark else nullcontext():
            stamped = stamp_search.search(self._state)
        if not stamped:
            raise NeedsScan
        found = self._in_part(self._scope, wanted := stamp_search.wanted(model, stamped))
        if unexplained := stamp_search.unexplained(model, stamped, wanted):
            model.rollback()
            found = self._in_part(self._scope, wanted._replace(ids=[*wanted.ids, *unexplained]))
        if not (state := stamp_search.after_search(model, found.plan.state, stamped)):
            raise NeedsScan
        found.plan.state = state
        return found

    def by_tenant(self, scope: Scope, tenants: np.ndarray, *, is_thorough: bool) -> SyncPlan:
        reading, delta = self._read_and_follow(scope, tenants, is_thorough)
        state = next_state(self._state, delta, saw_everything=False)
        plan = Plan(state, delta, self._repairs(state, delta, reading, is_thorough), has_read_nodes=True)
        return SyncPlan(plan, reading.snapshot.odd_weights, reading.crowds)

    def by_scan(self, *, is_thorough: bool) -> SyncPlan:
        previous, model, store = self._state, self._model, self._analysis.store
        if previous.unfinished:
            log.warning("An earlier job died while it wrote %r. Repairing it.", previous.name)
        with self._clock.stage("scan"):
            self._stamp_search.before_scan()
        counts_summaries = not is_thorough and "summaries" in previous.published
        with meanwhile(*[partial(store.has_all_summaries, previous, model)] if counts_summaries else []) as counted:
            reading, delta = self._read_and_follow(self._scope, None, is_thorough)
        model.totals, snapshot = model.totals._replace(is_scan_due=False), reading.snapshot
        state = next_state(previous, delta, saw_everything=True, was_full_run=model.committed_totals.is_run_due)
        state = replace(state, bad_weights=snapshot.odd_weights.bad, across_tenants=snapshot.across_tenants)
        state = self._stamp_search.after_scan(model, state)
        is_thorough = is_thorough or not all(future.result() for future in counted)
        repairs = self._repairs(state, delta, reading, is_thorough)
        with self._clock.stage("scan"):
            is_damaged = is_thorough and self._current.is_stored and store.is_damaged(previous)
        plan = Plan(state, delta, repairs, has_read_nodes=True, is_whole=is_damaged)
        return SyncPlan(plan, snapshot.odd_weights, reading.crowds, has_scanned=True)

    def _in_part(self, scope: Scope, wanted: Wanted, asked: np.ndarray = NO_ROWS) -> SyncPlan:
        model = self._model
        with self._clock.stage("read"):
            reading = read_some(self._source, self._analysis.reader(scope), model, wanted, asked)
            changes = link_changes(model, self._source.follow(model, reading))
        delta = follow(self._current, changes, self._clock)
        state = next_state(self._state, delta, saw_everything=False)
        repairs = writable(model, state, Repairs(misplaced(model, reading.snapshot.nodes, reading.row_of)))
        return SyncPlan(Plan(state, delta, repairs), reading.snapshot.odd_weights, reading.crowds)

    def _read_and_follow(self, scope: Scope, tenants: np.ndarray | None, is_thorough: bool) -> tuple[Reading, Delta]:
        model = self._model
        with self._clock.stage("scan"):
            reading = read_and_match(self._analysis, self._current, scope, tenants)
            reading.is_thorough = is_thorough
            changes = link_changes(model, self._source.follow(model, reading))
        reading.snapshot.links = NO_LINKS  # they would add to the peak memory of the update
        return reading, follow(self._current, changes, self._clock)

    def _repairs(self, state: AnalysisState, delta: Delta, reading: Reading, is_thorough: bool) -> Repairs:
        with self._clock.stage("scan"):
            wrong = misplaced(self._model, reading.snapshot.nodes, reading.row_of)
            return find_repairs(self._analysis.store, state, delta, wrong, self._state, is_thorough=is_thorough)


def read_and_match(analysis: NamedAnalysis, current: LoadedModel, scope: Scope, tenants: np.ndarray | None) -> Reading:
    """All of the scope, which is that of these tenants' rows if any are given."""
    snapshot = read_all(analysis.source(scope.selection), graph := analysis.reader(scope))
    if tenants is not None and not len(tenants) and not len(snapshot.nodes.names):
        raise no_such_tenant(current.state, scope.tenants[0])
    return matched(graph, current.model, without_twins(scope, current.model, snapshot), tenants)


def without_twins(scope: Scope, model: Model, snapshot: Snapshot) -> Snapshot:
    if (twins := repeated(snapshot.nodes)).any() and not scope.selection.query:
        log.warning(
            "Several nodes have the key %r. Until it is unique again, any that the analysis did not know by it go by "
            "their element id.",
            snapshot.nodes.names[twins].tolist()[0],
        )
    return told_apart(model, snapshot)
