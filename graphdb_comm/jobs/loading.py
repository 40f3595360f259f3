"""An analysis's model in this process: loaded once, and then kept level with the database by the log."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from graphdb_comm.changes.nodes import match_all, told_apart
from graphdb_comm.changes.renewing import parallel_and_negative, take_graph
from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.errors import Error
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.recovering import recover
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.sources.reading import read_all, with_all_links
from graphdb_comm.store.analysis.published import read_published
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.threads import meanwhile


@contextmanager
def loaded(analysis: NamedAnalysis, state: AnalysisState, *, with_graph: bool = True) -> Iterator[LoadedModel]:
    """The model of this state, or of a later one if a checkpoint has just replaced that.

    One job has it at a time, and what that has not committed is undone.
    """
    current = _caught_up(analysis, state, analysis.database.models.pop(analysis.name, None), with_graph)
    try:
        yield current
    except Error:
        _put_back(analysis, current)  # after any other exception it may be half changed
        raise
    _put_back(analysis, current)


def _put_back(analysis: NamedAnalysis, current: LoadedModel) -> None:
    if current.is_intact:
        current.model.rollback()
        analysis.database.models[analysis.name] = current


def _caught_up(
    analysis: NamedAnalysis, state: AnalysisState, current: LoadedModel | None, with_graph: bool
) -> LoadedModel:
    store = analysis.store
    if current and (current.has_graph or not with_graph):
        if current.is_stored and state.head.token:
            if store.catch_up(state, current.model, current.state.head, with_graph=current.has_graph):
                return replace(current, state=state)
        elif current.state.identity == state.identity:
            return replace(current, state=state)
    del current  # before another takes its memory
    while state.head.token:
        with task("Loading the model"), meanwhile(*[start_compiler] if with_graph else []):
            if model := store.load(state, with_graph=with_graph):
                return LoadedModel(state, model, with_graph)
        earlier, state = state, analysis.existing(analysis.stored())
        if state.head == earlier.head:
            log.warning("A page of %r is damaged. Its communities are taken from what it has published.", state.name)
            break
    with task(f"Reading {state.name!r} back from the graph"):
        return LoadedModel(state, _recovered(analysis, state), is_stored=False)


def _recovered(analysis: NamedAnalysis, state: AnalysisState) -> Model:
    scope, model = analysis.scope(state), Model()
    source, reader = analysis.source(state.selection), analysis.reader(scope)
    snapshot = told_apart(model, read_all(source, reader))
    nodes, has_result = snapshot.nodes, state.detected_at is not None
    model.totals = state.totals._replace(has_result=has_result, is_run_due=state.unfinished or not has_result)
    # Keyless nodes keep the serials that they have, so that these need no writing.
    match_all(model, nodes)
    serials, first = np.unique(nodes.serials, return_index=True)
    is_kept = (serials > 0) & (serials < state.totals.next_serial)
    model.nodes.set(first[is_kept], serial=serials[is_kept])
    graph = with_all_links(source, reader, snapshot, model).graph()
    take_graph(model, graph, *parallel_and_negative(graph, snapshot.links))
    recover(model, read_published(scope, state, snapshot, graph.strength), state.version)
    return model


def next_state(
    state: AnalysisState, delta: Delta, *, saw_everything: bool, was_full_run: bool = False
) -> AnalysisState:
    now = datetime.now(UTC)
    return replace(
        state,
        totals=delta.model.totals,
        version=state.version + (not state.version or not delta.is_empty),
        unfinished=False,
        updated_at=now,
        synced_at=now if saw_everything else state.synced_at,
        scanned_at=now if saw_everything else state.scanned_at,
        detected_at=now if was_full_run or not state.detected_at else state.detected_at,
    )
