"""What has happened to the links since their ends were placed, by a batch of edits or by other programs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.kernels import TOLERANCE, sum_by
from graphdb_comm.core.snapshot import UNREAD
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.fingerprints import differ, fingerprints
from graphdb_comm.live.hubs import HubChanges, follow_hubs, summed_hubs
from graphdb_comm.live.outside_changes import OutsideChanges, explain


class LinkChanges(NamedTuple):
    touched: np.ndarray  # the ends of the links that changed
    known_links: np.ndarray  # the two ends of each, where they are known, as two rows
    unexplained: np.ndarray  # flags the nodes at which some other link may have changed
    stale: np.ndarray  # flags the nodes at which other programs have changed any
    lost_links: list[tuple[int, int]]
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
    stored, graph, loaded = current.stored, current.graph, current.loaded
    found = current.snapshot.graph_of(current.snapshot.links) if current.edits else graph
    now = fingerprints(current.snapshot.links, found.strength, stored.salt)
    is_stale = loaded & (differ(stored.seen, now) | (stored.placed_then_damaged & ~stored.restored))
    (summed, sums), with_hubs = summed_hubs(current.snapshot), now.copy()
    stale, with_hubs[summed, :3] = np.union1d(np.flatnonzero(is_stale), summed), sums
    outside = explain(current.snapshot, found, stale, with_hubs)
    _ask_about_open_starts(current, outside)

    # A hub that has rested may be due to move.
    touched = loaded & (stored.seen[:, UNREAD] > 0) & (current.snapshot.incidence is None)
    node_churn = np.zeros(len(loaded))
    touched[stale], node_churn[stale] = True, outside.churn * loaded[stale]
    touched[outside.far_ends] = True
    lost_links = outside.lost_links
    for source, target, before, after, *_ in current.edits:
        touched[source] = touched[target] = True
        change = abs(after - before) if current.snapshot.weighted else 1.0
        node_churn[source] += change
        node_churn[target] += change
        if after == 0 < before:
            lost_links.append((source, target))
    if hubs := follow_hubs(current, found, now, outside, node_churn):
        node_churn[current.resting] = hubs.seen[current.resting, UNREAD]
        is_stale |= hubs.is_stale

    old, count = current.old, len(current.ids)
    # What became of the links of restored members shows only in their communities' volumes.
    is_doubtful = (current.vanished != 0) | current.communities_of(stored.restored)
    gone_volume = np.abs(current.summaries.volume - current.old_volume) * is_doubtful
    gone_volume[gone_volume <= TOLERANCE * current.summaries.volume] = 0
    doubtful_nodes = np.zeros(len(loaded), np.bool_)
    doubtful_nodes[old.nodes[stored.restored[old.nodes] & (gone_volume[old.communities] > 0)]] = True
    touched |= doubtful_nodes
    added_churn = sum_by(old.communities, node_churn[old.nodes], count) + gone_volume
    unexplained = np.zeros(len(loaded), np.bool_)
    unexplained[outside.unexplained] = True
    # Any link of these may be gone, so only reading them whole shows whether they are still connected.
    suspect = current.communities_of(unexplained) | is_doubtful
    current.wanted[touched] = True

    # A node left with no links leaves its communities.
    stays = (~loaded | (graph.degree > 0))[old.nodes]
    cover = cover_from_pairs(len(loaded), old.nodes[stays], old.communities[stays])
    changed_links = len(current.edits) + (int(is_stale.sum()) + 1) // 2
    edited = np.array([edit[:2] for edit in current.edits], np.int64).reshape(-1, 2).T
    known, unexplained = np.hstack([edited, np.array(outside.links[:2])]), unexplained | doubtful_nodes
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
    it: the links of a resting start, or else the nodes that an open start's relationships lead to."""
    starts, (sources, targets, _) = outside.open_starts, current.snapshot.links
    if len(starts) and current.snapshot.scanned:
        current.insisted[starts] = True
        current.wanted[outside.links.ends] = True
        if current.loaded[starts].all():
            current.wanted[targets[np.isin(sources, starts)]] = True
        current.stop_if_wanting()
