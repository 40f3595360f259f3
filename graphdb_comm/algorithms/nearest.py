"""Links from each node to those whose vectors are nearest, by cosine."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.ordering import grouped
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.runtime.progress import task

MOST_EXACT_STEPS = 200_000_000_000  # multiplications; some seconds' worth
RECALL, RECALL_SAMPLE = 0.95, 500  # that an approximate search must show, on so many nodes
MOST_PROBED = 0.12  # of the cells; beyond that, the exact search is as quick
_STEP = 1e-5  # to which a cosine is rounded, so that it is the same however it was found
_ROUGH = 2e-6  # the error of one in single precision
_SCORES_AT_ONCE = 2**24


class Nearest:
    """`vectors` are of length 1, or else 0, and in single precision. A node chooses among its own tenant's.

    A link stands if either end chose it. Its weight is the cosine, which must be above 0. Ties go to the lower rank.
    """

    def __init__(self, vectors: np.ndarray, top_k: int, tenants: np.ndarray | None = None) -> None:
        self.top_k, self._vectors = top_k, vectors
        self._tenants = np.where(vectors.any(axis=1), 1 if tenants is None else tenants + 1, 0)
        self._members = dict(grouped(self._tenants))

    def links(self) -> Links:
        """Each once, from its lower to its higher end."""
        with task("Finding the nearest neighbours", int(np.count_nonzero(self._tenants))) as progress:
            found = (self._search(nodes, progress.advance) for tenant, nodes in self._members.items() if tenant)
            return Links.joined(list(found)).once()

    def links_from(self, nodes: np.ndarray, top_k: int | None) -> Links:
        """The strongest of each of these. With no `top_k` all of them, a little too heavy: that is to rule some out."""
        found = []
        for tenant, places in grouped(self._tenants[nodes]):
            if tenant:
                members = self._members[tenant]
                own, rows = self._of(members), np.searchsorted(members, nodes[places])
                found.append((_exact(own, rows, top_k) if top_k else _all_from(own, rows)).numbered(members))
        return Links.joined(found)

    def _of(self, members: np.ndarray) -> np.ndarray:
        return self._vectors if len(members) == len(self._vectors) else self._vectors[members]

    def _search(self, members: np.ndarray, advance: Callable[[float], None]) -> Links:
        own, top_k = self._of(members), min(self.top_k, len(members))
        is_quick = len(own) ** 2 * (own.shape[1] + 32) <= MOST_EXACT_STEPS
        links = None if is_quick else _approximate(own, top_k, advance)
        return (links or _exact(own, np.arange(len(own)), top_k, advance)).numbered(members)


def _all_from(vectors: np.ndarray, rows: np.ndarray) -> Links:
    scores = vectors[rows] @ vectors.T
    near, far = np.nonzero(scores > -_STEP)
    return Links(rows[near], far, scores[near, far].astype(np.float64) + _STEP)


def _exact(
    vectors: np.ndarray, rows: np.ndarray, top_k: int, advance: Callable[[float], None] = lambda _: None
) -> Links:
    size, everyone, found = max(_SCORES_AT_ONCE // len(vectors), 64), np.arange(len(vectors))[None], [NO_LINKS]
    for at in range(0, len(rows), size):
        part = rows[at : at + size]
        found.append(_chosen(vectors, part, everyone, vectors[part] @ vectors.T, min(top_k, len(vectors))))
        advance(len(part))
    return Links.joined(found)


def _approximate(vectors: np.ndarray, top_k: int, advance: Callable[[float], None]) -> Links | None:
    """With Faiss's inverted file, probing as many cells as the recall needs. None if that is too many."""
    import faiss
    from faiss.contrib.ivf_tools import add_preassigned

    (count, width), cells = vectors.shape, int(2 * math.sqrt(len(vectors)))
    index = faiss.IndexIVFFlat(faiss.IndexFlatIP(width), width, cells, faiss.METRIC_INNER_PRODUCT)
    index.cp.min_points_per_centroid, index.cp.max_points_per_centroid, index.cp.niter = 1, 32, 5
    index.train(vectors)
    cell = index.quantizer.search(vectors, 1)[1][:, 0]
    add_preassigned(index, vectors, cell)

    def search(rows: np.ndarray) -> Links:
        scores, candidates = index.search(vectors[rows], top_k + 1)
        return _chosen(vectors, rows, candidates, scores, top_k)

    sample = np.unique(np.linspace(0, count - 1, RECALL_SAMPLE).astype(np.int64))
    truth, least = _exact(vectors, sample, top_k), np.full(count, np.inf)
    np.minimum.at(least, truth.sources, truth.weights)
    while (found := search(sample)) and np.sum(found.weights >= least[found.sources]) < RECALL * len(truth.weights):
        index.nprobe = math.ceil(1.3 * index.nprobe)
        if index.nprobe > MOST_PROBED * cells:
            return None
    # Nodes of one cell probe much the same cells, which then stay in the cache.
    order, parts = np.argsort(cell, kind="stable"), []
    for rows in np.array_split(order, math.ceil(count / 5_000)):
        parts.append(search(rows))
        advance(len(rows))
    return Links.joined(parts)


def _chosen(vectors: np.ndarray, rows: np.ndarray, candidates: np.ndarray, scores: np.ndarray, top_k: int) -> Links:
    targets, weights = np.zeros((len(rows), top_k), np.int32), np.zeros((len(rows), top_k))
    _choose(vectors, rows.astype(np.int64), candidates, scores, targets, weights)
    return Links(np.repeat(rows.astype(np.int32), top_k), targets.ravel(), weights.ravel()).take(weights.ravel() > 0)


@kernel
def _choose(
    vectors: np.ndarray,
    rows: np.ndarray,
    candidates: np.ndarray,
    scores: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Keep each row's best, sorted by insertion. Only a rough score that might get in is worked out exactly."""
    last = targets.shape[1] - 1
    for row in range(len(rows)):
        own, others, floor = vectors[rows[row]], candidates[row % len(candidates)], np.float32(_STEP / 2 - _ROUGH)
        for column in range(scores.shape[1]):
            if scores[row, column] < floor or others[column] == rows[row] or others[column] < 0:
                continue
            theirs, cosine = vectors[others[column]], 0.0
            for at in range(len(own)):
                cosine += np.float64(own[at]) * theirs[at]
            weight, place = np.rint(cosine / _STEP) * _STEP, last
            if weight > weights[row, last]:
                while place and weight > weights[row, place - 1]:
                    targets[row, place], weights[row, place] = targets[row, place - 1], weights[row, place - 1]
                    place -= 1
                targets[row, place], weights[row, place] = others[column], weight
                floor = np.float32(weights[row, last] + _STEP / 2 - _ROUGH)
