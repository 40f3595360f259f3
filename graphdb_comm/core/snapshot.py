"""What was read from a database: all of a selection, or a part of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.graph import Graph, build_graph, negative_graph

DRIFT = 1e-11  # relative; sums of the same weights in another order differ by far less
HEAVIEST = 1e150  # sums and products of such weights stay finite
NOTHING = -1  # what a node holds that has none of the analysis's properties; any value that is no id is -2


class Nodes(NamedTuple):
    element_ids: ElementIds
    names: np.ndarray  # the key, or else the element id
    is_keyless: np.ndarray
    serials: np.ndarray  # by which an analysis knows a node that has no key; 0 for none
    holds: np.ndarray  # in the analysis's property
    known: np.ndarray  # objects: the property that holds known members, if any
    tenants: np.ndarray  # objects; None without `partition_by`

    def take(self, nodes: np.ndarray) -> Nodes:
        return Nodes(self.element_ids[nodes], *(column[nodes] for column in self[1:]))

    @staticmethod
    def joined(parts: Sequence[Nodes]) -> Nodes:
        element_ids, *columns = zip(*parts, strict=True)
        return Nodes(ElementIds.joined(element_ids), *map(np.concatenate, columns))


class Links(NamedTuple):
    """Pairs of nodes with a weight. As read, there is a row a relationship, from its start to its end, and no loop."""

    sources: np.ndarray  # int32
    targets: np.ndarray
    weights: np.ndarray  # all 1 in an unweighted analysis

    def take(self, rows: np.ndarray) -> Links:
        return Links(*(column[rows] for column in self))

    def numbered(self, number: np.ndarray) -> Links:
        return Links(number[self.sources], number[self.targets], self.weights)

    def among(self, number: np.ndarray) -> Links:
        """The same, without those that have an end whose number is -1."""
        links = self.numbered(number)
        return links.take((links.sources >= 0) & (links.targets >= 0))

    def once(self) -> Links:
        """The first row of each pair, from its lower to its higher end."""
        low, high = np.minimum(*self[:2]), np.maximum(*self[:2])
        return Links(low, high, self.weights).take(np.unique(low.astype(np.int64) << 32 | high, return_index=True)[1])

    @staticmethod
    def joined(parts: Sequence[Links]) -> Links:
        return Links(*map(np.concatenate, zip(NO_LINKS, *parts, strict=True)))


NO_LINKS = Links(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


class Incidence(NamedTuple):
    """A row for each member and shared node that it reaches, sorted by both."""

    members: np.ndarray  # int32
    shared: np.ndarray  # int32, a position in `shared_ids`
    weights: np.ndarray  # positive
    shared_ids: ElementIds

    @property
    def member_counts(self) -> np.ndarray:
        return np.bincount(self.shared, minlength=len(self.shared_ids))

    def take(self, rows: np.ndarray) -> Incidence:
        return Incidence(self.members[rows], self.shared[rows], self.weights[rows], self.shared_ids)

    def renumbered(self, rank: np.ndarray) -> Incidence:
        """Without the members whose rank is -1."""
        members = rank[self.members]
        return self._replace(members=members).take(np.argsort(members, kind="stable")[np.count_nonzero(members < 0) :])


class OddWeights(NamedTuple):
    """Among some relationships: how many have no weight and count as 1, and how many have a bad one and count as 0."""

    missing: int = 0
    bad: int = 0
    example: str = ""  # a sentence on one that is bad
    fault: str = ""  # of that one

    def plus(self, more: OddWeights) -> OddWeights:
        return OddWeights(self.missing + more.missing, self.bad + more.bad, *(self if self.example else more)[2:])


@dataclass
class Snapshot:
    nodes: Nodes  # in rank order
    links: Links
    weighted: bool
    odd_weights: OddWeights = field(default_factory=OddWeights)
    incidence: Incidence | None = None  # what the links are projected from, under `via`
    crowded: Incidence | None = None  # what `max_shared` has left out of that
    shared_kinds: np.ndarray | None = None  # for each shared node, its place among the selection's kinds
    widths: np.ndarray | None = None  # under `embedding`, by node, as a `VectorPage` has them
    fingerprints: np.ndarray | None = None
    nearest: Links | None = None  # under `embedding`, the part of the links that the vectors give
    across_tenants: int = 0  # relationships that are left out

    def take(self, nodes: np.ndarray) -> Snapshot:
        """Of these nodes in this order."""
        rank = np.full(len(self.nodes.names), -1, np.int32)
        rank[nodes] = np.arange(len(nodes))
        nearest = self.nearest and self.nearest.among(rank)
        incidence, crowded = (it and it.renumbered(rank) for it in (self.incidence, self.crowded))
        links, own = self.links.among(rank), self.nodes.take(nodes)
        by_node = {name: it[nodes] for name in ("widths", "fingerprints") if (it := getattr(self, name)) is not None}
        return replace(self, nodes=own, links=links, incidence=incidence, crowded=crowded, nearest=nearest, **by_node)

    def summed(self) -> Links:
        """Rows that give the links when they are added up, even if it is unweighted."""
        return self.links if self.weighted else Links(*self.graph().links())

    def negative(self) -> Graph | None:
        return negative_graph(len(self.nodes.names), *self.links)

    def graph(self) -> Graph:
        sources, targets, weights = self.links
        return build_graph(len(self.nodes.names), sources, targets, weights if self.weighted else None)


class Wanted(NamedTuple):
    """What to read again: nodes by their names or element ids, and the pairs of `starts` and `ends`."""

    names: Sequence[Any] = ()
    ids: Sequence[str] = ()
    starts: Sequence[str] = ()
    ends: Sequence[str] = ()


class Part(NamedTuple):
    snapshot: Snapshot
    loaded: np.ndarray  # flags the nodes that were asked for; the others are their neighbours
