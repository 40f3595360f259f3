"""Calibration: check communities against each node's links, and against each other, until they are stable."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration.absorb import UNSTABLE_SHARE, absorb
from graphdb_comm.algorithms.calibration.mutable_cover import MOST_COMMUNITIES, mutable_cover_of
from graphdb_comm.algorithms.calibration.pieces import components, pieces, split_disconnected
from graphdb_comm.algorithms.calibration.settle import settle, workspace
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.ordering import rising

__all__ = ["Calibration", "calibrate", "components", "pieces", "recalibrate", "resolution_steps", "split_disconnected"]

MOST_ROUNDS = 10
BRISK_EDGES = 100_000
FEW_MOVED = 0.02  # of the nodes


def calibrate(graph: Graph, cover: Cover, *, resolution: float = 1.0, overlap: bool = True) -> Cover:
    """Calibrate a whole graph. Every community of the result is connected."""
    for step in resolution_steps(resolution):
        calibration = Calibration(graph, cover, resolution=step, overlap=overlap, brisk=graph.edge_count >= BRISK_EDGES)
        calibration.run(np.arange(graph.node_count))
        cover = split_disconnected(graph, calibration.mutable.cover())
    return cover


def recalibrate(graph: Graph, cover: Cover, before: Cover, resolution: float) -> Cover:
    """Calibrate again, around the communities that lost members when a calibrated cover was divided."""
    changed = cover.sizes() != before.sizes(cover.limit)
    calibration = Calibration(graph, cover, resolution=resolution, brisk=graph.edge_count >= BRISK_EDGES)
    calibration.run(calibration.with_neighbours(cover.nodes[changed[cover.communities]]), np.flatnonzero(changed))
    return split_disconnected(graph, calibration.mutable.cover())


def resolution_steps(resolution: float) -> list[float]:
    """A low resolution would swallow raw communities before they take shape, so it comes after a plain pass."""
    return [1.0, resolution] if resolution < 1 else [resolution]


class Calibration:
    """A cover that is being calibrated.

    On a region of a larger graph, `volume` (by community) and `total_volume` are those of the whole graph. Only
    `loaded` nodes move there, and any other that had to be looked at is marked in `wanted`.

    A `brisk` one saves on work that changes little in a large graph: a move wakes only the neighbours that it may
    turn, and an Absorb that moves few nodes is the last.
    """

    def __init__(
        self,
        graph: Graph,
        cover: Cover,
        *,
        resolution: float = 1.0,
        overlap: bool = True,
        volume: np.ndarray | None = None,
        total_volume: float | None = None,
        loaded: np.ndarray | None = None,
        wanted: np.ndarray | None = None,
        brisk: bool = False,
    ) -> None:
        self.graph = graph
        self.mutable = mutable_cover_of(graph, cover, cover.volumes(graph.strength) if volume is None else volume)
        self.space = workspace(graph, len(self.mutable.volume))
        total = graph.volume if total_volume is None else total_volume
        self.chance = resolution / total if total > 0 else 0.0
        self.unstable_share = UNSTABLE_SHARE * float(resolution) ** 2
        self.most_picks = MOST_COMMUNITIES if overlap else 1
        self.brisk = brisk
        self.loaded = np.ones(graph.node_count, np.bool_) if loaded is None else loaded
        self.wanted = np.zeros(graph.node_count, np.bool_) if wanted is None else wanted

    def settle(self, nodes: np.ndarray) -> np.ndarray:
        """Settle from these nodes, and return all that were looked at."""
        queue = nodes.astype(np.int32)
        rules = self.chance, self.most_picks, not self.brisk
        seen = settle(self.graph, self.mutable, self.space, queue, *rules, self.loaded, self.wanted)
        return self.space.visited[:seen]

    def run(self, nodes: np.ndarray, may_go: np.ndarray | None = None) -> None:
        """Settle and Absorb by turns. Only the communities listed in `may_go`, or all, can be absorbed."""
        volume = self.mutable.volume
        candidates = np.arange(len(volume)) if may_go is None else may_go
        margin = np.zeros(len(volume))
        for _ in range(MOST_ROUNDS):
            self.settle(nodes)
            if not len(candidates):
                return
            order = rising(candidates, volume)
            moved = absorb(
                self.graph, self.mutable, order, self.chance, self.unstable_share, margin, self.space.stirred
            )
            if not moved.any():
                return
            nodes = self.with_neighbours(np.flatnonzero(moved))
            if self.brisk and moved.mean() < FEW_MOVED:
                candidates = candidates[:0]

    def with_neighbours(self, nodes: np.ndarray) -> np.ndarray:
        """These nodes and their neighbours, each once and in order."""
        reached = np.zeros(self.graph.node_count, np.bool_)
        reached[nodes] = True
        reached[self.graph.neighbours_of(np.flatnonzero(reached))] = True
        return np.flatnonzero(reached)
