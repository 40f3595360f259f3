"""One committed version of an analysis, as seen by all or by one tenant.

A job that reads gets its nodes, communities, levels and history from a view, and so never asks about tenants itself.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.names import spellings
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.loading import last_committed
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.node_names import find_node, require_one_tenant
from graphdb_comm.jobs.reading.past import Past
from graphdb_comm.jobs.tenants import tenant_row
from graphdb_comm.model.placements import Placements
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.results.communities import checked_level
from graphdb_comm.sources.reading import graph_as_it_is
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.keys import as_stored

EventReader = Callable[[int], pd.DataFrame]  # from a level to its events


@contextmanager
def viewing(
    analysis: NamedAnalysis,
    tenant: Any,
    *,
    links: bool = False,
    result: bool = False,
    state: AnalysisState | None = None,
) -> Iterator[View]:
    """The last committed version. Say whether the job needs the model's `links`, and whether it builds a `result`."""
    state = state or analysis.finished()
    with last_committed(analysis, state, with_graph=links or (result and bool(state.selection.embedding))) as current:
        row = tenant_row(current, tenant)
        yield View(analysis, current) if row is None else TenantView(analysis, current, row)


class View:
    """All of the analysis. The model may be shared with other readers, so it must not be changed."""

    in_words = ""  # for a message, after what the view lacks
    tenant_row: int | None = None

    def __init__(self, analysis: NamedAnalysis, current: LoadedModel) -> None:
        self.analysis, self.current, self.state, self.model = analysis, current, current.state, current.model
        self.scope = analysis.scope(self.state)
        self.past = Past(self.scope, self.state)

    @cached_property
    def nodes(self) -> np.ndarray:
        """Their rows in the model. Some may be in no community."""
        return np.arange(self.model.nodes.count)

    @cached_property
    def communities(self) -> np.ndarray:
        """Their rows in the model, of all levels."""
        return self.model.alive()

    @property
    def top(self) -> int:
        return self.model.top

    def shows(self, tenants: np.ndarray) -> np.ndarray:
        """Flags those of these tenants' names that are in view."""
        return np.ones(len(tenants), np.bool_)

    def events(self, since: int) -> EventReader:
        """For the events after a version. It needs no model, so it may outlive the view."""
        return partial(self.past.events, since)

    def of_tenant(self, name: Any) -> View:
        """The view of a node's tenant, which the analysis may not have met yet."""
        (row,) = self.model.tenant_rows(np.fromiter([name], object), adding=False).tolist()
        return TenantView(self.analysis, self.current, row, name) if self.state.selection.partition_by else self

    def graph(self) -> Snapshot:
        """As it is now, but for the links between nearest neighbours, which are those of the last update."""
        return graph_as_it_is(self.scope.selection, self.analysis.reader(self.scope), self.model)

    def placed_nodes(self) -> np.ndarray:
        return self.nodes[self.model.memberships.counts(self.nodes) > 0]

    def own(self, placements: Placements) -> Placements:
        """The same rows, of which those out of view have no community."""
        return placements.emptied(~self.shows(placements.tenants))

    def checked_level(self, level: Any, top: int | None = None) -> int:
        """Up to `top`, by default the analysis's highest. An error names only the view's own levels."""
        try:
            return checked_level(level, self.model.top if top is None else top)
        except InputError:
            return checked_level(level, self.top)

    def key(self, name: Any) -> Any:
        return as_stored(name, self.model.totals.key_kind)

    def placed_rows_named(self, name: Any) -> np.ndarray:
        """The row of the node with this key if it is in a community, and else none. Several tenants' are an error."""
        model, key = self.model, self.key(name)
        for spelling in spellings(key) if isinstance(key, Hashable) else ():
            rows = model.by_name.all(name_array([spelling]))
            tenants = model.tenants.now.name[model.nodes.now.tenant[rows]]
            if (is_meant := self.shows(tenants) & (model.memberships.counts(rows) > 0)).any():
                require_one_tenant(spelling, tenants[is_meant].tolist())
                return rows[is_meant]
        return NO_ROWS

    def rows_named(self, name: Any) -> np.ndarray:
        """The row of the node with this key or caption, or none for a node that the analysis has not met."""
        if len(rows := self.placed_rows_named(name)):
            return rows
        model, (key, tenant) = self.model, find_node(self.scope, self.key(name))
        rows = model.by_name.find(name_array([key]), model.tenant_rows(np.fromiter([tenant], object), adding=False))
        return rows[rows >= 0]


class TenantView(View):
    """One tenant. Its `scope` reads only that tenant's nodes from the database."""

    in_words = " in that tenant"

    def __init__(self, analysis: NamedAnalysis, current: LoadedModel, row: int, name: Any = None) -> None:
        """`name` is needed only for a tenant that the model lacks, whose row is -1."""
        super().__init__(analysis, current)
        self._row = self.tenant_row = row
        self._name = self.model.tenants.now.name[row] if row >= 0 else name
        self.scope = replace(self.scope, tenants=(self._name,))

    @cached_property
    def nodes(self) -> np.ndarray:
        return self.model.nodes_of(self._row) if self._row >= 0 else NO_ROWS

    @cached_property
    def communities(self) -> np.ndarray:
        return self.model.communities_of(self._row) if self._row >= 0 else NO_ROWS

    @property
    def top(self) -> int:
        return len(self.model.tenants.now.resolutions[self._row] or ())

    def shows(self, tenants: np.ndarray) -> np.ndarray:
        return _are(tenants, self._name)

    def events(self, since: int) -> EventReader:
        past, name, alive = self.past, self._name, self.model.ids(self.communities).tolist()
        ids = cache(lambda: [*alive, *(id for id, own in past.tenants_of_ids(since).items() if own == name)])

        def read(level: int) -> pd.DataFrame:
            frame = past.events(since, level)
            frame = frame[frame["community"].isin(ids())].reset_index(drop=True)
            return frame.assign(other=frame["other"].where(frame["other"].isin(ids())))

        return read


def _are(tenants: np.ndarray, name: Any) -> np.ndarray:
    return tenants == np.fromiter([name], object)  # a name may be a tuple, which is not to be taken apart
