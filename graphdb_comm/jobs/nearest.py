"""Under `embedding`: the step from a snapshot that has been read to one that has all its links."""

from __future__ import annotations

from functools import partial

import numpy as np

from graphdb_comm.changes.nodes import match_all, told_apart
from graphdb_comm.changes.vectors import add_nearest, follow_vectors
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.core.vectors import DEFAULT_TOP_K, warn_of_odd_vectors
from graphdb_comm.model.model import Model
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.vectors import VectorCache


def link_nearest(
    scope: Scope, model: Model, snapshot: Snapshot, number: np.ndarray, cache: VectorCache, *, anew: bool = False
) -> None:
    """The model must have all the nodes that have a vector."""
    chosen, nodes = scope.selection, snapshot.nodes
    if chosen.embedding:
        warn_of_odd_vectors(nodes.names, nodes.vectors)
        follow_vectors(
            model, nodes, number, chosen.top_k or DEFAULT_TOP_K, partial(cache.vectors, scope, nodes), anew=anew
        )
        add_nearest(model, snapshot, number, chosen.embedding_share, anew=anew)


def completed(
    scope: Scope, snapshot: Snapshot, model: Model | None = None, cache: VectorCache | None = None
) -> tuple[Snapshot, np.ndarray]:
    """For a job that only reads: the snapshot with all its links, and each node's row in the model, or -1."""
    if model is None:
        model = Model()
        model.totals = model.totals._replace(is_partitioned=bool(scope.selection.partition_by))
    snapshot = told_apart(model, snapshot)
    number = match_all(model, snapshot.nodes, bool(scope.selection.embedding))
    link_nearest(scope, model, snapshot, number, cache or VectorCache())
    return snapshot, number
