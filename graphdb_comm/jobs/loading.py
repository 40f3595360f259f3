"""An analysis's model in this process: loaded once, and then kept level with the database by the log."""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from graphdb_comm.changes.nodes import match_all, told_apart
from graphdb_comm.changes.renewing import parallel_and_negative, take_graph
from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.recovering import recover
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.sources.reading import read_all, with_all_links
from graphdb_comm.store.analysis.published import read_published
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.threads import meanwhile


def loaded(
    analysis: NamedAnalysis, state: AnalysisState, *, with_graph: bool = True
) -> AbstractContextManager[LoadedModel]:
    """The model of this state, or of a later one if a checkpoint has just replaced that.

    The job has it to itself, and what it has not committed is undone.
    """
    return analysis.models.for_one(_Loader(analysis, state, with_graph))


def last_committed(
    analysis: NamedAnalysis, state: AnalysisState, *, with_graph: bool
) -> AbstractContextManager[LoadedModel]:
    """The model of this state or a later one, to read. Other readers have the same, so it must not be changed."""
    return analysis.models.shared(_Loader(analysis, state, with_graph))


@dataclass
class _Loader:
    analysis: NamedAnalysis
    state: AnalysisState
    with_graph: bool

    def caught_up(self, spare: LoadedModel) -> LoadedModel | None:
        state = self.state
        if spare.is_stored and state.head.token:
            is_level = self.analysis.store.catch_up(state, spare.model, spare.state.head, with_graph=spare.has_graph)
        else:
            is_level = spare.state.identity == state.identity
        return replace(spare, state=state) if is_level else None

    def load(self) -> LoadedModel:
        while self.state.head.token:
            with task("Loading the model"), meanwhile(*[start_compiler] if self.with_graph else []):
                if model := self.analysis.store.load(self.state, with_graph=self.with_graph):
                    return LoadedModel(self.state, model, self.with_graph)
            if not self.refresh():
                name = self.state.name
                log.warning("A page of %r is damaged. Its communities are taken from what it has published.", name)
                break
        with task(f"Reading {self.state.name!r} back from the graph"):
            return LoadedModel(self.state, _recovered(self.analysis, self.state), is_stored=False)

    def refresh(self) -> bool:
        earlier, self.state = self.state, self.analysis.existing(self.analysis.stored())
        return self.state.head != earlier.head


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
