"""The graph after a change, beside the communities from before it."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.kernels import offsets_of, sum_by
from graphdb_comm.core.snapshot import LINKS, STRENGTH, Links, Summary, Totals
from graphdb_comm.live.edits import Edited
from graphdb_comm.live.fingerprints import differ, explain, fingerprints, new_salts
from graphdb_comm.live.read_more import NeedsEverything, NeedsNodes, NeedsRecount
from graphdb_comm.runtime.capacity import return_freed_memory

_NO_SUMMARY = Summary(0, 0.0, 0.0)


class Situation:
    """Old community c has the id `ids[c]`. Numbers from `len(ids)` are free for new ones.

    A summary's size and volume are sums over what its members have stored. So the part of a community that is not
    loaded is known by subtraction, and stays right whatever other programs have done to it.
    """

    def __init__(self, edited: Edited, totals: Totals) -> None:
        self.snapshot, self.edits, self.links = edited
        self.totals = totals
        self.stored = self.snapshot.nodes.stored
        self.loaded = self.snapshot.loaded
        self.wanted = np.zeros(len(self.loaded), np.bool_)
        self.graph = self.snapshot.graph_of(self.links)
        if not self.snapshot.whole and self.stored.placed_then_damaged.any():
            raise NeedsEverything
        self._count_communities()
        self._count_the_rest()
        # What the nodes are to store beside their communities.
        self.salt = self.stored.salt.copy()
        unsalted = np.flatnonzero(self.loaded & (self.graph.degree > 0) & (self.salt == 0))
        self.salt[unsalted] = new_salts(totals.next_salt, len(unsalted))
        self.seen = fingerprints(self.links, self.graph.strength, self.salt)

    def release_links(self) -> None:
        """A full run needs only the graph from here on, and the rows would be a sixth of its peak memory."""
        self.links = self.snapshot.links = Links(*(column[:0].copy() for column in self.links))
        return_freed_memory()

    def _count_communities(self) -> None:
        snapshot, stored = self.snapshot, self.stored
        recounted = snapshot.recount.communities if snapshot.recount else {}
        listed = np.fromiter([*snapshot.summaries, *recounted], np.int64)
        self.ids, numbers = np.unique(np.concatenate([stored.ids, listed]), return_inverse=True)
        self.old = Cover(offsets_of(stored.counts), numbers[: len(stored.ids)].astype(np.int32))
        count = len(self.ids)
        self.summaries = [snapshot.summaries.get(id, _NO_SUMMARY) for id in self.ids.tolist()]
        summary_size, summary_volume, self.old_churn = np.array([row[:3] for row in self.summaries]).reshape(-1, 3).T
        self.summary_size, self.summary_volume = summary_size.astype(np.int64), summary_volume

        seen_sizes = self.old.sizes(count)
        if snapshot.whole:
            size, self.old_volume = seen_sizes, self.old.volumes(stored.seen[:, STRENGTH], count)
        else:
            size, self.old_volume = self.summary_size.copy(), summary_volume.copy()
            for id, counted in recounted.items():
                number = np.searchsorted(self.ids, id)
                size[number], self.old_volume[number] = counted
        self.outside = size - seen_sizes  # members that the snapshot does not hold
        if (self.outside < 0).any():
            raise NeedsRecount
        self.vanished = self.summary_size - size  # members that were deleted, or left the selection
        self.partial = (self.outside > 0) | self.communities_of(~self.loaded)
        self.wanted_communities = np.zeros(count, np.bool_)

    def _count_the_rest(self) -> None:
        """The shares of the volumes and the totals that come from nodes which are not loaded."""
        seen = self.stored.seen * self.loaded[:, None]
        self.unloaded_volume = (self.old_volume - self.old.volumes(seen[:, STRENGTH], len(self.ids))) * self.partial
        self.unloaded_totals = 0, 0, 0.0
        if not self.snapshot.whole:
            counted = self.snapshot.recount or self.totals
            nodes = counted.nodes - int((self.loaded & (self.stored.counts > 0)).sum())
            volume = counted.volume - float(seen[:, STRENGTH].sum())
            self.unloaded_totals = nodes, counted.link_ends - int(seen[:, LINKS].sum()), volume if nodes else 0.0
        self.total_volume = self.unloaded_totals[2] + float(self.graph.strength[self.loaded].sum())

    def communities_of(self, nodes: np.ndarray) -> np.ndarray:
        """Which old communities held any of the flagged nodes."""
        return np.bincount(self.old.communities[np.repeat(nodes, self.stored.counts)], minlength=len(self.ids)) > 0

    def volumes(self, cover: Cover) -> np.ndarray:
        """The volumes in the whole graph, by community number."""
        volume = cover.volumes(self.graph.strength * self.loaded, len(self.ids))
        volume[: len(self.ids)] += self.unloaded_volume
        return volume

    def want_whole(self, communities: np.ndarray) -> None:
        """Ask for all members of the flagged old communities."""
        incomplete = communities[: len(self.ids)] & self.partial
        self.wanted_communities |= incomplete & (self.outside > 0)
        self.wanted[self.old.nodes[incomplete[self.old.communities]]] = True

    def stop_if_wanting(self) -> None:
        nodes = np.flatnonzero(self.wanted & ~self.loaded)
        if len(nodes) or self.wanted_communities.any():
            raise NeedsNodes(self.snapshot.nodes.take(nodes), self.ids[self.wanted_communities])

    def require_everything(self) -> None:
        if not self.snapshot.whole:
            raise NeedsEverything


class Disturbance:
    """What has happened to the links since their ends were placed, by a batch of edits or by other programs."""

    def __init__(self, situation: Situation) -> None:
        stored, graph, loaded = situation.stored, situation.graph, situation.loaded
        found = situation.snapshot.graph_of(situation.snapshot.links) if situation.edits else graph
        now = fingerprints(situation.snapshot.links, found.strength, stored.salt)
        stale = np.flatnonzero(loaded & (differ(stored.seen, now) | stored.placed_then_damaged))
        outside = explain(found, stale, stored.seen, now, stored.salt)

        touched = np.zeros(len(loaded), np.bool_)
        node_churn = np.zeros(len(loaded))
        touched[stale], node_churn[stale] = True, outside.churn
        touched[outside.far_ends] = True
        self.lost_links = outside.lost_links
        for source, target, before, after, _ in situation.edits:
            touched[source] = touched[target] = True
            change = abs(after - before) if situation.snapshot.weighted else 1.0
            node_churn[source] += change
            node_churn[target] += change
            if after == 0:
                self.lost_links.append((source, target))
        self.touched = np.flatnonzero(touched)
        self.changed_links = len(situation.edits) + (len(stale) + 1) // 2

        old, count = situation.old, len(situation.ids)
        gone_volume = np.abs(situation.summary_volume - situation.old_volume) * (situation.vanished != 0)
        self.added_churn = sum_by(old.communities, node_churn[old.nodes], count) + gone_volume
        unexplained = np.zeros(len(loaded), np.bool_)
        unexplained[outside.unexplained] = True
        # Any link of these may be gone, so only reading them whole shows whether they are still connected.
        self.suspect = situation.communities_of(unexplained) | (situation.vanished != 0)
        situation.wanted[self.touched] = True

        # A node left with no links leaves its communities.
        stays = (~loaded | (graph.degree > 0))[old.nodes]
        self.cover = cover_from_pairs(len(loaded), old.nodes[stays], old.communities[stays])

    @property
    def is_empty(self) -> bool:
        return not len(self.touched) and not self.suspect.any()
