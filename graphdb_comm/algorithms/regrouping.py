"""Leiden on some nodes or communities, while the other communities stay as they are. An addition to the papers.

Only the rows of the nodes that may move are read, so a region of a larger graph serves if those are loaded.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.algorithms.calibration.pieces import split_disconnected
from graphdb_comm.algorithms.leiden import leiden
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import sum_by


class Masses(NamedTuple):
    """By community number, in the whole graph."""

    size: np.ndarray
    volume: np.ndarray
    negative: np.ndarray  # the volume in `against` of those whose primary community it is


def set_apart(cover: Cover, is_free: np.ndarray, first: int) -> tuple[Cover, np.ndarray]:
    """Each flagged node alone, numbered from `first`. With the community that each number is to start in."""
    free, stays = np.flatnonzero(is_free), ~is_free[cover.nodes]
    own, homes = first + np.arange(len(free)), cover.primary()[free]
    apart = cover_from_pairs(
        len(is_free), np.append(cover.nodes[stays], free), np.append(cover.communities[stays], own)
    )
    return apart, np.append(np.arange(first), np.where(homes >= 0, homes, own))


def regrouped(
    graph: Graph,
    against: Graph | None,
    cover: Cover,
    masses: Masses,
    may_move: np.ndarray,
    chance: float,
    start: np.ndarray | None = None,
) -> Cover:
    """The communities that `may_move` join each other or one of the rest, which keep their numbers."""
    count, primary = len(may_move), cover.primary()

    def between(links: Graph, volume: np.ndarray) -> Graph:
        parts = contracted(links, primary, count)
        near, far = np.repeat(np.arange(count), parts.degree), parts.neighbours
        once = may_move[near] & (~may_move[far] | (near < far))
        return build_graph(count, near[once], far[once], parts.weights[once])._replace(strength=volume)

    anchored = ~may_move & (masses.size > 0)
    negative = against and between(against, masses.negative)
    parts = leiden(between(graph, masses.volume), chance, negative, start, anchored)
    host = np.full(count, count)
    np.minimum.at(host, parts, np.arange(count))
    host[parts[anchored]] = np.flatnonzero(anchored)
    return cover.merged(host[parts])


def with_followers(graph: Graph, cover: Cover, flags: np.ndarray) -> np.ndarray:
    """With the nodes of one community that have most of their link weight at these, and would be stranded."""
    toward = sum_by(
        np.repeat(np.arange(graph.node_count), graph.degree), graph.weights * flags[graph.neighbours], len(flags)
    )
    return flags | ((2 * toward > graph.strength) & (cover.counts == 1))


def repelled(graph: Graph, against: Graph, cover: Cover, resolution: float) -> Cover:
    """The nodes with a negative link choose again by signed modularity, and are then in one community each."""
    is_free = with_followers(graph, cover, (against.degree > 0) & (graph.degree > 0))
    apart, start = set_apart(cover, is_free, cover.limit)
    count = len(start)
    negative = sum_by(apart.primary() + 1, against.strength, count + 1)[1:]
    masses = Masses(apart.sizes(count), apart.volumes(graph.strength, count), negative)
    may_move, chance = np.arange(count) >= cover.limit, resolution / (graph.volume or 1)
    return split_disconnected(graph, regrouped(graph, against, apart, masses, may_move, chance, start))
