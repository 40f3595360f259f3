"""Under `embedding`: from the vectors that have changed to the links between nearest neighbours."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.changes.projection import are_few, changed_links
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import Links, Nodes, Snapshot
from graphdb_comm.core.vectors import scale_for
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import links_of

REFIT_FACTOR = 1.5  # by which the scale is off when it is set again, which reweighs all those links


def follow_vectors(
    model: Model, nodes: Nodes, number: np.ndarray, top_k: int, fetch: Callable[[], np.ndarray], *, anew: bool = False
) -> None:
    """Bring `model.nearest` up to date. `fetch` gives the vectors, and may correct their fingerprints in `nodes`."""
    count, now, has = model.nodes.count, model.nodes.now, nodes.vectors > 0

    def fingerprints() -> np.ndarray:
        return sum_by(number[has], nodes.vectors[has], count)

    def changed() -> np.ndarray:
        others = model.nodes.changed("name", "tenant")
        return np.union1d(np.flatnonzero(fingerprints() != now.vector[:count]), others[now.vector[others] > 0])

    if not anew and not len(changed()):
        return
    source, rows = Nearest(fetch(), top_k, now.tenant[number]), changed()
    if not anew and model.nearest.entries and are_few(np.isin(rows, number).sum(), len(number)):
        changes = changed_links(model.nearest, source, number, rows, weighted=True)
    else:
        changes = model.nearest.differences(build_graph(count, *source.links().numbered(number)))
    model.nearest.change(model.nearest.diff(changes))
    model.nodes.set(rows, vector=fingerprints()[rows])


def add_nearest(model: Model, snapshot: Snapshot, number: np.ndarray, share: float, *, anew: bool = False) -> None:
    """Add the model's links between nearest neighbours to the snapshot's. Each tenant's are scaled apart."""
    position, tenant, count = np.full(model.nodes.count, -1, np.int32), model.nodes.now.tenant, model.tenants.count
    position[number[number >= 0]] = np.flatnonzero(number >= 0)
    own, nearest = snapshot.summed(), links_of(model.nearest.whole())
    of_links = sum_by(tenant[number[own.sources]], np.maximum(own.weights, 0), count)
    wanted = scale_for(share, of_links, sum_by(tenant[nearest.sources], nearest.weights, count))
    scale = model.tenants.now.vector_scale[:count]
    rows = np.flatnonzero(anew | (np.maximum(wanted, scale) > REFIT_FACTOR * np.minimum(wanted, scale)))
    model.tenants.set(rows, vector_scale=wanted[rows])
    nearest = Links(*nearest[:2], nearest.weights * scale[tenant[nearest.sources]])
    snapshot.nearest, snapshot.weighted = nearest.numbered(position), True
    snapshot.links = Weighing(negative="repel").links(Links.joined([own, snapshot.nearest]))
