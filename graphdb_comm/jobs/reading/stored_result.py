"""From the model to a `Result`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.ancestry import filled
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.snapshot import OddWeights, Snapshot
from graphdb_comm.jobs.full_read import source_of
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.nearest import completed
from graphdb_comm.jobs.odd_weights import warn_of_bad_weights
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements, placements_of
from graphdb_comm.results.communities import Communities
from graphdb_comm.results.result import Result
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.store.analysis.history import EventRow
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.whole import read_whole


def stored_result(analysis: NamedAnalysis, tenant: Any = None) -> Result:
    with viewing(analysis, tenant, result=True) as view:
        return result_in(view)


def result_in(view: View) -> Result:
    """The view's communities, with its graph as it is now."""
    scope, model = view.scope, view.own_model()
    snapshot = read_graph(scope)
    warn_of_bad_weights(snapshot.odd_weights)
    snapshot, nodes = completed(scope, snapshot, model, view.vector_cache)
    source = source_of(scope, snapshot, stored=False)
    title = ", tenant ".join([source.title, *map(str, scope.tenants)])
    source = replace(source, title=title, history=view.events(0))
    return result_of(model, nodes, source, Method(view.state.algorithm, view.state.options))


def read_graph(scope: Scope) -> Snapshot:
    """Of the scope's tenant, if it has one. A query gives the links of all, so the others are then dropped."""
    if not (scope.tenants and scope.selection.query):
        return read_whole(scope)
    snapshot = read_whole(replace(scope, tenants=()))
    own = np.flatnonzero([it in scope.tenants for it in snapshot.nodes.tenants.tolist()])
    return replace(snapshot.take(own), across_tenants=0, odd_weights=OddWeights())


def result_of(
    model: Model, nodes: np.ndarray, source: SourceGraph, method: Method, events: Sequence[Sequence[EventRow]] = ()
) -> Result:
    placements = placements_of(model, nodes)
    found = communities_in(placements, placements.top if model.totals.is_partitioned else model.top)
    names = known_names(model, found.ids) if "known" in method.options else {}
    by_number = {int(np.searchsorted(found.ids, id)): name for id, name in names.items()}
    return Result(source, found, method, by_number, events)


def communities_in(placements: Placements, top: int) -> Communities:
    lines = placements.lines[:, : top + 1]
    lines = filled(np.pad(lines, ((0, 0), (0, top + 1 - lines.shape[1])), constant_values=-1))
    return Communities(
        Cover(offsets_of(placements.counts), placements.places.astype(np.int32)), lines[:, 0], lines[:, 1:]
    )


def known_names(model: Model, ids: np.ndarray) -> dict[int, Any]:
    """By id."""
    names = model.communities.now.name[model.rows_of(ids)]
    return {id: name for id, name in zip(ids.tolist(), names.tolist(), strict=True) if name is not None}
