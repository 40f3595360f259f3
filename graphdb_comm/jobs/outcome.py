"""Committing an update, and what `apply` and `sync` tell the caller."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.edge_list import name_array, rank_order
from graphdb_comm.core.snapshot import Links
from graphdb_comm.jobs.loading import Plan
from graphdb_comm.jobs.named_analysis import LoadedModel, NamedAnalysis
from graphdb_comm.jobs.node_names import captions_of_rows
from graphdb_comm.model.model import Model
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store.analysis.history import at_level, event_rows
from graphdb_comm.store.graph.change_writer import ChangeWriter
from graphdb_comm.store.session.lease import Lease

STAGES = dict.fromkeys(("read", "detect", "write"), 0.0)  # every update reports them, even if it skips one


def carry_out(
    analysis: NamedAnalysis,
    current: LoadedModel,
    plan: Plan,
    lease: Lease | None,
    clock: Stopwatch,
    changes: ChangeWriter | None = None,
) -> Update:
    """With no lease, it is a dry run."""
    view, delta, model = plan.view, plan.delta, current.model
    nodes = delta.moved[[name is not None for name in view.names(delta.moved)]]
    nodes = nodes[rank_order(name_array(view.names(nodes)))]
    moved = list(zip(view.names(nodes), _lists(model, nodes, was=True), _lists(model, nodes, was=False), strict=True))
    ends = Links.joined([delta.links, model.parallels.changes()])
    update = Update(
        moved,
        at_level(event_rows(delta.events, plan.state), 0),
        nodes_moved=len(moved),
        nodes_written=0,
        nodes_read=delta.nodes_read,
        links_changed=len(np.unique(ends[0] * np.int64(model.nodes.count) + ends[1])),
        version=plan.state.version if lease else current.state.version,
        dry_run=not lease,
        seconds={},
    )
    captions, written = None, 0
    if lease:
        with clock.stage("write"):
            written = plan.commit(analysis, current, lease, changes)
    if view.scope.captions:
        captions = captions_of_rows(view.scope, model, nodes, are_published=bool(lease))
    return replace(update, nodes_written=written, seconds=STAGES | clock.seconds(), _captions=captions)


def _lists(model: Model, nodes: np.ndarray, *, was: bool) -> list[list[int]]:
    held = model.memberships.of(nodes, was=was)
    return held._replace(targets=model.ids(held.targets)).plain()


def warn_of_foreign_values(current: LoadedModel) -> None:
    model, name = current.model, current.state.name
    nodes = np.flatnonzero(model.nodes.now.is_foreign)
    if len(nodes := nodes[model.memberships.counts(nodes) > 0]) and not current.state.overwrite:
        log.warning(
            "The node %r%s a value that is not this analysis's under %r or one of its lists. That is left as it is, so "
            "Cypher does not show the node's communities. Rename the property, or run detect with --overwrite.",
            model.nodes.now.name[nodes[:1]].tolist()[0],
            f" and {len(nodes) - 1:,} more have" if len(nodes) > 1 else " has",
            name,
        )
