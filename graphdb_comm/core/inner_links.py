"""The links that lie inside communities."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import positions_in


class InnerLinks(NamedTuple):
    """A row for each link and each community that holds both of its ends."""

    position: np.ndarray  # of the link, in `graph.neighbours` or among the pairs given
    near: np.ndarray  # the memberships of its source and its target, as positions in `cover.communities`
    far: np.ndarray


def inner_links(graph: Graph, cover: Cover) -> InnerLinks:
    sources = np.repeat(np.arange(graph.node_count, dtype=np.int32), graph.degree)
    position = np.flatnonzero(sources < graph.neighbours)
    inner = inner_pairs(cover, sources[position], graph.neighbours[position])
    return inner._replace(position=position[inner.position])


def inner_pairs(cover: Cover, sources: np.ndarray, targets: np.ndarray) -> InnerLinks:
    counts = cover.counts
    # Start from the end with fewer communities, or a hub that is in all of them would cost their square.
    is_turned = counts[sources] > counts[targets]
    starts, ends = np.where(is_turned, targets, sources), np.where(is_turned, sources, targets)
    near = positions_in(cover.offsets[starts], counts[starts])
    position = np.repeat(np.arange(len(starts)), counts[starts])
    far = find_memberships(cover, ends[position], cover.communities[near])
    found, is_turned = far >= 0, is_turned[position]
    near, far = np.where(is_turned, far, near), np.where(is_turned, near, far)
    return InnerLinks(position[found], near[found], far[found])


def find_memberships(cover: Cover, nodes: np.ndarray, communities: np.ndarray) -> np.ndarray:
    """Each pair's position in `cover.communities`, or -1."""
    places = np.where(cover.primary()[nodes] == communities, cover.offsets[nodes], -1)
    # Only a community that is not the node's first needs a search.
    open_pairs = np.flatnonzero((places < 0) & (cover.counts > 1)[nodes])
    keys = cover.nodes * cover.limit + cover.communities
    order = np.argsort(keys, kind="stable")
    wanted = nodes[open_pairs].astype(np.int64) * cover.limit + communities[open_pairs]
    nearest = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    places[open_pairs] = np.where(keys[nearest] == wanted, nearest, -1)
    return places
