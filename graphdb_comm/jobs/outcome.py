"""Committing an update, and what `apply` and `sync` tell the caller."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.snapshot import Links
from graphdb_comm.jobs.committing import commit
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.node_names import captions_of_rows
from graphdb_comm.model.model import Model
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.analysis.history import at_level, event_rows
from graphdb_comm.store.analysis.plan import Committed, Plan
from graphdb_comm.store.analysis.publishing import last_names
from graphdb_comm.store.session.lease import Lease

STAGES = dict.fromkeys(("read", "detect", "write"), 0.0)  # every update reports them, even if it skips one


def carry_out(
    analysis: NamedAnalysis,
    current: LoadedModel,
    plan: Plan,
    lease: Lease | None,
    clock: Stopwatch,
    tenants: np.ndarray | None = None,
) -> Update:
    """With no lease, it is a dry run. With the rows of some `tenants`, it tells only of those."""
    outcome = Outcome(analysis, current, plan, tenants)
    if not lease:
        return outcome.update(clock, None)
    with clock.stage("write"):
        committed = commit(analysis, current, plan, lease)
    return outcome.update(clock, committed)


class Outcome:
    """What a plan changes. It is taken before the commit, after which the model no longer knows what it was."""

    def __init__(
        self, analysis: NamedAnalysis, current: LoadedModel, plan: Plan, tenants: np.ndarray | None = None
    ) -> None:
        delta, model = plan.delta, current.model
        self._scope, self._model = analysis.scope(plan.state), model
        nodes = _of_tenants(model, delta.moved, tenants)
        nodes = nodes[[name is not None for name in last_names(model, nodes)]]
        self._nodes = nodes = nodes[rank_order(name_array(last_names(model, nodes)))]
        before, after = _lists(model, nodes, was=True), _lists(model, nodes, was=False)
        ends = Links.joined([delta.links, model.parallels.changes()])
        self._foretold = Update(
            list(zip(last_names(model, nodes), before, after, strict=True)),
            at_level(event_rows(delta.events_of(tenants), plan.state), 0),
            nodes_moved=len(nodes),
            nodes_written=0,
            nodes_read=delta.nodes_read,
            links_changed=len(np.unique(ends[0] * np.int64(model.nodes.count) + ends[1])),
            version=current.state.version,
            dry_run=True,
            seconds={},
        )

    def update(self, clock: Stopwatch, committed: Committed | None) -> Update:
        update, model, nodes = self._foretold, self._model, self._nodes
        if committed:
            update = replace(
                update, nodes_written=committed.nodes_written, version=committed.state.version, dry_run=False
            )
        if self._scope.captions:
            captions = captions_of_rows(self._scope, model, nodes, are_published=bool(committed))
            update = replace(update, _captions=captions)
        return replace(update, seconds=STAGES | clock.seconds())


def _of_tenants(model: Model, nodes: np.ndarray, tenants: np.ndarray | None) -> np.ndarray:
    return nodes if tenants is None else nodes[np.isin(model.nodes.now.tenant[nodes], tenants)]


def _lists(model: Model, nodes: np.ndarray, *, was: bool) -> list[list[int]]:
    held = model.memberships.of(nodes, was=was)
    return held._replace(targets=model.ids(held.targets)).plain()


def warn_of_foreign_values(current: LoadedModel, tenants: np.ndarray | None = None) -> None:
    model, name = current.model, current.state.name
    nodes = _of_tenants(model, np.flatnonzero(model.nodes.now.is_foreign), tenants)
    if len(nodes := nodes[model.memberships.counts(nodes) > 0]) and not current.state.overwrite:
        log.warning(
            "The node %r%s a value that is not this analysis's under %r or one of its lists. That is left as it is, so "
            "Cypher does not show the node's communities. Rename the property, or run detect with --overwrite.",
            model.nodes.now.name[nodes[:1]].tolist()[0],
            f" and {len(nodes) - 1:,} more have" if len(nodes) > 1 else " has",
            name,
        )
