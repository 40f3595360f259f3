"""Where the nodes of a view have been, version by version."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.core.edge_list import inverse
from graphdb_comm.core.names import spellings
from graphdb_comm.core.ordering import stable_order
from graphdb_comm.jobs.node_names import captions_of_rows, require_one_tenant
from graphdb_comm.jobs.reading.view import View
from graphdb_comm.model.placements import Placements, Superseded, placements_of, rows_by_entry, with_present
from graphdb_comm.results.frames import with_objects

PRESENT = -1


class Timeline(NamedTuple):
    """A row for what a version has replaced of a node, in the order of the versions, and then its present one."""

    placements: Placements
    versions: np.ndarray
    rows: np.ndarray  # in the model, or -1 where that row may stand for another node by now

    def take(self, places: np.ndarray) -> Timeline:
        return Timeline(self.placements.take(places), self.versions[places], self.rows[places])

    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row of a version, which has what a node left, and the node's next row, which has what it came to."""
        before, order = np.flatnonzero(self.versions != PRESENT), stable_order(self.placements.entries)
        return before, order[inverse(order)[before] + 1]

    def earliest(self) -> Timeline:
        """Each node's first row."""
        return self.take(np.unique(self.placements.entries, return_index=True)[1])


def present(view: View, rows: np.ndarray) -> Timeline:
    return Timeline(view.own(placements_of(view.model, rows)), np.full(len(rows), PRESENT), rows)


def timeline(view: View, replaced: Mapping[int, Superseded], others: np.ndarray | None = None) -> Timeline:
    """Of the nodes in view that these versions have changed, and of the `others`."""
    model = view.model
    found = view.own(with_present(model, list(replaced.values()), others))
    versions = np.repeat(np.array(list(replaced), np.int64), [len(it.placements.entries) for it in replaced.values()])
    versions = np.pad(versions, (0, len(found.entries) - len(versions)), constant_values=PRESENT)
    shown = np.flatnonzero(np.isin(found.entries, found.entries[found.counts > 0]))
    found, versions = found.take(shown), versions[shown]
    rows = rows_by_entry(model, found.entries)
    # A key that was gone and has come back may be another node's. That one has had it since it last was unplaced.
    last_unplaced, unplaced = np.full(model.nodes.count + 1, -1), np.flatnonzero(found.counts == 0)
    np.maximum.at(last_unplaced, rows[unplaced], unplaced)
    rows[model.nodes.now.was_gone[rows] & (np.arange(len(rows)) <= last_unplaced[rows])] = -1
    return Timeline(found, versions, rows)


def of_node(view: View, line: Timeline, node: Any) -> Timeline:
    """The rows of one node, which may have gone since."""
    key, found = view.key(node), line.placements
    wanted = set(spellings(key)) if isinstance(key, Hashable) else set()
    places = np.flatnonzero([name in wanted for name in found.names.tolist()])
    if not len(places):
        places = np.flatnonzero(np.isin(found.entries, view.model.nodes.now.entry[view.rows_named(node)]))
    return line.take(places)


def require_one_node(line: Timeline, node: Any) -> None:
    """Of rows that are all of one version."""
    require_one_tenant(node, line.placements.tenants[line.placements.counts > 0].tolist())


def about_nodes(frame: pd.DataFrame, view: View, line: Timeline, places: np.ndarray) -> pd.DataFrame:
    """With the captions and the tenants, where the analysis has any. `places` are those of the frame's rows."""
    scope, model, rows, tenants = view.scope, view.model, line.rows[places], line.placements.tenants[places]
    if scope.captions:
        has_stayed = model.tenants.now.name[model.nodes.now.tenant[rows]] == tenants
        frame = with_objects(frame, "caption", captions_of_rows(scope, model, np.where(has_stayed, rows, -1)))
    return with_objects(frame, "tenant", tenants if scope.selection.partition_by else None)
