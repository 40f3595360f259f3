"""The communities, nodes and links that a page has room for. `assets/model.js` reads what is built here."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.graph import Graph
from graphdb_comm.metrics import quality
from graphdb_comm.report.overview import MAPPED_COMMUNITIES, community_map, size_bins
from graphdb_comm.report.ranking import inner_links, member_ranks

DRAWN_MEMBERS = 150
LONGEST_NAME = 200
_LINE_WIDTHS = 8


class Limits(NamedTuple):
    communities: int = 50_000
    nodes: int = 400_000
    links: int = 1_000_000

    def scaled(self, factor: float) -> Limits:
        return Limits(*(int(limit * factor) for limit in self))


class Content:
    """Communities are numbered by falling size here, so those that fit are always the first."""

    def __init__(
        self, names: np.ndarray, captions: Sequence[str | None] | None, graph: Graph, cover: Cover, ids: np.ndarray
    ) -> None:
        self._names, self._captions, self._graph = names, captions, graph
        self._cover = cover.by_size()
        self._sizes = self._cover.sizes()
        self._ids = np.empty(len(self._sizes), ids.dtype)
        self._ids[self._cover.communities] = ids[cover.communities]
        self._scores = membership_scores(graph, self._cover)
        self._quality = quality(graph, self._cover)
        self._inner = inner_links(graph, self._cover)
        self._ranks = member_ranks(graph, self._cover, self._inner)

    def within(self, limits: Limits) -> dict[str, Any]:
        count = min(len(self._sizes), limits.communities)
        kept = self._kept_nodes(count, limits.nodes)
        held = (self._cover.communities < count) & kept[self._cover.nodes]
        number = (np.cumsum(kept) - 1)[self._cover.nodes]  # each membership's node, as the page numbers it
        return {
            "summary": self._summary(),
            "sizes": size_bins(self._sizes),
            "map": community_map(self._graph, self._cover, min(count, MAPPED_COMMUNITIES)),
            "communities": self._communities(count, held, number),
            "nodes": self._nodes(kept, held),
            "links": self._links(held, number, limits.links),
        }

    def _summary(self) -> dict[str, Any]:
        counts = self._cover.counts
        return {
            "nodes": self._graph.node_count,
            "links": self._graph.edge_count,
            "communities": len(self._sizes),
            "overlapping": int((counts > 1).sum()),
            "unplaced": int((counts == 0).sum()),
            "medianSize": float(np.median(self._sizes)) if len(self._sizes) else 0,
            "modularity": self._quality.modularity,
            "eq": self._quality.eq,
            "coverage": self._quality.coverage,
            "drawnMembers": DRAWN_MEMBERS,
        }

    def _kept_nodes(self, count: int, limit: int) -> np.ndarray:
        """Every listed community's best member, then every second best, and so on; last, all other nodes."""
        listed = self._cover.communities < count
        best = np.full(self._graph.node_count, self._graph.node_count)
        np.minimum.at(best, self._cover.nodes[listed], self._ranks[listed])
        kept = np.zeros(len(best), bool)
        kept[np.lexsort((-self._graph.strength, best))[:limit]] = True
        return kept

    def _communities(self, count: int, held: np.ndarray, number: np.ndarray) -> dict[str, Any]:
        communities = self._cover.communities
        drawn = np.flatnonzero(held & (self._ranks < DRAWN_MEMBERS))
        drawn = drawn[np.lexsort((self._ranks[drawn], communities[drawn]))]

        def tally(memberships: np.ndarray) -> list[int]:
            return np.bincount(communities[memberships], minlength=count)[:count].tolist()

        return {
            "ids": _texts(self._ids[:count]),
            "sizes": self._sizes[:count].tolist(),
            "shared": tally(self._cover.counts[self._cover.nodes] > 1),
            "links": tally(self._inner.near),
            "conductance": self._quality.conductance[:count].round(3).tolist(),
            "memberCounts": tally(drawn),
            "members": number[drawn].tolist(),
        }

    def _nodes(self, kept: np.ndarray, held: np.ndarray) -> dict[str, Any]:
        captions = self._captions
        if captions is not None:
            captions = _texts(np.fromiter(captions, object, len(kept))[kept])
        counts = np.bincount(self._cover.nodes[held], minlength=len(kept))
        return {
            "keys": _texts(self._names[kept]),
            "captions": captions,
            "degrees": self._graph.degree[kept].tolist(),
            "counts": counts[kept].tolist(),
            "unlisted": (self._cover.counts - counts)[kept].tolist(),
            "communities": self._cover.communities[held].tolist(),
            "percents": np.rint(100 * self._scores[held]).astype(int).tolist(),
        }

    def _links(self, held: np.ndarray, number: np.ndarray, limit: int) -> dict[str, Any]:
        """Links that reach a drawn member, so that any node found by search can be drawn among those."""
        position, near, far = self._inner
        ranks = np.sort([self._ranks[near], self._ranks[far]], axis=0)
        rows = np.flatnonzero(held[near] & held[far] & (ranks[0] < DRAWN_MEMBERS))
        rows = rows[np.argsort(ranks[1, rows], kind="stable")]
        firsts = np.sort(np.unique(position[rows], return_index=True)[1])
        rows = np.sort(rows[firsts[:limit]])
        # Sorted numbers, written as the steps between them, compress far better.
        return {
            "sourceSteps": np.diff(number[near[rows]], prepend=0).tolist(),
            "targetSteps": np.diff(number[far[rows]], prepend=0).tolist(),
            "widths": _widths(self._graph.weights[position[rows]]),
            "cut": max(len(firsts) - limit, 0),
        }


def _texts(values: np.ndarray) -> list[str]:
    """Text even for numbers, since JavaScript would round a 64-bit id."""
    texts = ("" if value is None else str(value) for value in values.tolist())
    return [text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…" for text in texts]


def _widths(weights: np.ndarray) -> list[float] | None:
    """A few steps from 0 to 1 on a logarithmic scale, or None where all weigh the same."""
    logs = np.log(weights)
    if not len(logs) or not np.ptp(logs):
        return None
    return (np.rint((logs - logs.min()) / np.ptp(logs) * _LINE_WIDTHS) / _LINE_WIDTHS).tolist()
