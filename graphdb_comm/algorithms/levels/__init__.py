"""Levels: communities of communities, by modularity at falling resolutions. An addition to the papers."""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.algorithms.levels.ladder import Rung, ladder
from graphdb_comm.algorithms.levels.likeness import effective_count
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import numbered
from graphdb_comm.metrics.structure import coverage

MOST_LEVELS = 10  # with level 0
LEAST_FALL = 1.2  # of the effective count from one level to the next: from six equal communities to five
LEAST_FALL_AT_ONE = 1.03  # to resolution 1, which has the highest modularity


def build_levels(
    graph: Graph, cover: Cover, against: Graph | None = None, *, most: int = MOST_LEVELS, kept: np.ndarray | None = None
) -> Levels:
    """At most `most` levels, counting the cover, whose numbers may have gaps and do not change the outcome.

    An upper level is numbered without gaps, the largest by primary members first. An upper community is connected
    if its children are. `kept` has a parent for each community, and is the level of resolution 1 if it is as good.
    """
    primary = cover.primary()
    place = _places(primary, cover.limit)
    count = int(place.max()) + 1
    if kept is not None:
        kept = numbered(kept[np.argsort(place[:-1])[cover.limit - count :]])[1].astype(np.int32)
    foot, *rungs = ladder(graph, place[primary], count, against, kept)
    if not rungs:
        return Levels()
    rungs = _spaced(effective_count(foot.volume), rungs, most - 1)
    members = np.bincount(place[primary[primary >= 0]])
    parents: list[np.ndarray] = []
    below = foot.labels
    for rung in rungs:
        rank = np.argsort(np.argsort(-sum_by(rung.labels, members, 0), kind="stable"))
        parents.append(np.empty(below.max() + 1, np.int32))
        parents[-1][below] = rank[rung.labels]
        below = rank[rung.labels]
    if parents:
        parents[0] = _adopted(cover, primary, np.append(parents[0], np.int32(-1))[place[:-1]])
    return Levels(tuple(parents), tuple(rung.resolution for rung in rungs))


def levels_over_pieces(graph: Graph, pieces: Cover, uncut: Cover, against: Graph | None = None) -> Levels:
    """The levels of a cover that was cut from `uncut`, membership by membership. That one is level 1."""
    parent = np.full(pieces.limit, -1, np.int32)
    parent[pieces.communities] = uncut.communities
    above = build_levels(graph, uncut, against, most=MOST_LEVELS - 1)
    resolution = max(_fitted_resolution(graph, uncut), 2 * max(above.resolutions, default=0.0))
    return Levels((parent, *above.parents), (resolution, *above.resolutions))


def _places(primary: np.ndarray, limit: int) -> np.ndarray:
    """The primary communities, numbered by their lowest member. The others get -1, as does index -1."""
    lowest = np.full(limit + 1, len(primary))
    np.minimum.at(lowest, primary, np.arange(len(primary)))
    lowest[-1] = len(primary)
    return np.where(lowest < len(primary), np.argsort(np.argsort(lowest)), -1).astype(np.int32)


def _spaced(count: float, rungs: list[Rung], most: int) -> list[Rung]:
    """The rungs that differ enough from each other and from the foot's effective `count`, widening until they fit."""
    counts, fall = [effective_count(rung.volume) for rung in rungs], LEAST_FALL
    while True:
        kept: list[int] = []
        for index, rung in enumerate(rungs):
            is_apart = counts[index] * fall <= (counts[kept[-1]] if kept else count) * (1 + TOLERANCE)
            if rung.resolution == 1 and not is_apart:
                kept, is_apart = kept[:-1], counts[index] * LEAST_FALL_AT_ONE <= count
            if is_apart:
                kept.append(index)
        if len(kept) <= max(most, 1):
            return [rungs[index] for index in kept[:most]]
        fall *= 1.05


def _adopted(cover: Cover, primary: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """Give each community that is nobody's primary the parent that holds most of its members."""
    slots = np.flatnonzero(parent[cover.communities] < 0)
    homes, width = parent[primary[np.searchsorted(cover.offsets, slots, "right") - 1]], np.int64(parent.max() + 1)
    pairs, members = np.unique(cover.communities[slots] * width + homes, return_counts=True)
    orphans, homes = np.divmod(pairs[np.argsort(-members, kind="stable")], width)
    orphans, first = np.unique(orphans, return_index=True)
    parent[orphans] = homes[first]
    return parent


def _fitted_resolution(graph: Graph, cover: Cover) -> float:
    """The power of two at which modularity best explains the primary communities.

    It is the logarithmic mean (a - b) / (ln a - ln b) of the weight inside them, a, and between them, b, each over
    what chance would put there.
    """
    primary = cover_from_labels(cover.primary())
    inside, by_chance = coverage(graph, primary), np.square(primary.volumes(graph.strength) / graph.volume).sum()
    if not by_chance + TOLERANCE < inside < 1 - TOLERANCE:
        return 1.0
    within, between = inside / by_chance, (1 - inside) / (1 - by_chance)
    return 2.0 ** round(math.log2((within - between) / math.log(within / between)))
