"""An analysis's model in this process: loaded once, and then kept level with the database by the log."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from graphdb_comm.changes.nodes import match_all, told_apart
from graphdb_comm.changes.renewing import parallel_and_negative, take_graph
from graphdb_comm.core.kernels import start_compiler
from graphdb_comm.errors import Error
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.nearest import link_nearest
from graphdb_comm.jobs.sharing import take_shares
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.model import Model
from graphdb_comm.model.recovering import recover
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.analysis import model_file, pages
from graphdb_comm.store.analysis.checking import Repairs
from graphdb_comm.store.analysis.commit import Commit
from graphdb_comm.store.analysis.published import read_published
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.receipts import LEAST_KEPT
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.change_writer import ChangeWriter
from graphdb_comm.store.graph.whole import read_whole
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.threads import meanwhile

FEW_OWN_NODES = 20  # no reason for a warning, however small the graph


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
    scope = analysis.scope(state)
    if current and (current.has_graph or not with_graph):
        if current.is_stored and state.head.token:
            if pages.catch_up(scope, current.model, current.state.head, state.head, with_graph=current.has_graph):
                return replace(current, state=state)
        elif current.state.identity == state.identity:
            return replace(current, state=state)
    del current  # before another takes its memory
    while state.head.token:
        try:
            with task("Loading the model"), meanwhile(*[start_compiler] * with_graph):
                return LoadedModel(state, _from_pages(analysis, state, with_graph), with_graph)
        except pages.Damaged:
            earlier, state = state, analysis.existing(analysis.stored())
            if state.head == earlier.head:
                log.warning(
                    "A page of %r is damaged. Its communities are taken from what it has published.", state.name
                )
                break
    with task(f"Reading {state.name!r} back from the graph"):
        return LoadedModel(state, _recovered(analysis, state), is_stored=False)


def _from_pages(analysis: NamedAnalysis, state: AnalysisState, with_graph: bool) -> Model:
    scope, head = analysis.scope(state), state.head
    if not with_graph:
        return pages.load_model(scope, head, with_graph=False)
    found = model_file.mapped(analysis.model_file)
    if found and pages.catch_up(scope, *found, head, with_graph=True):
        model, own = found
        if head.log_bytes - own.log_bytes <= model_file.MOST_LAG_BYTES:
            return model
    else:
        del found  # before another takes its memory
        model = pages.load_model(scope, head, with_graph=True)
    model_file.save(analysis.model_file, model, head)
    return model


def _recovered(analysis: NamedAnalysis, state: AnalysisState) -> Model:
    scope, model = analysis.scope(state), Model()
    snapshot = told_apart(model, read_whole(scope))
    nodes, has_result = snapshot.nodes, state.detected_at is not None
    model.totals = state.totals._replace(has_result=has_result, is_run_due=state.unfinished or not has_result)
    # Keyless nodes keep the serials that they have, so that these need no writing.
    number = match_all(model, nodes)
    serials, first = np.unique(nodes.serials, return_index=True)
    is_kept = (serials > 0) & (serials < state.totals.next_serial)
    model.nodes.set(first[is_kept], serial=serials[is_kept])
    if snapshot.incidence:
        take_shares(scope, model, snapshot, number)
    link_nearest(scope, model, snapshot, number, analysis.database.vector_cache(state.name))
    graph = snapshot.graph()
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


@dataclass
class Plan:
    """What a job has made of the model, and is to commit."""

    view: View
    delta: Delta
    repairs: Repairs
    is_whole: bool = False  # the model is to be stored anew

    @property
    def state(self) -> AnalysisState:
        return self.view.state

    def commit(
        self,
        analysis: NamedAnalysis,
        current: LoadedModel,
        lease: Lease,
        changes: ChangeWriter | None = None,
        *,
        release: bool = True,
    ) -> int:
        """Returns how many nodes were written. The delta is of no use afterwards."""
        previous = current.state if current.state.version else None
        commit = Commit(self.view, lease, previous, self.delta, self.repairs, self.is_whole or not current.is_stored)
        commit.write(changes, release=release)
        commit.model.commit()
        if commit.is_whole:
            model_file.save(analysis.model_file, commit.model, commit.state.head)
        current.state, current.model, current.is_stored, current.is_intact = commit.state, commit.model, True, True
        _warn_of_own_nodes(analysis, commit.state, *commit.counts)
        return commit.nodes.written


def _warn_of_own_nodes(analysis: NamedAnalysis, state: AnalysisState, all_nodes: int, own: int) -> None:
    remedies = [f"--keep-versions {LEAST_KEPT} (keep_versions= in Python)"] * (state.keep_versions > LEAST_KEPT)
    remedies += ["--lean (lean=True), which keeps no summaries or event nodes"] * (not state.lean)
    if remedies and own > max(all_nodes - own, FEW_OWN_NODES) and analysis.database.is_first_time("own", state.name):
        log.warning(
            "graphdb-comm has %s nodes of its own in this database, and your graph has %s. For fewer of %r, "
            "run detect with %s.",
            *(f"{own:,}", f"{all_nodes - own:,}", state.name, " or ".join(remedies)),
        )
