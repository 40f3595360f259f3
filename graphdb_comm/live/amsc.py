"""AMSC: repair MSC's communities around a change (Yang, Zhang and Yang 2014)."""

from __future__ import annotations

from typing import Literal

import numpy as np

from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.calibration import Calibration, resolution_steps
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, positions_in, sum_by
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.splitting import split_cut

WORN = 0.5  # churn, as a share of the volume, at which a community is released and built again
CHECKS = 10  # Absorb looks at a community each time its churn passes another 1/CHECKS of its volume


def update(current: ChangedGraph, change: LinkChanges, method: Method) -> Cover:
    """The new cover. A community that goes on keeps its number; a rebuilt one has a new number."""
    resolution, k = method.options.get("resolution", 1.0), method.options.get("k")
    graph, old_count = current.graph, len(current.ids)
    calibration = _calibration(current, change.cover, resolution)
    calibration.loaded = current.loaded & ~_arriving_together(graph, change)
    calibration.settle(change.touched)
    cover, volume = calibration.mutable.cover(), calibration.mutable.volume

    churned = (change.added_churn > 0) & (cover.sizes(old_count) + current.outside > 0)
    per_volume = (1 + TOLERANCE) / np.where(churned & (volume > 0), volume, np.inf)
    wear = (current.old_churn + change.added_churn) * per_volume
    worn = wear >= WORN
    due = ~worn & (np.floor(CHECKS * wear) > np.floor(CHECKS * current.old_churn * per_volume))
    current.want_whole(worn | due | change.suspect)

    released = np.zeros(graph.node_count, np.bool_)
    released[cover.nodes[worn[cover.communities]]] = True
    released[change.touched] |= ((cover.counts == 0) & (graph.degree > 0))[change.touched]
    current.wanted[graph.neighbours_of(np.flatnonzero(released))] = True
    current.stop_if_wanting()

    placed = np.flatnonzero(released)
    if len(placed):
        built = msc.build(graph, released, current.total_volume)
        stays = ~worn[cover.communities]
        nodes = np.concatenate([cover.nodes[stays], built.nodes])
        cover = cover_from_pairs(
            graph.node_count, nodes, np.concatenate([cover.communities[stays], built.communities + old_count])
        )
        placed = np.flatnonzero(released | (built.counts > 0))
    may_go = np.concatenate([np.flatnonzero(due), np.arange(old_count, cover.limit)])
    if len(may_go):
        for step in resolution_steps(resolution):
            calibration = _calibration(current, cover, step)
            calibration.run(placed, may_go[may_go < cover.limit])
            cover = calibration.mutable.cover()
        current.stop_if_wanting()

    cover = split_cut(current, cover, change.lost_links)
    return _coarsened(current, cover, resolution, k) if cover.limit > old_count else cover


def _arriving_together(graph: Graph, change: LinkChanges) -> np.ndarray:
    """Newcomers that are tied mostly to each other. They wait for the rebuild: settled one by one, a whole new group
    would follow its first member into whichever community that one touches."""
    is_new = change.cover.counts == 0
    newcomers = change.touched[is_new[change.touched]]
    degree = graph.degree[newcomers]
    links = positions_in(graph.offsets[newcomers], degree)
    among = sum_by(np.repeat(newcomers, degree), graph.weights[links] * is_new[graph.neighbours[links]], len(is_new))
    return 2 * among > graph.strength * (1 + TOLERANCE)


def _coarsened(current: ChangedGraph, cover: Cover, resolution: float, k: int | Literal["auto"] | None) -> Cover:
    """Merge the new communities as a full run would. That takes the whole graph, so without `k` it waits for a
    rebuild that is itself large enough to be part of a camp."""
    graph, is_new = current.graph, np.arange(cover.limit) >= len(current.ids)
    if k is None and 2 * current.volumes(cover)[is_new].sum() < msc.LEAST_CAMP_SHARE * current.total_volume:
        return cover
    current.require_everything()
    if k is None:
        return split_cut(current, msc.join_camps(graph, cover, resolution=resolution, eligible=is_new), [])
    return split_cut(current, msc.coarsen(graph, cover, k, resolution=resolution, eligible=is_new), [])


def _calibration(current: ChangedGraph, cover: Cover, resolution: float) -> Calibration:
    return Calibration(
        current.graph,
        cover,
        resolution=resolution,
        volume=current.volumes(cover),
        total_volume=current.total_volume,
        loaded=current.loaded,
        wanted=current.wanted,
    )
