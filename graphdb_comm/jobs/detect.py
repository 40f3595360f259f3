"""The full run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.nodes import match_all, misplaced
from graphdb_comm.changes.renewing import in_rank_order, parallel_and_negative, take_graph
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.names import NameIndex
from graphdb_comm.core.snapshot import NO_LINKS, NOTHING, Snapshot
from graphdb_comm.core.vectors import refuse_idle_min_weight
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.advice import advise, why_no_links
from graphdb_comm.jobs.catching_up import warn_of_crowds, without_twins
from graphdb_comm.jobs.checked_method import MethodRequest
from graphdb_comm.jobs.committing import commit
from graphdb_comm.jobs.full_read import read_for_run, source_of
from graphdb_comm.jobs.loading import loaded, next_state
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis, Wait
from graphdb_comm.jobs.node_names import keys_by_caption
from graphdb_comm.jobs.outcome import Outcome, warn_of_foreign_values
from graphdb_comm.jobs.reading.stored_result import result_of
from graphdb_comm.jobs.repairs import find_repairs
from graphdb_comm.jobs.stamp_search import StampSearch
from graphdb_comm.jobs.titling import renew_titles
from graphdb_comm.model.churn import Churn, churn_of
from graphdb_comm.model.former import forget_gone
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import Reweighed
from graphdb_comm.model.updating import run
from graphdb_comm.results.result import Result, warn_if_it_means_little
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.sources.building import source_for
from graphdb_comm.sources.patches import forget_sources, link_changes
from graphdb_comm.sources.reading import links_by_rank
from graphdb_comm.sources.source import Reading
from graphdb_comm.store.analysis.community_label import check_label
from graphdb_comm.store.analysis.history import at_level, event_rows
from graphdb_comm.store.analysis.plan import Plan
from graphdb_comm.store.analysis.state import GRAPH_BUILDER_LABEL, AnalysisState
from graphdb_comm.store.analysis.titles import read_titles
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection, as_names, properties_of
from graphdb_comm.store.session.threads import meanwhile


class Settings(NamedTuple):
    """None keeps what the analysis has."""

    write: bool = True
    overwrite: bool = False
    link: bool | None = None
    levels: bool | None = None
    lean: bool | None = None
    keep_versions: int | None = None
    community_label: str | None = None  # empty for none
    properties: bool | None = None
    declared: str | None = None  # not kept


def detect(
    analysis: NamedAnalysis,
    request: MethodRequest,
    given: Settings,
    wait: Wait,
    *,
    may_be_empty: bool = False,
    on_update: Callable[[Update], None] | None = None,
) -> Result:
    """`on_update` is told what a run that is written has changed."""
    clock, write = Stopwatch(), given.write
    if write:
        analysis.store.migrate()
    with analysis.leased(wait, writing=write) as (previous, lease):
        state = with_settings(previous or AnalysisState(analysis.name, levels=True), given)
        method, levels = request.over(Method(state.algorithm, state.options)), state.levels
        # Seeds and known members that are kept from an earlier run may have gone since, and a replay's are to come.
        strict = not may_be_empty and method.options.keys() & {"seeds", "known"} <= request.options.keys()
        with clock.stage("read"):
            scope = analysis.scope_for_run(previous, method.known_property)
            scope = replace(scope, published=state.published, community_label=state.community_label)
            if scope.selection.negative == "repel":
                method.check_repels()
            if write:
                _refuse_overwriting(analysis, scope, previous, given.overwrite)
            stamp_search = StampSearch(analysis, scope, analysis.stamp_property(previous) if write else None)
            stamp_search.before_scan()
            keeps_key = previous is not None and previous.selection == scope.selection
            scope, snapshot = read_for_run(analysis, scope, keeps_key=keeps_key)
        is_new = not previous or previous.selection.graph != scope.selection.graph
        if write and previous:
            _warn_of_another_graph(previous, scope.selection)
        if seeds := request.options.get("seeds"):
            index = NameIndex(snapshot.nodes.names)
            key_of = keys_by_caption(scope, [seed for seed in seeds if index.find(seed) < 0])
            method = replace(method, options=method.options | {"seeds": [key_of.get(seed, seed) for seed in seeds]})
        state = replace(
            state,
            selection=scope.selection,
            indexed_labels=scope.indexed_labels,
            captions=scope.captions,
            bad_weights=0,
            across_tenants=snapshot.across_tenants,
            algorithm=method.algorithm,
            options=method.options,
            overwrite=given.overwrite or (state.overwrite and state.selection == scope.selection),
            fallback_key=scope.fallback_key,
            declared=given.declared,
        )
        state = replace(state, retiring=tuple({*state.retiring, *(previous or state).published - state.published}))

        with loaded(analysis, previous) if previous else _beginning(analysis, state) as current:
            with clock.stage("detect"):
                snapshot = without_twins(scope, current.model, snapshot)
                reading = _matched(
                    analysis, scope, current, snapshot, may_refuse=is_new and write and not state.overwrite
                )
                changes = _follow(analysis, scope, current.model, reading, is_new=is_new, is_written=write)
                if is_new and not may_be_empty:
                    _refuse_if_unlinked(scope, snapshot, current.model, previous, is_written=write)
                source = source_of(scope, snapshot, stored=write)
                advise(scope, analysis.catalog(scope), snapshot, graph := source.graph, is_new=is_new, is_written=write)
                churn = _take(current, reading, graph, changes)
                model, nodes = current.model, np.arange(graph.node_count)
                delta = run(model, method, nodes, graph, churn, levels=levels, version=state.version + 1, strict=strict)
                if given.keep_versions == 0:  # asking for no history also erases the nodes that were not read
                    forget_gone(model, np.arange(graph.node_count, model.nodes.count))
            state = stamp_search.after_scan(model, next_state(state, delta, saw_everything=True, was_full_run=True))
            events = [at_level(event_rows(delta.events, state), level) for level in range(model.top + 1)]
            if previous and "summaries" in state.published:
                source = replace(source, users_titles=partial(read_titles, scope, only_users=True))
            result = result_of(model, nodes, source, method, events)
            with meanwhile(partial(warn_if_it_means_little, result)):
                if lease:
                    with clock.stage("write"):
                        wrong = misplaced(model, snapshot.nodes, nodes)
                        repairs = find_repairs(
                            analysis.store, state, delta, wrong, current.state, is_thorough=previous is not None
                        )
                        plan = Plan(state, delta, repairs, has_read_nodes=True, is_whole=True)
                        outcome = Outcome(analysis, current, plan) if on_update else None
                        committed = commit(analysis, current, plan, lease)
                        result.nodes_written = committed.nodes_written
                    if on_update and outcome:
                        on_update(outcome.update(clock, committed))
                    warn_of_foreign_values(current)
        if lease and not scope.selection.embedding:
            analysis.database.forget_vectors(scope.name)
    if write and "titles" in state.published:
        renew_titles(analysis, wait)
    result.seconds = clock.seconds()
    return result


@contextmanager
def _beginning(analysis: NamedAnalysis, state: AnalysisState) -> Iterator[LoadedModel]:
    yield (current := LoadedModel(state, Model(), is_stored=False))
    if current.is_stored:
        analysis.models.add(current)


def _matched(
    analysis: NamedAnalysis, scope: Scope, current: LoadedModel, snapshot: Snapshot, *, may_refuse: bool
) -> Reading:
    """Tell the loaded model of the nodes that were read."""
    model, nodes, chosen = current.model, snapshot.nodes, scope.selection
    keys = [(it.key, it.keys, it.qualified_keys, it.partition_by) for it in (current.state.selection, chosen)]
    model.totals = model.totals._replace(is_scan_due=False)
    row_of = match_all(model, nodes, by_key=keys[0] == keys[1])
    is_foreign = (nodes.holds != NOTHING) & (model.memberships.counts(row_of) == 0)
    if may_refuse and is_foreign.any():
        raise _foreign(scope.name, f"The node {nodes.names[is_foreign].tolist()[0]!r}")
    return Reading(analysis.reader(scope), snapshot, row_of, is_thorough=True, is_anew=True)


def _follow(
    analysis: NamedAnalysis, scope: Scope, model: Model, reading: Reading, *, is_new: bool, is_written: bool
) -> Reweighed | None:
    """Give the snapshot all its links. Returns those that have changed since the model, if that can be said."""
    if is_new:
        forget_sources(model)
    source = analysis.source(scope.selection) if is_written else source_for(scope.selection)
    patch = source.follow(model, reading)
    if not source.is_direct:
        reading.snapshot.links, reading.snapshot.weighted = links_by_rank(model, reading, patch), patch.weighted
    if is_new or model.totals.is_run_due:
        return None
    warn_of_crowds(reading.crowds)
    return model.reweighed(link_changes(model, patch))


def _refuse_if_unlinked(
    scope: Scope, snapshot: Snapshot, model: Model, previous: AnalysisState | None, *, is_written: bool
) -> None:
    """But an empty database is how a graph begins that apply is to fill."""
    if model.nearest.entries:
        refuse_idle_min_weight(scope.selection.min_weight, scope.selection.closeness, model.unblended.entries)
    if not (snapshot.links.weights > 0).any() and (previous or len(snapshot.nodes.names) or scope.selection.where):
        if is_written:
            raise InputError(f"Nothing was written, since {why_no_links(scope, snapshot)}")
        log.warning("%s", why_no_links(scope, snapshot))


def _take(current: LoadedModel, reading: Reading, graph: Graph, changes: Reweighed | None) -> Churn | None:
    """Replace the loaded model by one with the graph that was read."""
    others = parallel_and_negative(graph, reading.snapshot.links)
    reading.snapshot.links = NO_LINKS  # they would be a sixth of the run's peak memory
    current.is_intact = False
    current.model, rows = in_rank_order(current.model, reading.row_of)
    take_graph(current.model, graph, *others)
    return_freed_memory()
    links, before = changes or Reweighed()
    churn = churn_of(current.model, Reweighed(links.numbered(rows), before))  # which also settles a recovered model
    return None if changes is None else churn


def with_settings(state: AnalysisState, given: Settings) -> AnalysisState:
    kept = state.keep_versions if given.keep_versions is None else given.keep_versions
    if not isinstance(kept, Integral) or isinstance(kept, bool) or not 0 <= kept < 2**31:
        raise InputError(f"keep_versions cannot be {kept!r}. Give a whole number from 0.")
    lean = state.lean if given.lean is None else bool(given.lean)
    for flag, is_given in (("--link", given.link), ("--community-label", given.community_label)):
        if lean and is_given:
            raise InputError(f"A lean analysis has no summaries. For {flag}, add --no-lean (lean=False in Python).")
    # llm-graph-builder finds members by IN_COMMUNITY, and deletes a community that has none.
    link = (state.link or given.community_label == GRAPH_BUILDER_LABEL) if given.link is None else given.link
    label = state.community_label if given.community_label is None else given.community_label or None
    levels = state.levels if given.levels is None else bool(given.levels)
    as_names(label and [label], "label")
    return replace(
        state,
        levels=levels,
        lean=lean,
        node_values=state.node_values if given.properties is None else bool(given.properties),
        link=link and not lean,
        keep_versions=int(kept),
        community_label=None if lean else label,
    )


def _foreign(name: str, which: str) -> InputError:
    return InputError(
        f"{which} has a property {name!r} (or {name}_all, _scores or _levels) that is not this analysis's. "
        "Choose another --name, or run detect with --overwrite."
    )


def _refuse_overwriting(analysis: NamedAnalysis, scope: Scope, previous: AnalysisState | None, overwrite: bool) -> None:
    """Refuse a run that would begin to write a property which is the user's or another analysis's."""
    others, catalog = analysis.store.read_states(), analysis.catalog(scope)
    _refuse_clashing_names(scope, () if previous else others)
    if "primary" not in scope.published:
        return
    own, names = {*previous.published, *previous.retiring} if previous else set(), properties_of(scope.name)
    if previous and "primary" not in own and not overwrite and catalog.has_property(scope.name):
        raise _foreign(scope.name, "A node")
    if "all" not in scope.published:
        return
    if previous and "all" not in own and not overwrite:
        for part in ("all", "scores"):
            if catalog.has_property(names[part]):
                raise _foreign(scope.name, "A node")
    if "levels" in scope.published - own:
        name = names["levels"]
        is_read = name in (scope.selection.key, scope.known) or any(
            name in (it.name, it.selection.key) for it in others
        )
        if is_read or (not overwrite and catalog.has_property(name)):
            ways = "--no-levels" if is_read else "--no-levels or --overwrite"
            raise InputError(f"The property {name!r} is in use. Choose another --name, or run detect with {ways}.")


def _warn_of_another_graph(previous: AnalysisState, chosen: Selection) -> None:
    if previous.selection.graph != chosen.graph:
        log.warning(
            "This run replaces the graph of %r, so its events compare different graphs.\n  old: %s\n  new: %s",
            *(previous.name, previous.selection.describe(), chosen.describe()),
        )


def _refuse_clashing_names(scope: Scope, others: Sequence[AnalysisState]) -> None:
    own = set(properties_of(scope.name, levels=False).values())
    chosen = scope.selection
    check_label(scope)
    if clash := own & {*chosen.key_properties, scope.known, *chosen.partition_by, chosen.embedding}:
        raise InputError(f"The analysis would overwrite {clash.pop()!r}, which it reads. Choose another --name.")
    for other in others:
        if clash := own & {*properties_of(other.name, levels=other.levels).values(), *other.selection.key_properties}:
            raise InputError(f"The analysis {other.name!r} uses the property {clash.pop()!r}. Choose another --name.")
