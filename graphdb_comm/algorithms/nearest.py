"""Links from each node to those whose vectors are nearest, by cosine."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.algorithms.approximate_search import approximate_links
from graphdb_comm.algorithms.exact_search import all_links_from, exact_links
from graphdb_comm.core.ordering import grouped
from graphdb_comm.core.snapshot import Links
from graphdb_comm.runtime.progress import task

MOST_EXACT_STEPS = 200_000_000_000  # multiplications; some seconds' worth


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
                found.append((exact_links(own, rows, top_k) if top_k else all_links_from(own, rows)).numbered(members))
        return Links.joined(found)

    def _of(self, members: np.ndarray) -> np.ndarray:
        return self._vectors if len(members) == len(self._vectors) else self._vectors[members]

    def _search(self, members: np.ndarray, advance: Callable[[float], None]) -> Links:
        own, top_k = self._of(members), min(self.top_k, len(members))
        is_quick = len(own) ** 2 * (own.shape[1] + 32) <= MOST_EXACT_STEPS
        links = None if is_quick else approximate_links(own, top_k, advance)
        return (links or exact_links(own, np.arange(len(own)), top_k, advance)).numbered(members)
