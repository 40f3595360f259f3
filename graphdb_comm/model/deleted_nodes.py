"""Which of the nodes that a model and its history know are no longer in the graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements


class Deleted(NamedTuple):
    entries: np.ndarray
    rows: np.ndarray  # of those that the model still has
    names: set[Any]
    communities: set[int]  # the ids of those, of any level, that have held one


def deleted_nodes(model: Model, history: Sequence[Placements], graph: Nodes) -> Deleted:
    """`graph` has all the nodes that are there. One with no links has not been deleted, and keeps its history."""
    now, rows = model.nodes.now, np.arange(model.nodes.count)
    keys = list(zip(graph.names.tolist(), graph.tenants.tolist(), strict=True))
    there = set(keys)
    # An element id in the history may be another node's by now.
    keyed = there.difference(key for key, is_keyless in zip(keys, graph.is_keyless, strict=True) if is_keyless)

    def are_in(known: set[tuple[Any, Any]], names: np.ndarray, tenants: np.ndarray) -> np.ndarray:
        return np.fromiter((key in known for key in zip(names.tolist(), tenants.tolist(), strict=True)), np.bool_)

    is_there = are_in(there, now.name[rows], model.tenants.now.name[now.tenant[rows]])
    living = [now.entry[rows[is_there | (model.memberships.counts(rows) > 0)]]]
    # The history may have a key from before a change, so it counts only for a node that the model has dropped.
    by_history = [it.entries[are_in(keyed, it.names, it.tenants)] for it in history]
    living.append(np.setdiff1d(np.concatenate([rows[:0], *by_history]), now.entry[rows]))
    entries = np.setdiff1d(np.concatenate([now.entry[rows], *(it.entries for it in history)]), np.concatenate(living))

    rows = rows[np.isin(now.entry[rows], entries)]
    names, communities = set(now.name[rows].tolist()), set(model.ids(model.former.of(rows).targets).tolist())
    for part in history:
        own = part.take(np.flatnonzero(np.isin(part.entries, entries)))
        names.update(own.names.tolist())
        communities.update(own.lines[own.places].ravel().tolist())
    return Deleted(entries, rows, names, communities - {-1})
