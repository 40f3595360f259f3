"""Three reasons to take a community apart: its parts are linked below chance, it is too large, or there are too few.

All are additions to the papers. Each keeps every membership in its place and changes only its number: a community's
largest part keeps the number, and the others get new ones. Parts are connected. Where nothing is divided, the cover
that was given comes back.

`chosen` flags, by number, the communities that may be divided, and new numbers start past its end. Only their members'
rows are read, so a region of a larger graph serves if those are loaded.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.louvain import louvain, louvain_into
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.interiors import interiors
from graphdb_comm.core.kernels import TOLERANCE, sum_by

LEAST_GAIN = 0.02  # of a community's volume
STUBBORN_SHARE = 0.75  # a part that keeps more than this of what it was cut from has no seams to follow


def dividable(volume: np.ndarray, total_volume: float, resolution: float = 1.0) -> np.ndarray:
    """Which communities of these volumes are large enough that `divide` might take them apart."""
    return volume * resolution > LEAST_GAIN * total_volume * (1 + TOLERANCE)


def divide(
    graph: Graph,
    cover: Cover,
    *,
    resolution: float = 1.0,
    total_volume: float | None = None,
    chosen: np.ndarray | None = None,
) -> Cover:
    """Replace a community C by the parts P that Louvain finds in it, if chance would link them more than they are:

    resolution · (vol(C)² - Σ vol(P)²) / W - Σ w(P, C without P) ≥ 0.02 · vol(C)
    """
    total, chosen = graph.volume if total_volume is None else total_volume, _flags(cover, chosen)
    volume = cover.volumes(graph.strength, len(chosen))
    slots = np.flatnonzero((chosen & dividable(volume, total, resolution))[cover.communities])
    if not len(slots):
        return cover
    members = _memberships(cover, slots)
    inside = interiors(graph, members)._replace(strength=graph.strength[members.nodes])
    parts = louvain(inside, resolution / total)
    owner = _owners(parts, members.communities)
    if np.bincount(owner).max() == 1:
        return cover
    between = contracted(inside, parts, len(owner))
    by_chance = sum_by(owner, resolution * between.strength * ((volume[owner] - between.strength) / total), len(volume))
    real = sum_by(owner[between.neighbours], between.weights, len(volume))
    gains = (by_chance - real >= (LEAST_GAIN - TOLERANCE) * volume)[members.communities]
    return _replaced(cover, slots[gains], parts[gains], len(chosen))


def cut_to_size(graph: Graph, cover: Cover, max_size: int, *, chosen: np.ndarray | None = None) -> Cover:
    """Cut each community of over `max_size` members by Louvain on its own subgraph, and again until every part fits.

    What has no seams, such as a clique or a star, is packed into parts of up to `max_size`.
    """
    chosen = _flags(cover, chosen)
    limit, slots = len(chosen), np.flatnonzero(chosen[cover.communities])
    stubborn = np.zeros(limit, np.bool_)
    while True:
        sizes = cover.sizes(limit)
        slots = slots[sizes[cover.communities[slots]] > max_size]
        if not len(slots):
            return cover
        members = _memberships(cover, slots)
        inside, owner = interiors(graph, members), members.communities
        volume = sum_by(owner, inside.strength, limit)[owner]
        parts = louvain(inside, 1 / np.where(volume > 0, volume, 1), stubborn[owner].astype(np.float64), max_size)
        cover = _replaced(cover, slots, parts, limit)
        limit = max(limit, cover.limit)
        stubborn = np.zeros(limit, np.bool_)
        stubborn[cover.communities[slots]] = np.bincount(parts)[parts] > STUBBORN_SHARE * sizes[owner]


def divide_into(graph: Graph, cover: Cover, k: int, *, chosen: np.ndarray | None = None) -> Cover:
    """Divide the chosen communities of a whole graph along their weakest seams, until there are `k` of them."""
    chosen = _flags(cover, chosen)
    lacking = k - int(np.count_nonzero(cover.sizes(len(chosen))[chosen]))
    if lacking <= 0:
        return cover
    slots = np.flatnonzero(chosen[cover.communities])
    # A community that is not connected can fall into more parts than were asked for.
    return _replaced(cover, slots, louvain_into(interiors(graph, _memberships(cover, slots)), k), len(chosen), lacking)


def _flags(cover: Cover, chosen: np.ndarray | None) -> np.ndarray:
    if chosen is None:
        return np.ones(cover.limit, np.bool_)
    return np.pad(chosen, (0, max(cover.limit - len(chosen), 0)))


def _memberships(cover: Cover, slots: np.ndarray) -> Cover:
    return Cover(np.searchsorted(slots, cover.offsets), cover.communities[slots])


def _owners(parts: np.ndarray, communities: np.ndarray) -> np.ndarray:
    owner = np.zeros(parts.max(initial=-1) + 1, np.int32)
    owner[parts] = communities
    return owner


def _replaced(cover: Cover, slots: np.ndarray, parts: np.ndarray, limit: int, most: int | None = None) -> Cover:
    """Put the memberships at `slots` into their parts. Up to `most` are new, and numbered from `limit`."""
    number, sizes = _owners(parts, cover.communities[slots]), np.bincount(parts)
    by_size = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    new = np.delete(by_size, np.unique(number[by_size], return_index=True)[1])[:most]
    if not len(new):
        return cover
    number[new] = limit + np.arange(len(new))
    communities = cover.communities.copy()
    communities[slots] = number[parts]
    return Cover(cover.offsets, communities)
