"""From the model to a `Result`, of all or of one tenant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.ancestry import filled
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.jobs.full_read import source_of
from graphdb_comm.jobs.loading import loaded
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.nearest import completed
from graphdb_comm.jobs.odd_weights import warn_of_bad_weights
from graphdb_comm.jobs.tenants import ids_of_tenant, tenant_row
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements, placements_of
from graphdb_comm.model.ragged import Lists
from graphdb_comm.results.communities import LEVEL_NAMES, Communities, Level, checked_level
from graphdb_comm.results.frames import event_frame
from graphdb_comm.results.result import Result
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.store.analysis.history import EventRow, read_events
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.whole import read_whole


def communities_in(placements: Placements, top: int) -> Communities:
    lines = placements.lines[:, : top + 1]
    lines = filled(np.pad(lines, ((0, 0), (0, top + 1 - lines.shape[1])), constant_values=-1))
    return Communities(
        Cover(offsets_of(placements.counts), placements.places.astype(np.int32)), lines[:, 0], lines[:, 1:]
    )


def lists_at(placements: Placements, level: int) -> Lists:
    """The ids of each node's communities, with the scores."""
    bottom = communities_in(placements, level)
    cover, ids, _ = bottom.at(level)
    return Lists(cover.counts, ids[cover.communities], bottom.scores_at(level, placements.scores))


def known_names(model: Model, ids: np.ndarray) -> dict[int, Any]:
    """By id."""
    names = model.communities.now.name[model.rows_of(ids)]
    return {id: name for id, name in zip(ids.tolist(), names.tolist(), strict=True) if name is not None}


def result_of(
    model: Model, nodes: np.ndarray, source: SourceGraph, method: Method, events: Sequence[Sequence[EventRow]] = ()
) -> Result:
    placements = placements_of(model, nodes)
    found = communities_in(placements, placements.top if model.totals.is_partitioned else model.top)
    names = known_names(model, found.ids) if "known" in method.options else {}
    by_number = {int(np.searchsorted(found.ids, id)): name for id, name in names.items()}
    return Result(source, found, method, by_number, events)


def stored_result(analysis: NamedAnalysis, tenant: Any = None) -> Result:
    state = analysis.finished()
    scope = analysis.scope(state)
    with loaded(analysis, state, with_graph=bool(state.selection.embedding)) as current:
        model, row = current.model, tenant_row(current, tenant)
        snapshot = read_whole(scope)
        warn_of_bad_weights(snapshot.odd_weights)
        snapshot, nodes = completed(scope, snapshot, model, analysis.database.vector_cache(state.name))
        if model.totals.is_partitioned:  # a node that has changed its tenant is in no community until a sync
            nodes[model.nodes.now.tenant[nodes] != model.communities.now.tenant[model.primary(nodes)]] = -1
        if row is None:
            source = source_of(scope, snapshot, stored=True)
        else:
            own = np.flatnonzero(model.tenant_rows(snapshot.nodes.tenants) == row)
            source, nodes = source_of(scope, replace(snapshot.take(own), across_tenants=0), stored=True), nodes[own]
            ids = ids_of_tenant(scope, current, row, 0)

            def history(level: int) -> pd.DataFrame:
                return event_frame([event for event in read_events(scope, 0, level) if event[3] in ids])

            source = replace(source, title=f"{source.title}, tenant {model.tenants.now.name[row]}", history=history)
        return result_of(model, nodes, source, Method(state.algorithm, state.options))


def level_number(analysis: NamedAnalysis, state: AnalysisState, level: Level, tenant: Any = None) -> int:
    """Finding one by its name reads the whole graph."""
    if level in LEVEL_NAMES:
        return stored_result(analysis, tenant).at(level).level
    return checked_level(level, len(state.totals.resolutions))
