"""What was read from a database: the links of some or all nodes, and what an analysis has stored on them."""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import offsets_of, positions_in, sum_by
from graphdb_comm.core.summaries import NO_SUMMARIES, Summaries

# Columns of a fingerprint. Only an analysis with `via` stores the last.
LINKS, STRENGTH, MIX, SHARED = range(4)
UNREAD = SHARED  # without `via`, a hub keeps there how much link weight has changed since it was last read
# Relative. Sums of the same weights in another order differ by far less.
DRIFT = 1e-11
HEAVIEST = 1e150  # sums and products of such weights stay finite


class Placements(NamedTuple):
    """The analysis's properties on each node."""

    counts: np.ndarray  # how many communities it lists
    ids: np.ndarray  # those of all nodes, one after another, primary first
    scores: np.ndarray
    salt: np.ndarray  # 0 where it has none
    seen: np.ndarray  # a fingerprint a row
    damaged: np.ndarray  # does not hold them as the analysis wrote them

    @property
    def placed_then_damaged(self) -> np.ndarray:
        """The salt shows that the analysis placed these, so the summaries count them."""
        return self.damaged & (self.salt > 0)

    @property
    def restored(self) -> np.ndarray:
        """They have their communities, from the roster or from what is left on them, and are to be written again."""
        return self.damaged & (self.counts > 0)

    def take(self, nodes: np.ndarray, offsets: np.ndarray | None = None) -> Placements:
        """With the `offsets` of `counts`, a few nodes cost little however many there are."""
        counts = self.counts[nodes]
        slots = positions_in((offsets_of(self.counts) if offsets is None else offsets)[nodes], counts)
        seen = self.seen.take(nodes, axis=0)  # several times faster than indexing
        return Placements(counts, self.ids[slots], self.scores[slots], self.salt[nodes], seen, self.damaged[nodes])

    @staticmethod
    def empty(count: int) -> Placements:
        """Of nodes that hold nothing."""
        nothing = np.zeros(0, np.int64), np.zeros(0)
        return Placements(
            np.zeros(count, np.int64), *nothing, np.zeros(count), np.zeros((count, 4)), np.zeros(count, np.bool_)
        )

    @staticmethod
    def joined(parts: Sequence[Placements]) -> Placements:
        return Placements(*map(np.concatenate, zip(*parts, strict=True)))


class Nodes(NamedTuple):
    element_ids: ElementIds
    names: np.ndarray  # the key, or else the element id
    keyless_degree: np.ndarray  # the count of all its relationships where it has no key, else -1
    extra: np.ndarray  # objects: the property that holds known members, if any
    stored: Placements

    def take(self, nodes: np.ndarray) -> Nodes:
        return Nodes(
            self.element_ids[nodes],
            self.names[nodes],
            self.keyless_degree[nodes],
            self.extra[nodes],
            self.stored.take(nodes),
        )

    @staticmethod
    def joined(parts: Sequence[Nodes]) -> Nodes:
        element_ids, *columns, stored = zip(*parts, strict=True)
        names, degrees, extra = map(np.concatenate, columns)
        return Nodes(ElementIds.joined(element_ids), names, degrees, extra, Placements.joined(stored))


class Links(NamedTuple):
    """A row a relationship, from its start to its end, without loops."""

    sources: np.ndarray  # int32
    targets: np.ndarray
    weights: np.ndarray  # all 1 in an unweighted analysis


class Incidence(NamedTuple):
    """A row for each member and shared node that it reaches, sorted by both."""

    members: np.ndarray  # int32
    shared: np.ndarray  # int32, a position in `shared_ids`
    weights: np.ndarray  # positive
    shared_ids: Sequence[str]

    @property
    def member_counts(self) -> np.ndarray:
        return np.bincount(self.shared, minlength=len(self.shared_ids))

    def take(self, rows: np.ndarray) -> Incidence:
        return Incidence(self.members[rows], self.shared[rows], self.weights[rows], self.shared_ids)

    def mix(self, salt: np.ndarray) -> np.ndarray:
        """For each member, a number that changes with what it shares and with whom. The scan works out the same."""
        digest = np.sqrt(sum_by(self.shared, self.weights * np.maximum(salt, 1)[self.members], len(self.shared_ids)))
        return sum_by(self.members, self.weights * digest[self.shared], len(salt))


class Stray(NamedTuple):
    """A node that has left the selection and still holds the analysis's properties."""

    element_id: str
    name: Any
    salt: float
    ids: list[int]


class Recount(NamedTuple):
    """What the selected nodes hold, where that differs from the summaries because nodes have gone."""

    communities: dict[int, tuple[int, float]]  # size and volume
    upper: dict[int, tuple[int, float]]
    nodes: int
    link_ends: int
    volume: float


class OddWeights(NamedTuple):
    """Among some relationships: how many have no weight and count as 1, and how many have a bad one and count as 0."""

    missing: int = 0
    bad: int = 0
    example: str = ""  # a sentence on one that is bad

    def plus(self, more: OddWeights) -> OddWeights:
        return OddWeights(self.missing + more.missing, self.bad + more.bad, self.example or more.example)


@dataclass
class Snapshot:
    nodes: Nodes  # in rank order
    links: Links  # all those of the loaded nodes
    loaded: np.ndarray  # the others are a border: only their names, salts and communities are known
    weighted: bool
    whole: bool  # every node is there, and loaded
    summaries: Summaries = NO_SUMMARIES
    upper: Summaries = NO_SUMMARIES
    incidence: Incidence | None = None  # what the links are projected from, under `via`
    recount: Recount | None = None
    scanned: bool = False  # it holds every node whose links have changed
    read_budget: float = math.inf  # nodes; a community with more unread members puts off choosing its parent
    strays: list[Stray] = field(default_factory=list)
    odd_weights: OddWeights = field(default_factory=OddWeights)
    hubs: dict[str, int] = field(default_factory=dict)  # the resting ones' counts of relationships, by element id
    hub_sums: dict[str, Sequence[float]] = field(default_factory=dict)  # the present fingerprints of some of them
    hub_pairs: Set[tuple[str, str]] = frozenset()  # of resting hubs, whose links to each other are among `links`
    ends_found: Set[str] = frozenset()  # the nodes from which every reweighed relationship's end has been read
    order_met: np.ndarray | None = None  # in a region, when each node was first met

    @property
    def serials(self) -> np.ndarray:
        """Numbers from 0 that the nodes keep as a region grows."""
        return np.arange(len(self.loaded)) if self.order_met is None else self.order_met

    @property
    def resting(self) -> np.ndarray:
        """Flags the hubs that are not loaded, but of which all that they have stored is known."""
        return ~self.loaded & (self.nodes.stored.seen[:, LINKS] > 0) & bool(self.hubs)

    def graph_of(self, links: Links) -> Graph:
        return build_graph(len(self.loaded), links.sources, links.targets, links.weights if self.weighted else None)


class Totals(NamedTuple):
    """What an analysis keeps for the graph as a whole."""

    next_id: int = 0
    next_salt: int = 0
    nodes: int = 0  # in a community
    link_ends: int = 0  # of their relationships
    volume: float = 0.0
    changed_links: int = 0  # since the last full run
    key_kind: str = ""  # new nodes follow it
    long_keys: bool = False  # some key cannot be indexed
    resolutions: Sequence[float] = ()  # of the upper levels
    levels_volume: float = 0.0  # when they were built
    loose_ends: Sequence[int] = ()  # communities with a change whose other end no job has seen yet
