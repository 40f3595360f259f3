"""The option k: merge the most densely linked pair first, down to k or to the highest EQ, or divide up to k."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Literal

import numpy as np

from graphdb_comm.algorithms.calibration import Calibration, components, split_disconnected
from graphdb_comm.algorithms.dividing import divide_into
from graphdb_comm.algorithms.msc.pairing import Pairs, closest_pairs, next_hosts
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.metrics.structure import overlapping_modularity
from graphdb_comm.runtime.progress import log

SMALL_COMPONENT = 100  # a component with under one in this many of the linked nodes does not count toward k

# A round reads the whole graph, so a larger graph merges a larger share of its communities in each.
ROUND_SHARE_PER_EDGE = 1e-6
MOST_ROUND_SHARE = 0.25
HOPELESS_EQ_LOSS = 0.05  # this far below its best, EQ is past its peak
FINER = 2  # times the resolution, for the Settle after dividing, which would otherwise undo it

Pairing = Callable[[Graph, Cover, np.ndarray], Pairs]


def coarsen(
    graph: Graph,
    cover: Cover,
    k: int | Literal["auto"],
    *,
    resolution: float | None = 1.0,
    eligible: np.ndarray | None = None,
    overlap: bool = True,
) -> Cover:
    """Merge the communities of a whole graph until `k` count or no pair is left, or up to the highest EQ.

    A merged pair keeps the number of its side with more volume. Communities that come apart are not split. With
    `eligible`, a flag for each community number, a pair needs an eligible side, and what it merges into is eligible.
    """
    if k != "auto":
        return merged_to(k, graph, cover, resolution, eligible, overlap=overlap)
    best, best_eq = cover, overlapping_modularity(graph, cover)
    for step in _rounds(1, graph, cover, resolution, eligible, closest_pairs, overlap):
        eq = overlapping_modularity(graph, step)
        if eq > best_eq + TOLERANCE:
            best, best_eq = step, eq
        elif eq < best_eq - HOPELESS_EQ_LOSS:
            break
    return best


def divide_to(k: int, graph: Graph, cover: Cover) -> Cover:
    """Divide the communities of a whole graph until `k` count. A community's largest part keeps its number."""
    return divide_into(graph, cover, k, chosen=_counted(cover, _counting_nodes(graph), cover.limit))


def with_count(
    k: int | Literal["auto"], graph: Graph, cover: Cover, resolution: float | None, *, overlap: bool = True
) -> Cover:
    """Merge or divide connected communities into connected ones, and warn if there cannot be `k` of them."""
    cover = split_disconnected(graph, coarsen(graph, cover, k, resolution=resolution, overlap=overlap))
    if k == "auto":
        return cover
    if resolution is not None and (divided := divide_to(k, graph, cover)) is not cover:
        calibration = Calibration(graph, divided, resolution=FINER * resolution, overlap=overlap)
        calibration.settle(np.arange(graph.node_count))
        cover = split_disconnected(graph, calibration.mutable.cover())
    # Settle may have emptied some, or cut pieces off. Merging and dividing keep communities connected.
    cover = split_disconnected(graph, divide_to(k, graph, merged_to(k, graph, cover, None, None)))
    found = np.count_nonzero(_counted(cover, _counting_nodes(graph), cover.limit))
    if found < k:
        log.warning("k=%d cannot be reached: the graph has too few linked nodes for more than %d.", k, found)
    elif found > k:
        log.warning(
            "k=%d cannot be reached at any resolution: communities are connected, and the graph has %d separate "
            "components that count toward k. Each is now one community.",
            k,
            found,
        )
    return cover


def merged_to(
    k: int,
    graph: Graph,
    cover: Cover,
    resolution: float | None,
    eligible: np.ndarray | None,
    pairing: Pairing = closest_pairs,
    most_rounds: int | None = None,
    overlap: bool = True,
) -> Cover:
    """Merge the pairs that `pairing` offers until `k` communities count. With no resolution, nothing settles."""
    for step in islice(_rounds(k, graph, cover, resolution, eligible, pairing, overlap), most_rounds):
        cover = step
    return cover


def _rounds(
    k: int,
    graph: Graph,
    cover: Cover,
    resolution: float | None,
    eligible: np.ndarray | None,
    pairing: Pairing,
    overlap: bool,
) -> Iterator[Cover]:
    """The cover after each round of merges."""
    limit, counts = cover.limit, _counting_nodes(graph)
    eligible = np.ones(limit, np.bool_) if eligible is None else np.array(eligible[:limit], np.bool_)
    share = min(graph.edge_count * ROUND_SHARE_PER_EDGE, MOST_ROUND_SHARE)
    counted = _counted(cover, counts, limit)
    while (left := int(counted.sum())) > k:
        merges = int(min(max(left * share, 1), left - k))
        host = next_hosts(pairing(graph, cover, eligible), graph.volume, counted, merges)
        is_gone = host != np.arange(limit)
        if not is_gone.any():
            return
        eligible[host[is_gone]] = True
        moved = cover.nodes[is_gone[cover.communities]]
        cover = cover.merged(host)
        counted = _counted(cover, counts, limit)
        if resolution is not None:
            calibration = Calibration(graph, cover, resolution=resolution, overlap=overlap)
            calibration.settle(calibration.with_neighbours(moved))
            settled = calibration.mutable.cover()
            still_counted = _counted(settled, counts, limit)
            if np.count_nonzero(still_counted) >= k:  # Settle can empty a community
                cover, counted = settled, still_counted
        yield cover


def _counting_nodes(graph: Graph) -> np.ndarray:
    """Which nodes are in components that count toward k. Where all components are small, all count."""
    component, linked = components(graph), graph.degree > 0
    large = linked & (np.bincount(component)[component] * SMALL_COMPONENT >= np.count_nonzero(linked))
    return large if large.any() else linked


def _counted(cover: Cover, counts: np.ndarray, limit: int) -> np.ndarray:
    counted = np.zeros(limit, np.bool_)
    counted[cover.communities[np.repeat(counts, cover.counts)]] = True
    return counted
