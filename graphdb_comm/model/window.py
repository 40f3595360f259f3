"""A part of the model as a small graph of its own, which the algorithms' kernels take as they take a whole one."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.calibration import Calibration
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.table import NO_ROWS

_PATIENT_ROUNDS = 3  # after these, a window doubles, so that a long chain of moves takes few more


class Window:
    """Some nodes with their links, and a border of their neighbours with none. All have their true strength.

    Nodes and communities keep their order, so ties fall as they would in the whole graph. Community numbers from
    `len(communities)` are free for new ones.
    """

    def __init__(self, model: Model, loaded: np.ndarray) -> None:
        """`loaded` are the nodes whose links it has, in rising order."""
        self.model, count = model, model.nodes.count
        if len(loaded) == count:
            self.nodes, self.graph, self.loaded = np.arange(count), model.graph(), np.ones(count, np.bool_)
        else:
            links, place_of = model.links.of(loaded), model.scratch("node numbers", count)
            near = [loaded.astype(np.int32), links.targets]
            if model.negative.entries:
                near.append(model.negative.of(loaded).targets)
            self.nodes = _numbered(np.concatenate(near), place_of, count)
            degree, self.loaded = np.zeros(len(self.nodes), np.int64), np.zeros(len(self.nodes), np.bool_)
            degree[place_of[loaded]], self.loaded[place_of[loaded]] = links.counts, True
            strength = model.nodes.now.strength[self.nodes]
            self.graph = Graph(offsets_of(degree), place_of[links.targets], links.values, strength)
        held, place_of = model.memberships.of(self.nodes), model.scratch("community numbers", model.communities.count)
        self.communities = _numbered(held.targets, place_of, model.communities.count)
        self.cover = Cover(offsets_of(held.counts), place_of[held.targets])
        self.wanted = np.zeros(len(self.nodes), np.bool_)  # the nodes whose links the work has asked for

    def flags(self, nodes: np.ndarray) -> np.ndarray:
        """By node of the window, whether it is among these of the model."""
        flags = np.zeros(len(self.nodes), np.bool_)
        flags[_places(self.nodes, nodes)] = True
        return flags

    def numbers(self, communities: np.ndarray) -> np.ndarray:
        """Of those of the model's communities that the window has."""
        return _places(self.communities, communities)

    def chosen(self, communities: np.ndarray) -> np.ndarray:
        return np.bincount(self.numbers(communities), minlength=len(self.communities)) > 0

    def sizes(self, cover: Cover) -> np.ndarray:
        """In the whole graph, if the window's nodes had this cover."""
        count = len(self.communities)
        sizes = cover.sizes(count)
        sizes[:count] += self.model.communities.now.size[self.communities] - self.cover.sizes(count)
        return sizes

    def volumes(self, cover: Cover) -> np.ndarray:
        strength, count = self.graph.strength, len(self.communities)
        held = self.model.communities.now.volume[self.communities]
        if cover is self.cover:
            return held
        volumes = cover.volumes(strength, count)
        volumes[:count] += held - self.cover.volumes(strength, count)
        return volumes

    def calibrated(
        self,
        cover: Cover,
        starts: np.ndarray,
        may_move: np.ndarray,
        resolution: float,
        *,
        may_go: np.ndarray = NO_ROWS,
        overlap: bool = True,
    ) -> Cover:
        """Settle from `starts`, and let Absorb look at the model's communities `may_go`."""
        asked = np.zeros_like(may_move)
        calibration = Calibration(
            self.graph,
            cover,
            resolution=resolution,
            overlap=overlap,
            volume=self.volumes(cover),
            total_volume=self.model.focus.volume,
            loaded=self.loaded & may_move,
            wanted=asked,
        )
        calibration.run(starts, self.numbers(may_go))
        self.wanted |= asked & may_move
        return calibration.mutable.cover()

    def against(self) -> Graph:
        """The negative links, with the strengths that `repelling` would give them in the whole partition."""
        strength = self.model.nodes.now.negative_strength[self.nodes] / self.model.focus.negative_unit
        links, degree = self.model.negative.of(self.nodes[self.loaded]), np.zeros(len(self.nodes), np.int64)
        degree[self.loaded] = links.counts
        targets = np.searchsorted(self.nodes, links.targets).astype(np.int32)
        return Graph(offsets_of(degree), targets, links.values, strength)

    def write(self, cover: Cover) -> np.ndarray:
        """Make it the model's, and return the model's row for each community number."""
        rows = np.append(self.communities, self.model.add_communities(max(cover.limit - len(self.communities), 0)))
        if cover is not self.cover:
            near = np.flatnonzero(self.loaded)
            old, new = (_lists(each).take(near) for each in (self.cover, cover))
            if len(differing := np.flatnonzero(old.differ(new, tolerance=None))):
                lists = new.take(differing)
                self.model.set_memberships(self.nodes[near[differing]], lists.counts, rows[lists.targets])
        return rows


def rework(model: Model, nodes: np.ndarray, work: Callable[[Window], Cover]) -> None:
    """Write what `work` makes of a window on these nodes. While it wants more, it starts again on a wider one."""
    for round in range(model.nodes.count + 1):
        window = Window(model, nodes)
        cover = work(window)
        wanted = window.nodes[window.wanted & ~window.loaded]
        if not len(wanted):
            window.write(cover)
            return
        while round >= _PATIENT_ROUNDS and len(wanted) < len(nodes):
            reached, wanted = len(wanted), model.with_neighbours(wanted)
            if len(wanted) == reached:
                break
        nodes = distinct(np.append(nodes, wanted))


def _numbered(values: np.ndarray, place_of: np.ndarray, limit: int) -> np.ndarray:
    """The distinct values in order. `place_of` gets the place of each."""
    if 16 * len(values) < limit:
        found = distinct(values).astype(np.int64)
    else:
        flags = np.zeros(limit, np.bool_)
        flags[values] = True
        found = np.flatnonzero(flags)
    place_of[found] = np.arange(len(found))
    return found


def _places(ordered: np.ndarray, values: np.ndarray) -> np.ndarray:
    places = np.searchsorted(ordered, values)
    return places[np.append(ordered, -1)[places] == values]


def _lists(cover: Cover) -> Lists:
    return Lists(cover.counts, cover.communities, np.zeros(len(cover.communities)))
