"""Linking the members of a graph by the nodes that they share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.core.kernels import kernel, offsets_of, over_ranges, sum_by
from graphdb_comm.core.snapshot import Incidence, Links

SIMILARITIES = ("count", "jaccard", "cosine", "resource_allocation")
_JACCARD, _COSINE, _RESOURCE_ALLOCATION = 1, 2, 3


def incidence_of(
    members: np.ndarray, shared: np.ndarray, weights: np.ndarray, ids: list[str], *, summed: bool
) -> Incidence:
    """From a row a path. Several paths between the same two add up their weights, or else count once."""
    kept, width = weights > 0, max(len(ids), 1)
    pairs, place = np.unique(members[kept].astype(np.int64) * width + shared[kept], return_inverse=True)
    total = sum_by(place, weights[kept], len(pairs)) if summed else np.ones(len(pairs))
    return Incidence((pairs // width).astype(np.int32), (pairs % width).astype(np.int32), total, ids)


def reach(similarity: str, top_k: int | None) -> int:
    """How many steps from member to member beyond a node its links depend on what the members share."""
    return (similarity in ("jaccard", "cosine")) + bool(top_k)


def project(
    incidence: Incidence,
    count: int,
    similarity: str,
    top_k: int | None,
    advance: Callable[[float], None] = lambda _: None,
) -> Links:
    """A link from the lower to the higher of each two that share a node. With `top_k`, only those among the strongest
    of either end, where a tie goes to the lower rank. `advance` is told of the steps done."""
    members, shared, weights, _ = incidence
    kind, sizes = SIMILARITIES.index(similarity), incidence.member_counts
    by_shared = np.argsort(shared, kind="stable")
    rows = offsets_of(np.bincount(members, minlength=count)), shared, weights
    columns = offsets_of(sizes), members[by_shared], weights[by_shared]
    worth = np.ones(len(sizes))
    if kind == _RESOURCE_ALLOCATION:
        worth /= np.where(sizes > 0, sum_by(shared, weights, len(sizes)), 1)
    size = np.sqrt(sum_by(members, weights**2, count)) if kind == _COSINE else sum_by(members, weights, count)
    steps = sum_by(members, sizes[shared], count).astype(np.int64)

    def work(first: int, stop: int) -> Links:
        room = int(np.minimum(steps[first:stop], min(top_k or count, count)).sum())  # only what is used takes memory
        out = Links(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        used = _strongest(rows, columns, worth, size, kind, top_k or 0, first, stop, out)
        advance(float(steps[first:stop].sum()))
        return Links(*(column[:used] for column in out))

    sources, targets, values = map(np.concatenate, zip(*over_ranges(work, offsets_of(steps)), strict=True))
    if not top_k:
        return Links(sources, targets, values)
    low, high = np.minimum(sources, targets), np.maximum(sources, targets)
    once = np.unique(low.astype(np.int64) * count + high, return_index=True)[1]
    return Links(low[once], high[once], values[once])


@kernel
def _strongest(
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    columns: tuple[np.ndarray, np.ndarray, np.ndarray],
    worth: np.ndarray,
    size: np.ndarray,
    kind: int,
    top_k: int,
    first: int,
    stop: int,
    out: Links,
) -> int:
    """With x(u, s) the weight from member u to shared node s, and sums over s:

    count                Σ x(u, s) x(v, s)
    jaccard              Σ min(x(u, s), x(v, s)) / Σ max(x(u, s), x(v, s))
    cosine               the count / (|x(u)| |x(v)|)
    resource allocation  Σ x(u, s) x(v, s) / x(s), where x(s) is the sum over all members of s
    """
    starts, shared, weights = rows
    member_starts, members, member_weights = columns
    sources, targets, values = out
    common, met, used = np.zeros(len(size)), np.zeros(len(size) + 1, np.int32), 0
    is_met = np.zeros(len(size), np.bool_)
    for node in range(first, stop):
        found = 0
        for at in range(starts[node], starts[node + 1]):
            for slot in range(member_starts[shared[at]], member_starts[shared[at] + 1]):
                other, theirs = members[slot], member_weights[slot]
                met[found] = other
                found += not is_met[other]
                is_met[other] = True
                common[other] += (
                    min(weights[at], theirs) if kind == _JACCARD else weights[at] * theirs * worth[shared[at]]
                )
        kept = 0
        for index in range(found):
            other = met[index]
            value, common[other], is_met[other] = common[other], 0.0, False
            if other == node or (other < node and not top_k):
                continue
            if kind == _JACCARD:
                value /= size[node] + size[other] - value
            elif kind == _COSINE:
                value /= size[node] * size[other]
            # Sorted by insertion. Single precision makes ties of sums that differ only by their order.
            place = used + kept
            while top_k and place > used:
                mine, before = np.float32(value), np.float32(values[place - 1])
                if mine < before or (mine == before and other > targets[place - 1]):
                    break
                if place < used + top_k:
                    targets[place], values[place] = targets[place - 1], values[place - 1]
                place -= 1
            if not top_k or place < used + top_k:
                targets[place], values[place] = other, value
                kept += not top_k or kept < top_k
        sources[used : used + kept] = node
        used += kept
    return used
