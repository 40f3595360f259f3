"""The full run."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.advice import advise, why_no_links
from graphdb_comm.jobs.catching_up import Marking
from graphdb_comm.jobs.full_read import read_for_run, refuse_foreign_properties, source_of
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.next_state import event_rows, next_state
from graphdb_comm.jobs.node_names import keys_by_caption
from graphdb_comm.live.changed_graph import changed_graph
from graphdb_comm.live.edits import edit
from graphdb_comm.live.planning import plan_run
from graphdb_comm.results.communities import Communities
from graphdb_comm.results.result import Result, warn_if_it_means_little
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.indexes import await_indexes, drop_unneeded_indexes, start_indexes
from graphdb_comm.store.nodes import has_property
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.selection import Selection, properties_of
from graphdb_comm.store.state import AnalysisState, read_states
from graphdb_comm.store.threads import meanwhile
from graphdb_comm.store.writing import Writer, rehearsals


def detect(
    analysis: NamedAnalysis,
    method: Method,
    *,
    write: bool,
    overwrite: bool,
    link: bool | None,
    levels: bool,
    wait: Wait,
    may_be_empty: bool = False,
) -> Result:
    clock = Stopwatch()
    if write:
        analysis.database.migrate()
    with analysis.held(wait, writing=write) as (previous, lease):
        with clock.stage("read"):
            scope = analysis.scope_for_run(previous, method.known_property)
            marking = Marking(analysis, scope, analysis.stamp_property(previous) if write else None)
            if write:
                _refuse_clashing_names(scope, is_new=previous is None)
                levels = levels and (scope.levels or _may_take_levels(scope, overwrite))
            scope, snapshot = read_for_run(
                analysis, replace(scope, levels=scope.levels or (write and levels)), previous
            )
        is_new = not previous or previous.selection.graph != scope.selection.graph
        # An empty database is how a graph begins that apply is to fill.
        if (
            is_new
            and not may_be_empty
            and not snapshot.links.weights.any()
            and (previous or len(snapshot.loaded) or scope.selection.where)
        ):
            if write:
                raise InputError(f"Nothing was written, since {why_no_links(scope, snapshot)}")
            log.warning("%s", why_no_links(scope, snapshot))
        if write and previous:
            _warn_if_settings_lapse(previous, method, scope.selection)
        if seeds := method.options.get("seeds"):
            index = NameIndex(snapshot.nodes.names)
            key_of = keys_by_caption(scope, [seed for seed in seeds if index.find(seed) < 0])
            method = replace(method, options=method.options | {"seeds": [key_of.get(seed, seed) for seed in seeds]})
        state = previous or AnalysisState(analysis.name)
        if state.levels and not levels:
            snapshot.nodes.stored.damaged[snapshot.nodes.stored.counts > 0] = True  # to be written without them
        is_comparable = not is_new and not state.unfinished
        state = replace(
            state,
            selection=scope.selection,
            indexed_labels=scope.indexed_labels,
            captions=scope.captions,
            bad_weights=0,
            algorithm=method.algorithm,
            options=method.options,
            link=state.link if link is None else link,
            levels=levels,
            overwrite=overwrite or (state.overwrite and state.selection == scope.selection),
        )
        if write and not state.overwrite:
            refuse_foreign_properties(analysis.name, snapshot)

        with clock.stage("detect"), meanwhile(*(rehearsals(scope, lease) if lease and not previous else ())):
            current = changed_graph(edit(snapshot, [], ""), state.totals)
            advise(scope, snapshot, current.graph, is_new=is_new)
            plan = plan_run(current, method, strict=True, levels=levels, is_comparable=is_comparable)
        state = marking.after(next_state(state, plan, saw_everything=True, was_full_run=True))
        result = Result(
            source_of(scope, snapshot, current.graph, stored=write),
            Communities(plan.cover, plan.ids, plan.levels.ancestry),
            method,
            method.community_names(plan.cover, snapshot.nodes.names, snapshot.nodes.extra),
            [event_rows(plan, state, level) for level in range(len(plan.levels.resolutions) + 1)],
        )
        with meanwhile(partial(warn_if_it_means_little, result)):
            if lease:
                with clock.stage("write"):
                    result.nodes_written = Writer(scope, lease, plan, state).write(previous)
        if lease and previous:  # the user may have made or dropped an index on the key since
            await_indexes(scope.connection, start_indexes(scope.connection, state))
            drop_unneeded_indexes(scope.connection)
    result.seconds = clock.seconds()
    return result


def _may_take_levels(scope: Scope, overwrite: bool) -> bool:
    """A run that worked before there were levels goes on working, without them, where their property is in use."""
    name, others = properties_of(scope.name)["levels"], read_states(scope.connection)
    is_read = name in (scope.selection.key, scope.extra) or any(name in (it.name, it.selection.key) for it in others)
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
    if clash := own & {*scope.selection.key_properties, scope.extra}:
        raise InputError(f"The analysis would overwrite {clash.pop()!r}, which it reads. Choose another --name.")
    for other in read_states(scope.connection) if is_new else ():
        if clash := own & {*properties_of(other.name, levels=other.levels).values(), *other.selection.key_properties}:
            raise InputError(f"The analysis {other.name!r} uses the property {clash.pop()!r}. Choose another --name.")
