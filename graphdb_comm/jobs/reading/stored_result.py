"""From the model to a `Result`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.nodes import rows_among
from graphdb_comm.core.ancestry import filled
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.jobs.full_read import source_of
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.odd_weights import warn_of_bad_weights
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements, placements_of
from graphdb_comm.results.communities import Communities
from graphdb_comm.results.result import Result
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.store.analysis.history import EventRow
from graphdb_comm.store.analysis.titles import read_titles


def stored_result(analysis: NamedAnalysis, tenant: Any = None) -> Result:
    with viewing(analysis, tenant, result=True) as view:
        return result_in(view)


def result_in(view: View) -> Result:
    """The view's communities, with its graph as it is now."""
    scope, model, snapshot = view.scope, view.model, view.graph()
    warn_of_bad_weights(snapshot.odd_weights)
    nodes = rows_among(model, snapshot.nodes, view.nodes)
    source = source_of(scope, snapshot, stored=False)
    title = ", tenant ".join([source.title, *map(str, scope.tenants)])
    source = replace(source, title=title, history=view.events(0))
    if "summaries" in view.state.published:
        source = replace(source, users_titles=partial(read_titles, scope, only_users=True))
    return result_of(model, nodes, source, Method(view.state.algorithm, view.state.options))


def result_of(
    model: Model, nodes: np.ndarray, source: SourceGraph, method: Method, events: Sequence[Sequence[EventRow]] = ()
) -> Result:
    placements = placements_of(model, nodes)
    found = communities_in(placements, model.top if source.tenants is None else placements.top)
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
