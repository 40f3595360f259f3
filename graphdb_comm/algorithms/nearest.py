"""Links from each node to those whose vectors are nearest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.approximate_search import approximate_links
from graphdb_comm.algorithms.exact_search import all_links_from, best_candidates, exact_links, rounded_cosines
from graphdb_comm.core.kernels import TOLERANCE, thread_count
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.core.vectors import Closeness

MOST_EXACT_STEPS = 200_000_000_000  # multiplications; some seconds' worth
LEAST_FOR_TREE, _WIDEST_FOR_TREE = 2_000, 16  # vectors, and numbers in each


class Nearest:
    """`vectors` are as `Closeness.prepared` gives them, without the faulty ones.

    A link stands if either end chose it. Its weight is the similarity, which must be above 0. Ties go to the lower row.
    """

    def __init__(self, vectors: np.ndarray, closeness: Closeness) -> None:
        self._vectors, self._closeness = vectors, closeness
        self._by_distance = bool(closeness.is_by_distance(vectors.shape[1]))

    def links(self, advance: Callable[[float], None] = lambda _: None) -> Links:
        """Each once, from its lower to its higher end. `advance` is told of the nodes done."""
        (count, width), links = self._vectors.shape, None
        if not count:
            return NO_LINKS
        top_k = min(self._closeness.top_k, count)
        if self._by_distance and count >= LEAST_FOR_TREE and width <= _WIDEST_FOR_TREE:
            links = self._by_tree(top_k)
        elif not self._by_distance and count**2 * (width + 32) > MOST_EXACT_STEPS:
            links = approximate_links(self._vectors, top_k, advance)
        links = links or exact_links(self._vectors, np.arange(count), top_k, advance, self._by_distance)
        return self._close_enough(links).once()

    def links_from(self, rows: np.ndarray, top_k: int | None) -> Links:
        """The strongest of each of these. With no `top_k` all of them, a little too heavy: that is to rule some out."""
        if not len(rows):
            return NO_LINKS
        if top_k is None:
            return self._close_enough(all_links_from(self._vectors, rows, self._by_distance))
        return self._close_enough(exact_links(self._vectors, rows, top_k, by_distance=self._by_distance))

    def weights_to(self, vector: np.ndarray) -> Links:
        """From one more vector, which takes the row after the last, to all that are close enough."""
        if self._by_distance:
            weights = 1 / (1 + np.linalg.norm(self._vectors - vector, axis=1).astype(np.float64))
        else:
            weights = rounded_cosines(self._vectors, vector)
        rows = np.flatnonzero(weights > 0)
        return self._close_enough(Links(np.full(len(rows), len(weights)), rows, weights[rows]))

    def _close_enough(self, links: Links) -> Links:
        least = self._closeness.min_similarity
        return links.take(links.weights * (1 + TOLERANCE) >= least) if least else links

    def _by_tree(self, top_k: int) -> Links:
        from scipy.spatial import KDTree

        count = min(2 * top_k + 1, len(self._vectors))  # more than are chosen, so that most ties are among them
        candidates = np.sort(KDTree(self._vectors).query(self._vectors, count, workers=thread_count())[1], axis=1)
        scores = np.ones(candidates.shape, np.float32)
        return best_candidates(self._vectors, np.arange(len(candidates)), candidates, scores, top_k, True)
