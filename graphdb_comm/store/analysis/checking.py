"""Comparing all that is published with the model."""

from __future__ import annotations

import numpy as np

from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.analysis.ended_summaries import is_any_overdue
from graphdb_comm.store.analysis.publishers import publishers_of
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.threads import in_parallel, meanwhile

_NODES_AT_ONCE = 10_000


def has_all_summaries(scope: Scope, model: Model) -> bool:
    """A quick check: they are as many as the committed model's communities, and no ended one is overdue."""
    counts = scope.connection.read(scope.statement("stored/summary_count"), name=scope.name)
    return sum(counts) == np.count_nonzero(model.communities.was.size) and not is_any_overdue(scope)


def check_published(view: View, written: np.ndarray) -> Repairs:
    """`written` are the nodes that need no check."""
    repairs = Repairs(has_overdue_summaries=is_any_overdue(view.scope))

    def check_own_nodes() -> None:
        for publisher in publishers_of(view.state.published):
            publisher.check(view, repairs)

    with task("Checking what is published"), meanwhile(check_own_nodes):
        if view.state.publishes_lists:  # a scan has read the primary communities
            _check_lists(view, written, repairs)
    return repairs


def _check_lists(view: View, written: np.ndarray, repairs: Repairs) -> None:
    scope, model = view.scope, view.model
    is_checked = model.memberships.counts(slice(model.nodes.count)) > 0
    is_checked[written] = False
    nodes, text = view.in_lock_order(np.flatnonzero(is_checked)), scope.statement("stored/unlike")

    def check(at: int) -> list[np.ndarray]:
        part = nodes[at : at + _NODES_AT_ONCE]
        record = scope.connection.read(text, placed=view.placing(part), name=scope.name, link=view.state.link)
        return [part[np.array(found, np.int64)] for found in record]

    found = zip([NO_ROWS, NO_ROWS], *in_parallel(check, range(0, len(nodes), _NODES_AT_ONCE)), strict=True)
    repairs.nodes, repairs.linked = map(np.concatenate, found)
    repairs.strays = all_rows(scope.connection, scope.statement("read/strays"))
