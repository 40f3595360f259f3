"""One level's communities, as the page shows them, and the level at which it opens."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.edge_list import inverse
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.inner_links import InnerLinks, inner_links
from graphdb_comm.core.kernels import offsets_of, sum_by
from graphdb_comm.metrics import quality
from graphdb_comm.report.node_labels import LabelGroups
from graphdb_comm.report.overview import MAPPED_COMMUNITIES, community_map, sibling_lines, size_bins
from graphdb_comm.report.texts import texts

DRAWN_MEMBERS = 150
_NAMING_MEMBERS = 3  # an upper community is drawn as its children, so its members only name it
_FITTING_SHARE = 0.95  # not all, since a graph's many small components stay apart at every level

LevelCover = tuple[Cover, np.ndarray, np.ndarray]  # with the id and the ancestors' ids of each community number


class LevelContent:
    """Communities are numbered by falling size here, so those that fit are always the first."""

    def __init__(
        self,
        graph: Graph,
        level: LevelCover,
        below: LevelContent | None,
        groups: LabelGroups | None,
        words: Mapping[int, Sequence[str]],
    ) -> None:
        cover, ids, ancestry = level
        self._graph, self._groups, self._words = graph, groups, words
        self.cover = cover.by_size()
        self.sizes = self.cover.sizes()
        given_number = np.empty(len(self.sizes), np.int64)
        given_number[self.cover.communities] = cover.communities
        self._ids, self._ancestry = ids[given_number], ancestry[given_number]
        self.quality = quality(graph, self.cover)
        inner = inner_links(graph, self.cover)
        self.ranks = _member_ranks(graph, self.cover, inner)
        self._link_counts = np.bincount(self.cover.communities[inner.near], minlength=len(self.sizes))
        self.shown_members = _NAMING_MEMBERS if below else DRAWN_MEMBERS

        self._parents, self._child_lines = np.zeros(0, np.int64), []  # of the level below
        if below:
            by_id = np.argsort(self._ids)
            self._parents = by_id[np.searchsorted(self._ids[by_id], below._ancestry[:, 0])]
            self._child_lines = sibling_lines(graph, below.cover, self._parents, self.cover, inner)

    def listed_count(self, limit: int, listed_below: int) -> int:
        """The limit gives way so that each listed community has its parent."""
        return max(min(len(self.sizes), limit), int(self._parents[:listed_below].max(initial=-1)) + 1)

    def within(self, count: int, listed_below: int, node_numbers: np.ndarray) -> dict[str, Any]:
        """The first `count` communities. `node_numbers` are the page's, and -1 for a node that it leaves out."""
        return {
            "summary": self._summary(),
            "sizes": size_bins(self.sizes),
            "map": community_map(self._graph, self.cover, min(count, MAPPED_COMMUNITIES)),
            "communities": self._communities(count, node_numbers[self.cover.nodes]),
            "children": {
                "counts": np.bincount(self._parents, minlength=count)[:count].tolist(),
                "parents": self._parents[:listed_below].tolist(),
                "links": [line for line in self._child_lines if line[1] < listed_below],
                "mapped": MAPPED_COMMUNITIES,
            },
        }

    def _summary(self) -> dict[str, Any]:
        counts = self.cover.counts
        return {
            "communities": len(self.sizes),
            "overlapping": int((counts > 1).sum()),
            "unplaced": int((counts == 0).sum()),
            "medianSize": float(np.median(self.sizes)) if len(self.sizes) else 0,
            "modularity": self.quality.modularity,
            "eq": self.quality.eq,
            "coverage": self.quality.coverage,
        }

    def _communities(self, count: int, number: np.ndarray) -> dict[str, Any]:
        communities, nodes, groups = self.cover.communities, self.cover.nodes, self._groups
        shown = np.flatnonzero((communities < count) & (number >= 0) & (self.ranks < self.shown_members))
        shown = shown[np.lexsort((self.ranks[shown], communities[shown]))]

        def tally(memberships: np.ndarray) -> list[int]:
            return np.bincount(communities[memberships], minlength=count)[:count].tolist()

        return {
            "ids": texts(self._ids[:count]),
            "words": [self._words.get(id, ()) for id in self._ids[:count].tolist()],
            "sizes": self.sizes[:count].tolist(),
            "shared": tally(self.cover.counts[nodes] > 1),
            "links": self._link_counts[:count].tolist(),
            "conductance": self.quality.conductance[:count].round(3).tolist(),
            "labelCounts": [tally(groups.of_node[nodes] == group) for group in range(groups.total)] if groups else [],
            "memberCounts": tally(shown),
            "members": number[shown].tolist(),
        }


def fitting_level(levels: Sequence[LevelContent]) -> int:
    """Level 0 if the map has room for it. Else the one of highest modularity, if possible of those that nearly fit."""

    def merit(number: int) -> tuple[bool, float]:
        sizes = levels[number].sizes
        return sizes[:MAPPED_COMMUNITIES].sum() >= _FITTING_SHARE * sizes.sum(), levels[number].quality.modularity

    return 0 if len(levels[0].sizes) <= MAPPED_COMMUNITIES else max(range(len(levels)), key=merit)


def _member_ranks(graph: Graph, cover: Cover, links: InnerLinks) -> np.ndarray:
    """Each membership's place in its community, from 0: by the weight of its links inside, then of all its links."""
    weights, count = graph.weights[links.position], len(cover.communities)
    inside = sum_by(links.near, weights, count) + sum_by(links.far, weights, count)
    order = np.lexsort((-graph.strength[cover.nodes], -inside, cover.communities))
    return inverse(order) - offsets_of(cover.sizes())[cover.communities]
