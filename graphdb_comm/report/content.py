"""The communities, nodes and links that a page has room for. `assets/model.js` reads what is built here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple, cast

import numpy as np

from graphdb_comm.core.cover import membership_scores
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.inner_links import inner_links
from graphdb_comm.report.level import DRAWN_MEMBERS, LevelContent, LevelCover
from graphdb_comm.report.node_labels import label_groups
from graphdb_comm.report.texts import texts

_LINE_WIDTHS = 8

NodeTexts = Sequence[str | None] | None


class Limits(NamedTuple):
    communities: int = 50_000
    nodes: int = 400_000
    links: int = 1_000_000

    def scaled(self, factor: float) -> Limits:
        return Limits(*(int(limit * factor) for limit in self))


class Content:
    """The nodes and links are those of level 0. The page finds a node's upper communities through the parents."""

    def __init__(
        self,
        names: np.ndarray,
        captions: NodeTexts,
        labels: NodeTexts,
        graph: Graph,
        levels: Sequence[LevelCover],
        descriptions: Sequence[Mapping[int, Sequence[str]]] = (),
    ) -> None:
        self._graph, self._groups = graph, label_groups(labels)
        self._texts = {"keys": names, "captions": captions, "labels": labels if self._groups else None}
        self.levels: list[LevelContent] = []
        for level, words in zip_longest(levels, descriptions, fillvalue=cast(Any, {})):
            self.levels.append(
                LevelContent(graph, level, self.levels[-1] if self.levels else None, self._groups, words)
            )
        bottom = self.levels[0]
        self._cover, self._ranks, self._inner = bottom.cover, bottom.ranks, inner_links(graph, bottom.cover)
        self._scores = membership_scores(graph, self._cover)

    def within(self, limits: Limits) -> dict[str, Any]:
        counts: list[int] = []
        for level in self.levels:
            counts.append(level.listed_count(limits.communities, counts[-1] if counts else 0))
        kept = self._kept_nodes(counts, limits.nodes)
        held = (self._cover.communities < counts[0]) & kept[self._cover.nodes]
        number = np.where(kept, np.cumsum(kept) - 1, -1)  # as the page numbers the nodes
        return {
            "graph": {"nodes": self._graph.node_count, "links": self._graph.edge_count, "drawnMembers": DRAWN_MEMBERS},
            "labels": self._groups and self._groups.legend(),
            "levels": [
                level.within(count, below, number)
                for level, count, below in zip(self.levels, counts, [0, *counts], strict=False)
            ],
            "nodes": self._nodes(kept, held),
            "links": self._links(held, number[self._cover.nodes], limits.links),
        }

    def _kept_nodes(self, counts: list[int], limit: int) -> np.ndarray:
        """Every listed community's best member, then every second best, and so on; last, all other nodes."""
        best = np.full(self._graph.node_count, self._graph.node_count)
        for level, count in zip(self.levels, counts, strict=True):
            listed = level.cover.communities < count
            if level is not self.levels[0]:
                listed &= level.ranks < level.shown_members
            np.minimum.at(best, level.cover.nodes[listed], level.ranks[listed])
        kept = np.zeros(len(best), bool)
        kept[np.lexsort((-self._graph.strength, best))[:limit]] = True
        return kept

    def _nodes(self, kept: np.ndarray, held: np.ndarray) -> dict[str, Any]:
        counts = np.bincount(self._cover.nodes[held], minlength=len(kept))
        return {
            **{
                name: None if values is None else texts(np.fromiter(values, object, len(kept))[kept])
                for name, values in self._texts.items()
            },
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


def _widths(weights: np.ndarray) -> list[float] | None:
    """A few steps from 0 to 1 on a logarithmic scale, or None where all weigh the same."""
    logs = np.log(weights)
    if not len(logs) or not np.ptp(logs):
        return None
    return (np.rint((logs - logs.min()) / np.ptp(logs) * _LINE_WIDTHS) / _LINE_WIDTHS).tolist()
