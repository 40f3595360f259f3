"""How a job finds what other programs have changed: by their stamps where it can, or else by reading and comparing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.batch import find_named, removing
from graphdb_comm.changes.compare import compare_all, of_pairs
from graphdb_comm.changes.nodes import Doubt, match_all, match_some, misplaced, repeated, told_apart
from graphdb_comm.changes.projection import are_few, changed_links
from graphdb_comm.core.snapshot import NOTHING, OddWeights, Snapshot
from graphdb_comm.jobs.loading import next_state
from graphdb_comm.jobs.marking import Marking
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.nearest import link_nearest
from graphdb_comm.jobs.node_names import as_keys
from graphdb_comm.jobs.repairs import find_repairs, writable
from graphdb_comm.jobs.sharing import past_max_shared, take_shares
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges
from graphdb_comm.model.saving import has_changes
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.updating import update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.analysis.checking import Repairs
from graphdb_comm.store.analysis.plan import Plan
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.parts import can_be_asked_for, read_part
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.shared_nodes import projected_links
from graphdb_comm.store.graph.stamps import Mark
from graphdb_comm.store.graph.vectors import VectorCache
from graphdb_comm.store.graph.whole import read_whole
from graphdb_comm.store.session.threads import meanwhile


class Round(NamedTuple):
    plan: Plan
    odd_weights: OddWeights
    has_scanned: bool
    others: frozenset[str] = frozenset()  # the stamped relationships that are no links, and that its mark counts
    crowds: Sequence[dict[str, Any]] = ()  # the shared nodes that have just grown past `max_shared`

    def has_news(self, previous: AnalysisState) -> bool:
        """Whether there is anything to commit."""
        plan = self.plan
        before, after = (
            (it.bad_weights, it.across_tenants, it.mark and it.mark.other_ends) for it in (previous, plan.state)
        )
        return before != after or plan.is_whole or len(plan.repairs) > 0 or has_changes(plan.delta.model)


def follow(current: LoadedModel, changes: LinkChanges, clock: Stopwatch) -> Delta:
    state = current.state
    with clock.stage("detect"):
        return update(
            current.model,
            changes,
            Method(state.algorithm, state.options),
            levels=state.levels,
            version=state.version + 1,
        )


def plan_round(analysis: NamedAnalysis, current: LoadedModel, clock: Stopwatch, *, is_thorough: bool) -> Round:
    """A thorough one scans, and checks all that is stored."""
    previous, model = current.state, current.model
    scope, property = analysis.scope(previous), analysis.stamp_property(previous)
    marking, newer = Marking(analysis, scope, property), None
    if marking.stamps and previous.mark and property == previous.changed_at:
        with clock.stage("stamps"):
            newer = marking.stamps.newer(previous.mark)
    others = frozenset(newer.others if newer else ())
    identity, counted = analysis.database.stamped.get(analysis.name, ("", frozenset()))
    # A relationship that is no link changes the counts, and so could hide a deletion.
    is_sure = not others or (identity == previous.identity and others <= counted)
    if newer and previous.mark and is_sure and not is_thorough and not current.needs_repair:
        found = _plan_parts(current, newer.parts, LinkChanges(), clock)
        if found and marking.agrees(model.totals.link_ends + previous.mark.other_ends):
            state, position = found.plan.state, marking.position
            mark = Mark(position.time, position.stamp, previous.mark.other_ends)
            found.plan.state = replace(state, mark=mark, synced_at=state.updated_at)
            return found._replace(others=others)
        model.rollback()
    return _plan_scan(analysis, current, marking, clock, is_thorough or current.needs_repair)._replace(others=others)


def plan_named(analysis: NamedAnalysis, current: LoadedModel, names: Sequence[Any], clock: Stopwatch) -> Round:
    """Take the links of these nodes as they are now. One that is not there has none."""
    scope, model = analysis.scope(current.state), current.model
    names = list(as_keys(scope, names, model.totals.key_kind).values())
    if can_be_asked_for(scope, names) and not current.needs_repair:
        known = np.array(sorted(set(find_named(model, names).values())), np.int64)
        with clock.stage("read"):
            part = read_part(scope, names, model.element_ids(known).tolist())
        if part and (found := _plan_parts(current, [part.snapshot], removing(model, known), clock)):
            return found
        model.rollback()
    return _plan_scan(
        analysis, current, Marking(analysis, scope, current.state.changed_at), clock, current.needs_repair
    )


def _plan_parts(current: LoadedModel, parts: list[Snapshot], first: LinkChanges, clock: Stopwatch) -> Round | None:
    numbers, odd = [], OddWeights()
    for part in parts:
        found = match_some(
            current.model, part.nodes, np.zeros(len(part.nodes.names), np.bool_), NO_ROWS, part.nodes.element_ids[:0]
        )
        if isinstance(found, Doubt):
            return None
        numbers.append(found.row_of)
        odd = odd.plus(part.odd_weights)
    delta = follow(current, LinkChanges.joined([first, *map(of_pairs, parts, numbers)]), clock)
    nodes = [misplaced(current.model, part.nodes, number) for part, number in zip(parts, numbers, strict=True)]
    state = next_state(current.state, delta, saw_everything=False)
    repairs = writable(current.model, state, Repairs(np.concatenate([NO_ROWS, *nodes])))
    return Round(Plan(state, delta, repairs), odd, False)


def _plan_scan(
    analysis: NamedAnalysis, current: LoadedModel, marking: Marking, clock: Stopwatch, is_thorough: bool
) -> Round:
    previous, model, scope = current.state, current.model, analysis.scope(current.state)
    if previous.unfinished:
        log.warning("An earlier job died while it wrote %r. Repairing it.", previous.name)
    counting = [] if is_thorough or previous.lean else [partial(analysis.store.has_all_summaries, previous, model)]
    with clock.stage("scan"):
        with meanwhile(*counting) as counted:
            snapshot = read_whole(scope, project=not scope.selection.is_only_shared)
        snapshot = without_twins(scope, model, snapshot)
        number, changes = _compare(scope, model, snapshot, analysis.database.vector_cache(scope.name))
        crowds = past_max_shared(scope, model, snapshot, number)
    nodes, odd, across = snapshot.nodes, snapshot.odd_weights, snapshot.across_tenants
    del snapshot
    delta = follow(current, changes, clock)
    state = next_state(previous, delta, saw_everything=True, was_full_run=model.committed_totals.is_run_due)
    state = marking.after(replace(state, bad_weights=odd.bad, across_tenants=across))
    is_thorough = is_thorough or not all(future.result() for future in counted)
    with clock.stage("scan"):
        repairs = find_repairs(
            analysis.store, state, delta, misplaced(model, nodes, number), previous, is_thorough=is_thorough
        )
        is_damaged = is_thorough and current.is_stored and analysis.store.is_damaged(previous)
    return Round(Plan(state, delta, repairs, has_read_nodes=True, is_whole=is_damaged), odd, True, crowds=crowds)


def without_twins(scope: Scope, model: Model, snapshot: Snapshot) -> Snapshot:
    if (twins := repeated(snapshot.nodes)).any() and not scope.selection.query:
        log.warning(
            "Several nodes have the key %r. Until it is unique again, any that the analysis did not know by it go by "
            "their element id.",
            snapshot.nodes.names[twins].tolist()[0],
        )
    return told_apart(model, snapshot)


def _compare(scope: Scope, model: Model, snapshot: Snapshot, cache: VectorCache) -> tuple[np.ndarray, LinkChanges]:
    """The model's row for each node that was read, and the changes."""
    nodes = snapshot.nodes
    is_wanted = (nodes.holds != NOTHING) | (nodes.vectors > 0)
    for ends in (*snapshot.links[:2], *(it.members for it in (snapshot.incidence, snapshot.crowded) if it)):
        is_wanted[ends] = True
    number = match_all(model, nodes, is_wanted)
    if snapshot.incidence:
        projection, changed = take_shares(scope, model, snapshot, number)
        changed = np.union1d(changed, model.nodes.changed("name", "tenant"))
        if scope.selection.is_only_shared:
            if are_few(len(changed), len(number)):
                return number, LinkChanges(changed_links(model.links, projection, number, changed, snapshot.weighted))
            snapshot.links = projected_links(scope, projection)
    link_nearest(scope, model, snapshot, number, cache)
    return number, compare_all(model, snapshot, number)
