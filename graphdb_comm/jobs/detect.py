"""The full run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.compare import compare_all
from graphdb_comm.changes.nodes import match_all, misplaced
from graphdb_comm.changes.projection import follow_shares
from graphdb_comm.changes.renewing import in_rank_order, take_graph
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.names import NameIndex
from graphdb_comm.core.snapshot import NO_LINKS, NOTHING, Snapshot
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.advice import advise, why_no_links
from graphdb_comm.jobs.catching_up import find_repairs, without_twins
from graphdb_comm.jobs.full_read import read_for_run, source_of
from graphdb_comm.jobs.holding import Plan, holding, next_state
from graphdb_comm.jobs.listings import result_of
from graphdb_comm.jobs.marking import Marking
from graphdb_comm.jobs.named_analysis import Held, NamedAnalysis, Wait
from graphdb_comm.jobs.node_names import keys_by_caption
from graphdb_comm.jobs.outcome import warn_of_foreign_values
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.updating import run, wear_of
from graphdb_comm.model.wear import Wear
from graphdb_comm.results.result import Result, warn_if_it_means_little
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.analysis.history import at_level, event_rows
from graphdb_comm.store.analysis.indexes import await_indexes, start_indexes
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.state import AnalysisState, read_states
from graphdb_comm.store.graph.nodes import has_property
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection, properties_of
from graphdb_comm.store.graph.shared_nodes import projection_of
from graphdb_comm.store.session.threads import meanwhile


class Settings(NamedTuple):
    """None keeps what the analysis has."""

    write: bool = True
    overwrite: bool = False
    link: bool | None = None
    levels: bool = True
    lean: bool | None = None
    keep_versions: int | None = None


def detect(
    analysis: NamedAnalysis, method: Method, given: Settings, wait: Wait, *, may_be_empty: bool = False
) -> Result:
    clock, write = Stopwatch(), given.write
    if write:
        analysis.database.migrate()
    with analysis.held(wait, writing=write) as (previous, lease):
        state = _with_settings(previous or AnalysisState(analysis.name), given)
        with clock.stage("read"):
            scope = replace(analysis.scope_for_run(previous, method.known_property), lean=state.lean)
            marking = Marking(analysis, scope, analysis.stamp_property(previous) if write else None)
            levels = (not write or _may_write(scope, previous, given)) and given.levels
            keeps_key = previous is not None and previous.selection == scope.selection
            scope, snapshot = read_for_run(analysis, replace(scope, levels=levels), keeps_key=keeps_key)
        is_new = not previous or previous.selection.graph != scope.selection.graph
        # An empty database is how a graph begins that apply is to fill.
        is_unlinked = not snapshot.links.weights.any() and (
            previous or len(snapshot.nodes.names) or scope.selection.where
        )
        if is_new and is_unlinked and not may_be_empty:
            if write:
                raise InputError(f"Nothing was written, since {why_no_links(scope, snapshot)}")
            log.warning("%s", why_no_links(scope, snapshot))
        if write and previous:
            _warn_if_settings_lapse(previous, method, scope.selection)
        if seeds := method.options.get("seeds"):
            index = NameIndex(snapshot.nodes.names)
            key_of = keys_by_caption(scope, [seed for seed in seeds if index.find(seed) < 0])
            method = replace(method, options=method.options | {"seeds": [key_of.get(seed, seed) for seed in seeds]})
        state = replace(
            state,
            selection=scope.selection,
            indexed_labels=scope.indexed_labels,
            captions=scope.captions,
            bad_weights=0,
            algorithm=method.algorithm,
            options=method.options,
            levels=levels,
            overwrite=given.overwrite or (state.overwrite and state.selection == scope.selection),
            fallback_key=scope.fallback_key,
        )
        state = replace(state, retiring=tuple({*state.retiring, *(previous or state).published - state.published}))

        with holding(analysis, previous) if previous else _beginning(analysis, state) as held:
            with clock.stage("detect"):
                snapshot = without_twins(scope, held.model, snapshot)
                graph, wear = _take(scope, held, snapshot, is_new=is_new, may_refuse=write and not state.overwrite)
                advise(scope, snapshot, graph, is_new=is_new)
                model, nodes = held.model, np.arange(graph.node_count)
                delta = run(model, method, nodes, graph, wear, levels=levels, version=state.version + 1, strict=True)
            state = marking.after(next_state(state, delta, saw_everything=True, was_full_run=True))
            events = [at_level(event_rows(delta.events, state), level) for level in range(model.top + 1)]
            result = result_of(model, nodes, source_of(scope, snapshot, graph, stored=write), method, events)
            with meanwhile(partial(warn_if_it_means_little, result)):
                if lease:
                    with clock.stage("write"):
                        view = View(scope, model, state, has_read_nodes=True)
                        wrong = misplaced(model, snapshot.nodes, nodes)
                        repairs = find_repairs(view, delta, wrong, held.state, is_thorough=previous is not None)
                        result.nodes_written = Plan(view, delta, repairs, True).commit(analysis, held, lease)
                    warn_of_foreign_values(held)
        if lease and previous:  # the user may have dropped one since
            await_indexes(scope.connection, start_indexes(scope.connection, state))
    result.seconds = clock.seconds()
    return result


@contextmanager
def _beginning(analysis: NamedAnalysis, state: AnalysisState) -> Iterator[Held]:
    yield (held := Held(state, Model(), is_stored=False))
    if held.is_stored:
        analysis.database.models[analysis.name] = held


def _take(scope: Scope, held: Held, snapshot: Snapshot, *, is_new: bool, may_refuse: bool) -> tuple[Graph, Wear | None]:
    """Replace the held model by one with the graph that was read. Returns that graph, and what has changed."""
    model, nodes, before = held.model, snapshot.nodes, held.state.selection
    keys = [(it.key, it.keys, it.qualified_keys) for it in (before, scope.selection)]
    number = match_all(model, nodes, by_key=keys[0] == keys[1])
    is_foreign = (nodes.holds != NOTHING) & (model.memberships.counts(number) == 0)
    if is_new and may_refuse and is_foreign.any():
        raise _foreign(scope.name, f"The node {nodes.names[is_foreign].tolist()[0]!r}")
    if snapshot.incidence is not None:
        follow_shares(model, projection_of(scope, snapshot.incidence, len(number)), number)
    elif model.shares.entries:
        model.shares.replace(np.arange(model.nodes.count), Lists(np.zeros(model.nodes.count, np.int64), *NO_LINKS[1:]))
    news = None if is_new or model.totals.is_run_due else compare_all(model, snapshot, number).weights
    held.is_intact = False
    held.model, rows = in_rank_order(model, number)
    del model
    take_graph(held.model, graph := snapshot.graph(), snapshot.links)
    snapshot.links = NO_LINKS  # they would be a sixth of the run's peak memory
    return_freed_memory()
    wear = wear_of(held.model, (news or NO_LINKS).numbered(rows), (news or NO_LINKS).weights)
    return graph, None if news is None else wear


def _with_settings(state: AnalysisState, given: Settings) -> AnalysisState:
    kept = state.keep_versions if given.keep_versions is None else given.keep_versions
    if not isinstance(kept, Integral) or isinstance(kept, bool) or not 0 <= kept < 2**31:
        raise InputError(f"keep_versions cannot be {kept!r}. Give a whole number from 0.")
    lean = state.lean if given.lean is None else bool(given.lean)
    if lean and given.link:
        raise InputError(
            "A lean analysis has no summaries to link to. For --link, add --no-lean (lean=False in Python)."
        )
    link = state.link if given.link is None else given.link
    return replace(state, lean=lean, link=link and not lean, keep_versions=int(kept))


def _foreign(name: str, which: str) -> InputError:
    return InputError(
        f"{which} has a property {name!r} (or {name}_all, _scores or _levels) that is not this analysis's. "
        "Choose another --name, or run detect with --overwrite."
    )


def _may_write(scope: Scope, previous: AnalysisState | None, given: Settings) -> bool:
    """Refuse what would overwrite the user's properties. Returns whether the one for the levels is free."""
    _refuse_clashing_names(scope, is_new=previous is None)
    own, names = {*previous.published, *previous.retiring} if previous else set(), properties_of(scope.name)
    if previous and not scope.lean and "all" not in own and not given.overwrite:
        for part in ("all", "scores"):
            if has_property(scope, names[part]):
                raise _foreign(scope.name, "A node")
    return scope.lean or "levels" in own or not given.levels or _may_take_levels(scope, given.overwrite)


