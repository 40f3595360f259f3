"""AMSC: repair MSC's communities around a change (Yang, Zhang and Yang 2014)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.calibration import Calibration, resolution_steps
from graphdb_comm.algorithms.dividing import dividable, divide
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.msc.coarsening import merged_to
from graphdb_comm.algorithms.msc.stars import join_stars
from graphdb_comm.core.cover import Cover, cover_from_pairs, differing
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, positions_in, sum_by
from graphdb_comm.core.snapshot import STRENGTH
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.hubs import want_restless
from graphdb_comm.live.limits import SizeRules, whole_sizes
from graphdb_comm.live.link_changes import LinkChanges
from graphdb_comm.live.splitting import split_cut
from graphdb_comm.live.wear import worn_and_due

_NONE = np.zeros(0, np.int64)


def update(current: ChangedGraph, change: LinkChanges, method: Method) -> Cover | None:
    """The new cover, or None where a full run is due. A community that goes on keeps its number."""
    resolution, k = method.options.get("resolution", 1.0), method.options.get("k")
    limits = SizeRules(current, change.touched, method.options.get("max_size"), holds_count=k not in (None, "auto"))
    graph, old_count, repair = current.graph, len(current.ids), _Repair(current, resolution, limits)
    cover = repair.calibrated(change.cover, change.touched, waiting=_arriving_together(graph, change))

    worn, due = worn_and_due(current, change, cover)
    # With k, what Divide parts would only be merged again.
    due &= dividable(current.volumes(cover), current.total_volume, resolution) & (k is None)
    current.want_whole(worn | due | change.suspect)
    released = np.zeros(graph.node_count, np.bool_)
    released[cover.nodes[worn[cover.communities]]] = True
    released[change.touched] |= ((cover.counts == 0) & (graph.degree > 0))[change.touched]
    current.wanted[graph.neighbours_of(np.flatnonzero(released))] = True
    if change.hubs:
        want_restless(current, change.hubs, differing(current.old, cover))
    if current.is_wanting:
        split_cut(current, cover, change.lost_links)  # only to have its search read in the same wave
    current.stop_if_wanting()

    if released.any():
        cover = repair.rebuilt(cover, worn, released)
    cover = repair.divided(cover, np.append(due, np.ones(max(cover.limit - old_count, 0), np.bool_)))
    cover = limits.cut_to_fit(split_cut(current, cover, change.lost_links))

    if k is None:
        return repair.with_camps(cover)
    is_alive = whole_sizes(current, cover) > 0
    if not is_alive[old_count:].any() and (k == "auto" or np.array_equal(is_alive, current.summaries.size > 0)):
        return cover
    # Under a limit, k counts the uncut communities, and only a full run knows those.
    return repair.with_count(cover, k) if limits.max_size is None else None


def _arriving_together(graph: Graph, change: LinkChanges) -> np.ndarray:
    """Newcomers that are tied mostly to each other. They wait for the rebuild: settled one by one, a whole new group
    would follow its first member into whichever community that one touches."""
    is_new = change.cover.counts == 0
    newcomers = change.touched[is_new[change.touched]]
    degree = graph.degree[newcomers]
    links = positions_in(graph.offsets[newcomers], degree)
    among = sum_by(np.repeat(newcomers, degree), graph.weights[links] * is_new[graph.neighbours[links]], len(is_new))
    return 2 * among > graph.strength * (1 + TOLERANCE)


@dataclass(eq=False)
class _Repair:
    """MSC's steps, on the part of the graph that needs them. New communities are numbered after the old."""

    current: ChangedGraph
    resolution: float
    limits: SizeRules

    def calibrated(
        self,
        cover: Cover,
        nodes: np.ndarray,
        may_go: np.ndarray = _NONE,
        *,
        waiting: np.ndarray | bool = False,
        released: np.ndarray | bool = False,
    ) -> Cover:
        """Settle from `nodes`, but for the `waiting`. Absorb looks at the communities in `may_go`, which are read."""
        current = self.current

        def move(cover: Cover, nodes: np.ndarray, may_move: np.ndarray) -> Cover:
            asked, volume = np.zeros_like(may_move), current.volumes(cover)
            calibration = Calibration(
                current.graph,
                cover,
                resolution=self.resolution,
                volume=volume,
                total_volume=current.total_volume,
                loaded=current.loaded & may_move & np.logical_not(waiting),
                wanted=asked,
            )
            calibration.run(nodes, may_go[may_go < len(volume)])
            current.wanted |= asked & may_move
            return calibration.mutable.cover()

        return self.limits.moved(cover, nodes, move, released)

    def rebuilt(self, cover: Cover, worn: np.ndarray, released: np.ndarray) -> Cover:
        """With new communities of the released nodes in place of the worn ones."""
        old_count, built, stays = len(worn), self._built_apart(released), ~worn[cover.communities]
        cover = cover_from_pairs(
            len(released),
            np.append(cover.nodes[stays], built.nodes),
            np.append(cover.communities[stays], built.communities + old_count),
        )
        cover = self.limits.cut_to_fit(cover)
        cover = self.calibrated(
            cover, self._with_neighbours(released), np.arange(old_count, cover.limit), released=released
        )
        self.current.stop_if_wanting()
        return cover

    def _built_apart(self, released: np.ndarray) -> Cover:
        """The released nodes' communities, which take shape among the neighbours that they draw in, as in a full run.
        Raw ones would lose their members to the finished communities around them."""
        graph, total = self.current.graph, self.current.total_volume
        built = msc.build(graph, released, total)
        drawn_in = built.counts > 0
        stored = self.current.stored.seen[:, STRENGTH] + self.current.hub_gains
        weighed = graph._replace(strength=np.where(self.current.resting, stored, graph.strength))
        for step in resolution_steps(self.resolution):
            calibration = Calibration(weighed, built, resolution=step, total_volume=total, loaded=drawn_in)
            calibration.run(np.flatnonzero(drawn_in))
            built = calibration.mutable.cover()
        built = join_stars(graph, built)
        own = released[built.nodes]
        return cover_from_pairs(len(released), built.nodes[own], built.communities[own])

    def divided(self, cover: Cover, chosen: np.ndarray) -> Cover:
        """Divide the chosen communities, which are read, and calibrate the parts."""
        current = self.current
        parts = divide(
            current.graph, cover, resolution=self.resolution, total_volume=current.total_volume, chosen=chosen
        )
        if parts is cover:
            return cover
        changed = parts.sizes() != cover.sizes(parts.limit)
        members = np.bincount(parts.nodes[changed[parts.communities]], minlength=len(parts.counts)) > 0
        cover = self.calibrated(parts, self._with_neighbours(members), np.flatnonzero(changed))
        current.stop_if_wanting()
        return cover

    def with_camps(self, cover: Cover) -> Cover:
        """That takes the whole graph, so it waits for new communities that are large enough to be part of a camp."""
        current, is_new = self.current, self._is_new(cover)
        if not is_new.any() or 2 * current.volumes(cover)[is_new].sum() < msc.LEAST_CAMP_SHARE * current.total_volume:
            return cover
        current.require_everything()
        joined = msc.join_camps(current.graph, cover, resolution=self.resolution, eligible=is_new)
        return split_cut(current, joined) if self.limits.fits(joined) else cover

    def with_count(self, cover: Cover, k: int | Literal["auto"]) -> Cover:
        """Merge the new communities, or divide any, until there are `k` again."""
        current, graph = self.current, self.current.graph
        current.require_everything()
        cover = msc.coarsen(graph, cover, k, resolution=self.resolution, eligible=self._is_new(cover))
        cover = split_cut(current, cover)
        # Settle may have cut pieces off. Merging without it, and dividing, keep communities connected.
        return cover if k == "auto" else msc.divide_to(k, graph, merged_to(k, graph, cover, None, None))

    def _is_new(self, cover: Cover) -> np.ndarray:
        old_count = len(self.current.ids)
        return np.arange(max(cover.limit, old_count)) >= old_count

    def _with_neighbours(self, flags: np.ndarray) -> np.ndarray:
        nodes = np.flatnonzero(flags)
        return np.union1d(nodes, self.current.graph.neighbours_of(nodes))
