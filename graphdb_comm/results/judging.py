"""Which level is `best` or `auto`, and whether the communities are noise. Each tenant is judged as if it were alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graphdb_comm.algorithms.diagnosis import Noise, noise_in
from graphdb_comm.algorithms.levels.choosing import level_called
from graphdb_comm.core.ancestry import levels_of
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.ordering import grouped
from graphdb_comm.results.communities import Communities
from graphdb_comm.results.source import SourceGraph

T = TypeVar("T")

_MOST_VOTERS = 25  # tenants; one figure for all of them is not worth judging thousands


class _Alone(NamedTuple):
    graph: Graph
    cover: Cover
    levels: Levels
    negative: Graph | None


class Judge:
    """A graph without tenants counts as one tenant. Tenants go by their places in `_groups`."""

    def __init__(self, source: SourceGraph, bottom: Communities) -> None:
        self._source, self._bottom = source, bottom
        self._levels: dict[tuple[str, int], int] = {}

    def level_by_tenant(self, name: str) -> dict[Any, int]:
        """The level of this name in each tenant that has a community."""
        tenants = self._source.tenants
        return {
            None if tenants is None else tenants[nodes[0]]: self._level(name, tenant)
            for tenant, nodes in enumerate(self._groups)
        }

    def level_of_each(self, name: str) -> int | np.ndarray:
        """The same for each community of level 0, or one number where all tenants agree."""
        by_tenant, tenants = self.level_by_tenant(name), self._source.tenants_of(self._bottom.cover)
        if tenants is None or len(set(by_tenant.values())) <= 1:
            return max(by_tenant.values(), default=0)
        return np.array([by_tenant[tenant] for tenant in tenants.tolist()])

    def usual_level(self, name: str) -> int:
        """The level of this name in the tenants of most nodes."""
        return self._vote(lambda tenant: self._level(name, tenant), 0)

    def noise(self, options: Mapping[str, Any]) -> Noise | None:
        """If the tenants of most nodes are noise, the figures of the largest of those."""
        found: list[Noise] = []

        def is_noise(tenant: int) -> bool:
            alone, shuffling = self._alone(tenant), self._source.shuffling
            noise = noise_in(*alone[:3], options, shuffling(self._groups[tenant]) if shuffling else None)
            found.extend([noise] if noise else [])
            return noise is not None

        return found[0] if self._vote(is_noise, False) else None

    @cached_property
    def _groups(self) -> list[np.ndarray]:
        """Each tenant's nodes."""
        numbers, counts = self._source.tenant_numbers(), self._bottom.cover.counts
        groups = [np.arange(len(counts))] if numbers is None else [nodes for _, nodes in grouped(numbers)]
        return [nodes for nodes in groups if counts[nodes].any()]

    @cached_property
    def _places(self) -> np.ndarray:
        """Of each node in its tenant."""
        places = np.zeros(self._source.graph.node_count, np.int32)
        for nodes in self._groups:
            places[nodes] = np.arange(len(nodes))
        return places

    def _vote(self, judge: Callable[[int], T], default: T) -> T:
        """Each tenant has a vote for each of its nodes. Of many, the tenants of some evenly spaced nodes vote."""
        votes = np.array([len(nodes) for nodes in self._groups], np.int64)
        if len(votes) > _MOST_VOTERS:
            order = np.argsort(votes, kind="stable")
            drawn = (np.arange(_MOST_VOTERS) + 0.5) * votes.sum() / _MOST_VOTERS
            votes = np.bincount(order[np.searchsorted(np.cumsum(votes[order]), drawn)])
        tally = Counter[T]()
        for tenant in np.argsort(-votes, kind="stable")[: np.count_nonzero(votes)].tolist():
            tally[verdict := judge(tenant)] += int(votes[tenant])
            if 2 * tally[verdict] > votes.sum():
                break
        return tally.most_common(1)[0][0] if tally else default

    def _level(self, name: str, tenant: int) -> int:
        if (name, tenant) not in self._levels:
            alone = self._alone(tenant)
            self._levels[name, tenant] = level_called(name, *alone) if alone.levels.top else 0
        return self._levels[name, tenant]

    def _alone(self, tenant: int) -> _Alone:
        source, (cover, ids, ancestry), nodes = self._source, self._bottom, self._groups[tenant]
        if len(nodes) == source.graph.node_count:
            return _Alone(source.graph, cover, levels_of(ancestry), source.negative)
        counts = cover.offsets[nodes + 1] - cover.offsets[nodes]
        own, numbers = np.unique(cover.communities[positions_in(cover.offsets[nodes], counts)], return_inverse=True)
        # Above the tenant's highest level, its communities stand for themselves.
        top = np.count_nonzero(np.diff(np.column_stack([ids[own], ancestry[own]])).any(axis=0))
        negative = source.negative and source.negative.part(nodes, self._places)
        return _Alone(
            source.graph.part(nodes, self._places),
            Cover(offsets_of(counts), numbers.astype(np.int32)),
            levels_of(ancestry[own, :top]),
            negative if negative and negative.edge_count else None,
        )
