"""AMSC: repair MSC's communities around a change (Yang, Zhang and Yang 2014)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.calibration import Calibration, resolution_steps
from graphdb_comm.algorithms.dividing import dividable, divide
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.msc.stars import join_stars
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.count import keep_count
from graphdb_comm.model.limits import SizeRules
from graphdb_comm.model.model import Model
from graphdb_comm.model.regrouping import merge_communities, repel
from graphdb_comm.model.splitting import split_cut
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.window import Window


def update(model: Model, churn: Churn, method: Method) -> bool:
    """False where a full run is due. A community that goes on keeps its row."""
    own, k, start = method.options.get("resolution", 1.0), method.options.get("k"), model.focus.start_resolution
    limits = SizeRules(model, churn.nodes, method.options.get("max_size"), holds_count=k not in (None, "auto"))
    repair = _Repair(model, churn, start or own, own, limits)
    repair.calibrate(churn.nodes, waiting=_arriving_together(model, churn.nodes))

    worn, due = churn.worn_and_due(model)
    # With k, what Divide parts would only be merged again.
    due, unplaced = due if k is None else NO_ROWS, churn.unplaced(model)
    if len(worn) or len(unplaced):
        repair.rebuild(worn, distinct(np.append(model.members(worn), unplaced)))
    if start:
        merge_communities(model, due, start)
    repair.divide(repair.dividable(np.append(due, repair.new_communities)))
    repel(model, churn.nodes, repair.resolution)
    split_cut(model, churn)
    limits.cut_to_fit()

    if k is None:
        if not start and not model.focus.has_negative:
            repair.join_camps()
        return True
    return keep_count(model, churn, method, repair.resolution, overlap=True)


def _arriving_together(model: Model, touched: np.ndarray) -> np.ndarray:
    """Newcomers that are tied mostly to each other. They wait for the rebuild: settled one by one, a whole new group
    would follow its first member into whichever community that one touches."""
    newcomers = touched[model.memberships.counts(touched) == 0]
    if len(newcomers) < 2:
        return NO_ROWS
    links = model.links.of(newcomers)
    among = sum_by(links.owners, links.values * (model.memberships.counts(links.targets) == 0), len(newcomers))
    return newcomers[2 * among > model.nodes.now.strength[newcomers] * (1 + TOLERANCE)]


@dataclass(eq=False)
class _Repair:
    """MSC's steps, on the part of the graph that needs them."""

    model: Model
    churn: Churn
    resolution: float  # of level 0
    own_resolution: float  # of MSC's communities, which under `start_level` are then merged
    limits: SizeRules

    @property
    def new_communities(self) -> np.ndarray:
        return np.arange(self.model.focus.first_new, self.model.communities.count)

    def dividable(self, rows: np.ndarray) -> np.ndarray:
        return rows[dividable(self.model.communities.now.volume[rows], self.model.focus.volume, self.resolution)]

    def calibrate(
        self,
        nodes: np.ndarray,
        may_go: np.ndarray = NO_ROWS,
        *,
        waiting: np.ndarray = NO_ROWS,
        released: np.ndarray = NO_ROWS,
    ) -> None:
        """Settle from `nodes`, but for the `waiting`. Absorb looks at `may_go`, whose members are among those."""

        def move(window: Window, cover: Cover, starts: np.ndarray, may_move: np.ndarray) -> Cover:
            return window.calibrated(cover, starts, may_move & ~window.flags(waiting), self.resolution, may_go=may_go)

        self.limits.spread(move, nodes, released)

    def rebuild(self, worn: np.ndarray, released: np.ndarray) -> None:
        """Put new communities of the released nodes in the place of the worn ones."""
        near = self.model.with_neighbours(released)
        window = Window(self.model, near)
        cover, built = window.cover, self._built_apart(window, window.flags(released))
        stays = ~window.chosen(worn)[cover.communities]
        nodes = np.append(cover.nodes[stays], built.nodes)
        communities = np.append(cover.communities[stays], built.communities + len(window.communities))
        window.write(cover_from_pairs(len(window.nodes), nodes, communities))
        if self.model.focus.start_resolution:
            merge_communities(self.model, self.new_communities, self.resolution)
        self.limits.cut_to_fit()
        self.calibrate(near, self.new_communities, released=released)

    def _built_apart(self, window: Window, released: np.ndarray) -> Cover:
        """The released nodes' communities, which take shape among the neighbours that they draw in, as in a full run.
        Raw ones would lose their members to the finished communities around them."""
        graph, total = window.graph, self.model.focus.volume
        built = msc.build(graph, released, total)
        drawn_in = built.counts > 0
        for step in resolution_steps(self.own_resolution):
            calibration = Calibration(graph, built, resolution=step, total_volume=total, loaded=drawn_in)
            calibration.run(np.flatnonzero(drawn_in))
            built = calibration.mutable.cover()
        built = join_stars(graph, built)
        own = released[built.nodes]
        return cover_from_pairs(len(released), built.nodes[own], built.communities[own])

    def divide(self, chosen: np.ndarray) -> None:
        """Divide these communities where they have come apart, and calibrate the parts."""
        if not len(chosen):
            return
        model, window = self.model, Window(self.model, self.model.members(chosen))
        rules = {"resolution": self.resolution, "total_volume": model.focus.volume}
        parts = divide(window.graph, window.cover, chosen=window.chosen(chosen), **rules)
        if parts is not window.cover:
            changed = window.write(parts)[np.flatnonzero(parts.sizes() != window.cover.sizes(parts.limit))]
            self.calibrate(model.with_neighbours(model.members(changed)), changed)

    def join_camps(self) -> None:
        """That reads the whole partition, so it waits for new communities large enough to be part of a camp."""
        model, new = self.model, self.new_communities
        if len(new) and 2 * model.communities.now.volume[new].sum() >= msc.LEAST_CAMP_SHARE * model.focus.volume:
            window = Window(model, model.focus.nodes)
            joined = msc.join_camps(window.graph, window.cover, resolution=self.resolution, eligible=window.chosen(new))
            if joined is not window.cover and not self.limits.too_large(joined.sizes()).any():
                window.write(joined)
                split_cut(model, self.churn)
