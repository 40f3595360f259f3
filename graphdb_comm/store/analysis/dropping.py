"""Removing all that an analysis wrote."""

from __future__ import annotations

import numpy as np

from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis import ended_summaries, pages, watchers
from graphdb_comm.store.analysis.indexes import drop_unneeded_indexes
from graphdb_comm.store.analysis.node_writes import NodeWrites
from graphdb_comm.store.analysis.publishers import PUBLISHERS
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.removing import delete_all, sweep_own
from graphdb_comm.store.analysis.retiring import retire
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease


def drop(scope: Scope, lease: Lease, state: AnalysisState, model: Model) -> int:
    """The count of nodes cleared. The analysis's own node goes last, with the lease, so a drop can be run again."""
    lease.write([], {}, changes={"unfinished": True})
    with task("Removing the analysis"):
        view, is_foreign = View(scope, model, state, has_read_nodes=False), model.nodes.now.is_foreign
        placed = np.flatnonzero((model.memberships.counts(slice(None)) > 0) & ~is_foreign)
        placed = NO_ROWS if state.on_nodes == "nothing" else placed
        (nodes := NodeWrites(view, lease, placed)).write_batches("cleared", placed)
        # The others are clones, or have had their element ids changed.
        filled, foreign = scope.placeholders, set(model.element_ids(np.flatnonzero(is_foreign)).tolist())
        text = scope.statement("drop/holders", condition=filled["n_looks_ours"])
        others = set(all_rows(scope.connection, text, next_id=state.totals.next_id)) - foreign
        cleared = nodes.written + sweep_own(scope, lease, state, list(others))
        parts = {*(state.published - {"primary", "all", "scores", "levels"}), *state.retiring, *PUBLISHERS}
        retire(scope, lease, state, parts - {"summaries"})  # which would keep those that the user has added to
        ended = scope.statement("drop/summaries", summary_label=ended_summaries.LABEL)
        delete_all(lease, [*scope.for_both_parts("drop/summaries"), ended, scope.statement("drop/receipts")])
        pages.delete_pages(scope, lease, [*pages.BY_VERSION, pages.LOG, pages.GRAPH, pages.MEMBERS])
        drop_unneeded_indexes(scope.connection, without=scope.name)
    watchers.delete_with_analysis(scope, lease)
    return cleared