def _may_take_levels(scope: Scope, overwrite: bool) -> bool:
    """A run that worked before there were levels goes on working, without them, where their property is in use."""
    name, others = properties_of(scope.name)["levels"], read_states(scope.connection)
    is_read = name in (scope.selection.key, scope.known) or any(name in (it.name, it.selection.key) for it in others)
    if not is_read and (overwrite or not has_property(scope, name)):
        return True
    log.warning(
        "The property %r is in use, so this analysis has no levels. For levels, choose another --name%s.",
        *(name, "" if is_read else ", or replace it with --overwrite"),
    )
    return False


def _warn_if_settings_lapse(previous: AnalysisState, method: Method, chosen: Selection) -> None:
    """A bare `detect` finds the stored selection, so people may expect it to find the stored algorithm too."""
    if previous.selection.graph != chosen.graph:
        log.warning(
            "This run replaces the graph of %r, so its events compare different graphs.\n  old: %s\n  new: %s",
            *(previous.name, previous.selection.describe(), chosen.describe()),
        )
    if method == Method() and (previous.algorithm, previous.options) != (method.algorithm, method.options):
        log.warning(
            "%r was made with %s%s, and this run replaces that with plain msc. sync keeps an analysis's settings.",
            previous.name,
            previous.algorithm,
            f" ({', '.join(previous.options)})" if previous.options else "",
        )


def _refuse_clashing_names(scope: Scope, *, is_new: bool) -> None:
    own = set(properties_of(scope.name, levels=False).values())
    if clash := own & {*scope.selection.key_properties, scope.known}:
        raise InputError(f"The analysis would overwrite {clash.pop()!r}, which it reads. Choose another --name.")
    for other in read_states(scope.connection) if is_new else ():
        if clash := own & {*properties_of(other.name, levels=other.levels).values(), *other.selection.key_properties}:
            raise InputError(f"The analysis {other.name!r} uses the property {clash.pop()!r}. Choose another --name.")
