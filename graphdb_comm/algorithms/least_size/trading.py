"""Under `max_size`, a small community may fit into no neighbour. It then takes nodes from them, or hands its own out.

Connected communities stay connected. Whether both limits can hold at all is NP-hard to tell, so this is greedy.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.ordering import stable_order

_MOST_ROUNDS = 3


def traded(graph: Graph, cover: Cover, may_change: np.ndarray, least: int, most: int) -> Cover:
    """`may_change` flags, by number, the communities whose members are all loaded."""
    sizes = cover.sizes(len(may_change))
    small = np.flatnonzero(may_change & (sizes > 0) & (sizes < least)).tolist()
    if not small:
        return cover
    market = _Market(graph, cover, may_change, least, most)
    for _ in range(_MOST_ROUNDS):  # one trade can make room for another
        left = [community for community in small if not market.resolve(community)]
        if len(left) == len(small):
            break
        small = left
    return market.cover()


class _Market:
    """A cover as sets, which are made only for the nodes and communities that a trade meets."""

    def __init__(self, graph: Graph, cover: Cover, may_change: np.ndarray, least: int, most: int) -> None:
        self._graph, self._cover, self._may_change, self._least, self._most = graph, cover, may_change, least, most
        self._starts, self._nodes = (
            offsets_of(cover.sizes(len(may_change))),
            cover.nodes[stable_order(cover.communities)],
        )
        self._members_of: dict[int, set[int]] = {}
        self._links_of: dict[int, dict[int, float]] = {}
        self._moved: dict[int, list[int]] = {}  # the communities of the nodes that have moved
        self._parcels: dict[int, dict[int, set[int]]] = defaultdict(dict)  # by community and node
        self._moves: list[tuple[int, int, int, list[int]]] = []  # of this trade: node, from, to, and its earlier list

    def resolve(self, community: int) -> bool:
        """Whether it is no longer too small. A trade that fails is taken back."""
        for trade in (self._take_in, self._hand_out):
            if not 0 < len(self._members(community)) < self._least:
                break
            self._moves.clear()
            if not trade(community):
                self._take_back()
        return not 0 < len(self._members(community)) < self._least

    def cover(self) -> Cover:
        old, moved = self._cover, self._moved
        if all(own == self._first_held(node) for node, own in moved.items()):
            return old
        stays = ~np.isin(old.nodes, list(moved))
        nodes, held = np.array([(node, it) for node, own in moved.items() for it in own]).T
        return cover_from_pairs(
            self._graph.node_count, np.append(old.nodes[stays], nodes), np.append(old.communities[stays], held)
        )

    def _take_in(self, community: int) -> bool:
        """Take the most closely linked nodes that their communities can spare."""
        own = self._members(community)
        pull = self._pull(own)
        while len(own) < self._least:
            offers = ((node, giver) for node, _ in pull.most_common() if node not in own for giver in self._held(node))
            for node, giver in offers:
                spare = min(len(self._members(giver)) - self._least, self._most - len(own))
                if self._may_change[giver] and spare > 0 and len(parcel := self._parcel(giver, node)) <= spare:
                    break
            else:
                return False
            pull.update(self._pull(parcel - own))
            for member in sorted(parcel):
                self._move(member, giver, community)
        return True

    def _hand_out(self, community: int) -> bool:
        """From the rim inward, give each member to the most closely linked community that has room."""
        own = self._members(community)
        while count := len(own):
            for node in sorted(own):
                pull: Counter[int] = Counter()
                for other, weight in self._links(node).items():
                    pull.update({it: weight for it in self._held(other) if it != community and self._may_change[it]})
                for taker, _ in pull.most_common():
                    if node in self._members(taker) or len(self._members(taker)) < self._most:
                        self._move(node, community, taker)
                        break
            if len(own) == count:
                return False
        return True

    def _parcel(self, community: int, node: int) -> set[int]:
        """The node, with the members that only it connects to the largest part of the rest."""
        if node not in self._parcels[community]:
            rest, pieces = self._members(community) - {node}, []
            for start in sorted(self._among(node, rest)):
                if start in rest:
                    rest.remove(start)
                    pieces.append(piece := [start])
                    for member in piece:
                        piece += (reached := self._among(member, rest))
                        rest -= reached
            self._parcels[community][node] = {node}.union(*sorted(pieces, key=len)[:-1])
        return self._parcels[community][node]

    def _move(self, node: int, giver: int, taker: int) -> None:
        held = self._held(node)
        self._moves.append((node, giver, taker, held))
        self._moved[node] = list(dict.fromkeys(taker if it == giver else it for it in held))
        self._members(giver).remove(node)
        self._members(taker).add(node)
        self._parcels[giver], self._parcels[taker] = {}, {}

    def _take_back(self) -> None:
        for node, giver, taker, held in reversed(self._moves):
            self._moved[node] = held
            self._members(giver).add(node)
            if taker not in held:
                self._members(taker).remove(node)
            self._parcels[giver], self._parcels[taker] = {}, {}

    def _pull(self, nodes: Iterable[int]) -> Counter[int]:
        pull: Counter[int] = Counter()
        for node in sorted(nodes):
            pull.update(self._links(node))
        return pull

    def _among(self, node: int, nodes: set[int]) -> set[int]:
        """Its neighbours among these. A hub's row is not read through."""
        links = self._links(node)
        return nodes.intersection(links) if len(links) < len(nodes) else {it for it in nodes if it in links}

    def _links(self, node: int) -> dict[int, float]:
        if node not in self._links_of:
            row = slice(*self._graph.offsets[node : node + 2])
            weights = self._graph.weights[row].tolist()
            self._links_of[node] = dict(zip(self._graph.neighbours[row].tolist(), weights, strict=True))
        return self._links_of[node]

    def _members(self, community: int) -> set[int]:
        if community not in self._members_of:
            self._members_of[community] = set(self._nodes[slice(*self._starts[community : community + 2])].tolist())
        return self._members_of[community]

    def _held(self, node: int) -> list[int]:
        return self._moved.get(node) or self._first_held(node)

    def _first_held(self, node: int) -> list[int]:
        return list(self._cover.communities[slice(*self._cover.offsets[node : node + 2])].tolist())
