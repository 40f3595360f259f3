"""The graph after a change, beside the communities from before it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import LINKS, SHARED, STRENGTH, Links, Placements, Snapshot, Totals
from graphdb_comm.core.summaries import Summaries
from graphdb_comm.live.edits import Edited, Edits
from graphdb_comm.live.fingerprints import fingerprints, new_salts
from graphdb_comm.live.read_more import NeedsEverything, NeedsNodes, NeedsRecount
from graphdb_comm.runtime.capacity import return_freed_memory


@dataclass(eq=False)
class ChangedGraph:
    """Old community c has the id `ids[c]`. Numbers from `len(ids)` are free for new ones.

    A summary's size and volume are sums over what its members have stored. So the part of a community that is not
    loaded is known by subtraction, and stays right whatever other programs have done to it.
    """

    snapshot: Snapshot
    edits: Edits
    links: Links  # after the edits, as is `graph`
    graph: Graph
    totals: Totals
    salt: np.ndarray  # what the nodes are to store beside their communities
    seen: np.ndarray

    ids: np.ndarray
    old: Cover
    summaries: Summaries
    old_volume: np.ndarray  # by what the members have stored
    outside: np.ndarray  # members that the snapshot does not hold
    vanished: np.ndarray  # members that were deleted, or left the selection
    partial: np.ndarray  # has members that are not loaded
    unloaded_volume: np.ndarray
    unloaded_totals: tuple[int, int, float]  # nodes, link ends and volume

    resting: np.ndarray
    hub_gains: np.ndarray  # by node, what the change adds to a resting hub's strength

    wanted: np.ndarray  # the nodes that the work has asked for; a hub among them may rest
    insisted: np.ndarray  # those whose links it needs, hub or not
    wanted_soon: np.ndarray  # those that it can go on without for now, so that one read serves several steps
    wanted_communities: np.ndarray
    wanted_upper: list[int]  # ids

    @property
    def stored(self) -> Placements:
        return self.snapshot.nodes.stored

    @property
    def loaded(self) -> np.ndarray:
        return self.snapshot.loaded

    @cached_property
    def total_volume(self) -> float:
        return self.unloaded_totals[2] + float(self.graph.strength[self.loaded].sum())

    def count_at_hubs(self, links: int, gains: np.ndarray) -> None:
        """Add the link ends and the strengths that resting hubs have gained to the part that is not loaded."""
        nodes, link_ends, volume = self.unloaded_totals
        self.hub_gains, self.unloaded_totals = gains, (nodes, link_ends + links, volume + float(gains.sum()))
        self.unloaded_volume += self.old.volumes(gains, len(self.ids))

    def release_links(self) -> None:
        """A full run needs only the graph from here on, and the rows would be a sixth of its peak memory."""
        self.links = self.snapshot.links = Links(*(column[:0].copy() for column in self.links))
        return_freed_memory()

    def communities_of(self, nodes: np.ndarray) -> np.ndarray:
        """Which old communities held any of the flagged nodes."""
        chosen = np.flatnonzero(nodes)
        slots = positions_in(self.old.offsets[chosen], self.stored.counts[chosen])
        return np.bincount(self.old.communities[slots], minlength=len(self.ids)) > 0

    def volumes(self, cover: Cover) -> np.ndarray:
        """The volumes in the whole graph, by community number."""
        volume = cover.volumes(self.graph.strength * self.loaded, len(self.ids))
        volume[: len(self.ids)] += self.unloaded_volume
        return volume

    def want_whole(self, communities: np.ndarray) -> None:
        """Ask for all members of the flagged old communities."""
        incomplete = communities[: len(self.ids)] & self.partial
        self.wanted_communities |= incomplete & (self.outside > 0)
        if incomplete.any():
            self.insisted[self.old.nodes[incomplete[self.old.communities]]] = True

    @property
    def _lacking(self) -> np.ndarray:
        return (self.wanted & ~self.resting | self.insisted) & ~self.loaded

    @property
    def is_wanting(self) -> bool:
        return bool(self._lacking.any() or self.wanted_communities.any() or self.wanted_upper)

    def stop_if_wanting(self, *, is_last_chance: bool = False) -> None:
        if self.is_wanting or (is_last_chance and self.wanted_soon.any()):
            nodes = np.flatnonzero(self._lacking | (self.wanted_soon & ~self.loaded))
            communities = self.ids[self.wanted_communities].tolist()
            is_insisted = (self.insisted | self.resting)[nodes]
            raise NeedsNodes(self.snapshot.nodes.take(nodes), is_insisted, communities, self.wanted_upper)

    def require_everything(self) -> None:
        if not self.snapshot.whole:
            raise NeedsEverything


def changed_graph(edited: Edited, totals: Totals) -> ChangedGraph:
    """Raises one of `read_more` where a region does not agree with the summaries."""
    snapshot, edits, links, _ = edited
    stored, loaded, graph = snapshot.nodes.stored, snapshot.loaded, snapshot.graph_of(links)
    if not snapshot.whole and stored.placed_then_damaged.any():
        raise NeedsEverything
    salt = stored.salt.copy()
    unsalted = np.flatnonzero(loaded & (graph.degree > 0) & (salt == 0))
    salt[unsalted] = new_salts(totals.next_salt, len(unsalted))

    seen = fingerprints(links, graph.strength, salt)
    if snapshot.incidence is not None:
        seen[:, SHARED] = snapshot.incidence.mix(salt)

    recounted = snapshot.recount.communities if snapshot.recount else {}
    listed = np.append(snapshot.summaries.ids, np.fromiter(recounted, np.int64))
    ids, numbers = numbered(np.concatenate([stored.ids, listed]))
    old, count = Cover(offsets_of(stored.counts), numbers[: len(stored.ids)].astype(np.int32)), len(ids)
    summaries = snapshot.summaries.of(ids)

    if snapshot.whole:
        size, old_volume = old.sizes(count), old.volumes(stored.seen[:, STRENGTH], count)
    else:
        size, old_volume = summaries.size.copy(), summaries.volume.copy()
        for id, counted in recounted.items():
            number = np.searchsorted(ids, id)
            size[number], old_volume[number] = counted
    outside = size - old.sizes(count)
    if (outside < 0).any():
        raise NeedsRecount
    partial = (outside > 0) | (old.volumes(~loaded, count) > 0)
    return ChangedGraph(
        snapshot=snapshot,
        edits=edits,
        links=links,
        graph=graph,
        totals=totals,
        salt=salt,
        seen=seen,
        ids=ids,
        old=old,
        summaries=summaries,
        old_volume=old_volume,
        outside=outside,
        vanished=summaries.size - size,
        partial=partial,
        unloaded_volume=(old_volume - old.volumes(stored.seen[:, STRENGTH] * loaded, count)) * partial,
        unloaded_totals=_unloaded_totals(snapshot, totals),
        resting=snapshot.resting,
        hub_gains=np.zeros(len(loaded)),
        wanted=np.zeros(len(loaded), np.bool_),
        insisted=np.zeros(len(loaded), np.bool_),
        wanted_soon=np.zeros(len(loaded), np.bool_),
        wanted_communities=np.zeros(count, np.bool_),
        wanted_upper=[],
    )


def _unloaded_totals(snapshot: Snapshot, totals: Totals) -> tuple[int, int, float]:
    if snapshot.whole:
        return 0, 0, 0.0
    stored, counted = snapshot.nodes.stored, snapshot.recount or totals
    seen = stored.seen[snapshot.loaded]
    nodes = counted.nodes - int((snapshot.loaded & (stored.counts > 0)).sum())
    volume = counted.volume - float(seen[:, STRENGTH].sum())
    return nodes, counted.link_ends - int(seen[:, LINKS].sum()), volume if nodes else 0.0
