"""What has happened to the links since their ends were placed, by a batch of edits or by other programs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import TOLERANCE, offsets_of, sum_by
from graphdb_comm.core.snapshot import UNREAD
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.fingerprints import differ, fingerprints
from graphdb_comm.live.hubs import HubChanges, follow_hubs, summed_hubs
from graphdb_comm.live.outside_changes import OutsideChanges, explain
from graphdb_comm.live.read_more import NeedsEnds


class LinkChanges(NamedTuple):
    touched: np.ndarray  # the ends of the links that changed
    known_links: np.ndarray  # the two ends of each, where they are known, as two rows
    unexplained: np.ndarray  # flags the nodes at which some other link may have changed
    stale: np.ndarray  # flags the nodes at which other programs have changed any
    lost_links: np.ndarray  # two nodes a row
    changed_links: int
    added_churn: np.ndarray  # by old community number, as is `suspect`
    suspect: np.ndarray  # may have lost any link
    cover: Cover  # the old one, without the nodes that have no link left
    hubs: HubChanges | None  # if any rest

    @property
    def is_empty(self) -> bool:
        return not len(self.touched) and not self.suspect.any()


def find_link_changes(current: ChangedGraph) -> LinkChanges:
    """It marks the touched nodes as wanted."""
    stored, graph, loaded, edits = current.stored, current.graph, current.loaded, current.edits
    found = current.snapshot.graph_of(current.snapshot.links) if edits.pair_count else graph
    now = fingerprints(current.snapshot.links, found.strength, stored.salt)
    is_stale = loaded & (differ(stored.seen, now) | (stored.placed_then_damaged & ~stored.restored))
    summed, with_hubs = summed_hubs(current.snapshot), now.copy()
    stale, with_hubs[summed.hubs, :3] = np.union1d(np.flatnonzero(is_stale), summed.hubs), summed.sums
    outside = explain(current.snapshot, found, stale, with_hubs)
    _ask_about_open_starts(current, outside)

    # A hub that has rested may be due to move.
    touched = loaded & (stored.seen[:, UNREAD] > 0) & (current.snapshot.incidence is None)
    node_churn = np.zeros(len(loaded))
    touched[stale], node_churn[stale] = True, outside.churn * loaded[stale]
    touched[outside.far_ends] = True
    touched[edits.ends] = True
    edited = np.abs(edits.after - edits.before) if current.snapshot.weighted else np.ones(edits.pair_count)
    node_churn += edits.at_nodes(edited, len(loaded))
    lost_links = np.vstack([outside.lost_links, edits.ends[(edits.after == 0) & (edits.before > 0)]])
    if hubs := follow_hubs(current, found, now, outside, node_churn, summed):
        node_churn[current.resting] = hubs.seen[current.resting, UNREAD]
        is_stale |= hubs.is_stale

    old, count, members = current.old, len(current.ids), current.old.nodes
    # What became of the links of restored members shows only in their communities' volumes.
    is_doubtful = (current.vanished != 0) | current.communities_of(stored.restored)
    gone_volume = np.abs(current.summaries.volume - current.old_volume) * is_doubtful
    gone_volume[gone_volume <= TOLERANCE * current.summaries.volume] = 0
    doubtful_nodes = np.zeros(len(loaded), np.bool_)
    doubtful_nodes[members[stored.restored[members] & (gone_volume[old.communities] > 0)]] = True
    touched |= doubtful_nodes
    added_churn = sum_by(old.communities, node_churn[members], count) + gone_volume
    unexplained = np.zeros(len(loaded), np.bool_)
    unexplained[outside.unexplained] = True
    # Any link of these may be gone, so only reading them whole shows whether they are still connected.
    suspect = current.communities_of(unexplained) | is_doubtful
    current.wanted[touched] = True

    # A node left with no links leaves its communities.
    stays = ~loaded | (graph.degree > 0)
    cover = Cover(offsets_of(stored.counts * stays), old.communities[stays[members]])
    changed_links = edits.pair_count + (int(is_stale.sum()) + 1) // 2
    known, unexplained = np.hstack([edits.ends.T, np.array(outside.links[:2])]), unexplained | doubtful_nodes
    is_stale |= doubtful_nodes
    return LinkChanges(
        np.flatnonzero(touched),
        known,
        unexplained,
        is_stale,
        lost_links,
        changed_links,
        added_churn,
        suspect,
        cover,
        hubs,
    )


def _ask_about_open_starts(current: ChangedGraph, outside: OutsideChanges) -> None:
    """A node that stays unexplained has its neighbours and communities read. So first read the little that may explain
    it: the ends that show a new weight, then a resting start's links, and then the nodes that those lead to."""
    snapshot, starts, (sources, targets, _) = current.snapshot, outside.open_starts, current.snapshot.links
    if len(starts) and snapshot.scanned and not snapshot.whole:
        unasked = set(snapshot.nodes.element_ids[starts].tolist()) - snapshot.ends_found
        if unasked and snapshot.weighted and snapshot.incidence is None:
            raise NeedsEnds(sorted(unasked))
        current.insisted[starts] = True
        current.wanted[outside.links.ends] = True
        if current.loaded[starts].all():
            current.wanted[targets[np.isin(sources, starts)]] = True
        current.stop_if_wanting()
