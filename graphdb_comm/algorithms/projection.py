"""Linking the members of a graph by the nodes that they share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.kernels import kernel, offsets_of, over_ranges, sum_by
from graphdb_comm.core.ordering import numbered, stable_order
from graphdb_comm.core.snapshot import Incidence, Links

SIMILARITIES = ("count", "jaccard", "cosine", "resource_allocation")
_JACCARD, _COSINE, _RESOURCE_ALLOCATION = 1, 2, 3


def incidence_of(paths: Links, ids: ElementIds, *, summed: bool) -> Incidence:
    """From a row a path. Several paths between the same two add up their weights, or else count once."""
    (members, shared, weights), width = paths.take(paths.weights > 0), max(len(ids), 1)
    pairs, place = numbered(members.astype(np.int64) * width + shared)
    total = sum_by(place, weights, len(pairs)) if summed else np.ones(len(pairs))
    return Incidence((pairs // width).astype(np.int32), (pairs % width).astype(np.int32), total, ids)


class Projection:
    """Links between each two of `count` members that share a node.

    With `top_k`, only those among the strongest of either end, where a tie goes to the lower rank.
    """

    def __init__(
        self, incidence: Incidence, count: int, similarity: str, top_k: int | None, factors: np.ndarray | None = None
    ) -> None:
        """`factors` multiply what each shared node adds to a link."""
        members, shared, weights, _ = incidence
        self._top_k, self._count, self._kind = top_k, count, SIMILARITIES.index(similarity)
        sizes, by_shared = incidence.member_counts, stable_order(shared.astype(np.int64))
        self._rows = offsets_of(np.bincount(members, minlength=count)), shared, weights
        self._columns = offsets_of(sizes), members[by_shared], weights[by_shared]
        self._worth = np.ones(len(sizes)) if factors is None else factors.copy()
        if self._kind == _RESOURCE_ALLOCATION:
            self._worth /= np.where(sizes > 0, sum_by(shared, weights, len(sizes)), 1)
        is_cosine = self._kind == _COSINE
        self._size = np.sqrt(sum_by(members, weights**2, count)) if is_cosine else sum_by(members, weights, count)
        self._steps = sum_by(members, sizes[shared], count).astype(np.int64)

    def links(self, advance: Callable[[float], None] = lambda _: None) -> Links:
        """Each once, from its lower to its higher end. `advance` is told of the steps done."""
        links = self._project(np.arange(self._count), self._top_k, not self._top_k, advance)
        return links.once() if self._top_k else links

    def links_from(self, nodes: np.ndarray, top_k: int | None) -> Links:
        """All links of each of these members, or its own strongest."""
        return self._project(nodes, top_k, False, lambda _: None)

    def _project(self, nodes: np.ndarray, top_k: int | None, once: bool, advance: Callable[[float], None]) -> Links:
        steps, terms = self._steps[nodes], (self._rows, self._columns, self._worth, self._size, self._kind, top_k or 0)

        def work(first: int, stop: int) -> Links:
            room = int(np.minimum(steps[first:stop], top_k or self._count).sum())  # only what is used takes memory
            out = Links(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
            used = _strongest(*terms, nodes[first:stop], once, out)
            advance(float(steps[first:stop].sum()))
            return Links(*(column[:used] for column in out))

        return Links.joined(over_ranges(work, offsets_of(steps)))


@kernel
def _strongest(
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    columns: tuple[np.ndarray, np.ndarray, np.ndarray],
    worth: np.ndarray,
    size: np.ndarray,
    kind: int,
    top_k: int,
    nodes: np.ndarray,
    once: bool,
    out: Links,
) -> int:
    """With x(u, s) the weight from member u to shared node s, and sums over s:

    count                Σ x(u, s) x(v, s)
    jaccard              Σ min(x(u, s), x(v, s)) / Σ max(x(u, s), x(v, s))
    cosine               the count / (|x(u)| |x(v)|)
    resource allocation  Σ x(u, s) x(v, s) / x(s), where x(s) is the sum over all members of s

    `worth` multiplies each term above the line.
    """
    starts, shared, weights = rows
    member_starts, members, member_weights = columns
    sources, targets, values = out
    common, met, used = np.zeros(len(size)), np.zeros(len(size) + 1, np.int32), 0
    is_met, least = np.zeros(len(size), np.bool_), np.zeros(len(size))
    for node in nodes:
        found = 0
        for at in range(starts[node], starts[node + 1]):
            for slot in range(member_starts[shared[at]], member_starts[shared[at] + 1]):
                other, theirs = members[slot], member_weights[slot]
                met[found] = other
                found += not is_met[other]
                is_met[other] = True
                if kind == _JACCARD:
                    least[other] += min(weights[at], theirs)
                    common[other] += min(weights[at], theirs) * worth[shared[at]]
                else:
                    common[other] += weights[at] * theirs * worth[shared[at]]
        kept = 0
        for index in range(found):
            other = met[index]
            value, common[other], is_met[other] = common[other], 0.0, False
            if kind == _JACCARD:
                value, least[other] = value / (size[node] + size[other] - least[other]), 0.0
            elif kind == _COSINE:
                value /= size[node] * size[other]
            if other == node or (other < node and once):
                continue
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
