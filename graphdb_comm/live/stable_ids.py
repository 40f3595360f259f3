"""Stable ids: match the new communities to the old, and say what happened to each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import positions_in
from graphdb_comm.live.changed_graph import ChangedGraph


class Event(NamedTuple):
    kind: str  # born, died, merged, split, grew or shrank
    community: int
    other: int | None  # the parent of a split, the heir of a merge
    size: int
    gained: int
    lost: int


class StableIds(NamedTuple):
    ids: np.ndarray  # by new community number; -1 for an unused number
    sizes: np.ndarray
    events: list[Event]
    next_id: int


def match_ids(current: ChangedGraph, cover: Cover) -> StableIds:
    """An old number in `cover` stands for the same members outside the snapshot as before."""
    old_count, outside = len(current.ids), current.outside
    old_size = current.old.sizes(old_count) + outside + np.maximum(current.vanished, 0)
    size = cover.sizes(old_count)
    size[:old_count] += outside
    old, new, shared = _overlaps(current.old, cover, outside, len(size))

    heir_of, heir_shared = np.full(old_count, -1), np.zeros(old_count, np.int64)
    parent_of = np.full(len(size), -1)
    first_member = np.full(len(size), len(cover.communities))
    np.minimum.at(first_member, cover.communities, np.arange(len(cover.communities)))
    order = np.lexsort((first_member[new], old, old != new, old_size[old] + size[new], -shared))
    order = order[2 * shared[order] > np.minimum(old_size[old], size[new])[order]]
    taken_old, taken_new, matches = set(), set(), []
    for pair, one, other in zip(order.tolist(), old[order].tolist(), new[order].tolist(), strict=True):
        if one not in taken_old and other not in taken_new:
            taken_old.add(one)
            taken_new.add(other)
            matches.append(pair)
    heir_of[old[matches]], heir_shared[old[matches]], parent_of[new[matches]] = (
        new[matches],
        shared[matches],
        old[matches],
    )

    # Members that were not read cannot be given another id.
    current.want_whole(heir_of != np.arange(old_count))
    current.stop_if_wanting()

    next_id = max(current.totals.next_id, int(current.ids.max(initial=-1)) + 1)
    unmatched = np.flatnonzero((parent_of < 0) & (size > 0))
    unmatched = unmatched[np.lexsort((first_member[unmatched], -size[unmatched]))]
    ids = np.full(len(size), -1, np.int64)
    ids[new[matches]] = current.ids[old[matches]]
    ids[unmatched] = next_id + np.arange(len(unmatched))

    events = []
    source = _holder_of_most(new, old, shared, size)
    for number in unmatched.tolist():
        parent = int(current.ids[source[number]]) if number in source else None
        members = int(size[number])
        events.append(Event("born" if parent is None else "split", int(ids[number]), parent, members, members, 0))
    destination = _holder_of_most(old, new, shared, old_size)
    for number in np.flatnonzero((heir_of < 0) & (current.summary_size > 0)).tolist():
        heir = int(ids[destination[number]]) if number in destination else None
        events.append(
            Event("died" if heir is None else "merged", int(current.ids[number]), heir, 0, 0, int(old_size[number]))
        )
    matched = np.flatnonzero(heir_of >= 0)
    # A summary that counts too few members was left by a job that died while it wrote them.
    gained = size[heir_of[matched]] - heir_shared[matched] - np.minimum(current.vanished[matched], 0)
    lost = old_size[matched] - heir_shared[matched]
    for at in np.flatnonzero(gained + lost).tolist():
        number, change = matched[at], (int(gained[at]), int(lost[at]))
        kind = "born" if not current.summary_size[number] else "grew" if change[0] >= change[1] else "shrank"
        events.append(Event(kind, int(current.ids[number]), None, int(size[heir_of[number]]), *change))
    return StableIds(ids, size, sorted(events, key=lambda event: event.community), next_id + len(unmatched))


def _overlaps(old: Cover, new: Cover, outside: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each old and new community with members in common, and how many."""
    nodes = old.nodes
    counts = new.counts[nodes]
    beside = new.communities[positions_in(new.offsets[nodes], counts)]
    keys = np.repeat(old.communities.astype(np.int64), counts) * width + beside
    going_on = np.flatnonzero(outside)
    pairs, place = np.unique(np.concatenate([keys, going_on * (width + 1)]), return_inverse=True)
    shared = np.bincount(place, np.concatenate([np.ones(len(keys)), outside[going_on]]), len(pairs))
    return pairs // max(width, 1), pairs % max(width, 1), shared.astype(np.int64)


def _holder_of_most(own: np.ndarray, other: np.ndarray, shared: np.ndarray, size: np.ndarray) -> dict[int, int]:
    """For each community that has one, the community on the other side that holds more than half of it."""
    most = np.flatnonzero(2 * shared > size[own])
    most = most[np.lexsort((-other[most], shared[most]))]
    return dict(zip(own[most].tolist(), other[most].tolist(), strict=True))
