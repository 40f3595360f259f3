"""Stable ids: match the new communities to the old, and say what happened to each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import kernel, positions_in
from graphdb_comm.core.ordering import numbered
from graphdb_comm.live.changed_graph import ChangedGraph


class Event(NamedTuple):
    kind: str  # born, died, merged, split, grew or shrank
    community: int
    other: int | None  # the parent of a split, the heir of a merge
    size: int
    gained: int
    lost: int


class OldCommunities(NamedTuple):
    ids: np.ndarray
    summary_size: np.ndarray
    vanished: np.ndarray  # members that the summary counts and that have gone

    @property
    def size(self) -> np.ndarray:
        return self.summary_size - np.minimum(self.vanished, 0)


class Overlaps(NamedTuple):
    """Old and new communities with members in common, and how many."""

    old: np.ndarray
    new: np.ndarray
    shared: np.ndarray

    def take(self, rows: np.ndarray) -> Overlaps:
        return Overlaps(*(column[rows] for column in self))

    def heirs(self, old_count: int) -> np.ndarray:
        """Of matches: each old community's new number, or -1."""
        heir = np.full(old_count, -1)
        heir[self.old] = self.new
        return heir


class StableIds(NamedTuple):
    ids: np.ndarray  # by new community number; -1 for an unused number
    sizes: np.ndarray
    origin: np.ndarray  # the old number whose id it has, or else the one that most of it comes from, or -1
    events: list[Event]
    next_id: int


def match_ids(current: ChangedGraph, cover: Cover) -> StableIds:
    """An old number in `cover` stands for the same members outside the snapshot as before."""
    old, count = OldCommunities(current.ids, current.summaries.size, current.vanished), len(current.ids)
    size = cover.sizes(count)
    size[:count] += current.outside
    going_on = np.flatnonzero(current.outside)
    overlaps = summed([overlaps_of(current.old, cover), Overlaps(going_on, going_on, current.outside[going_on])])
    first_member = np.full(len(size), len(cover.communities))
    np.minimum.at(first_member, cover.communities, np.arange(len(cover.communities)))

    def preference(was: np.ndarray, now: np.ndarray, shared: np.ndarray) -> tuple[np.ndarray, ...]:
        return -shared, old.size[was] + size[now], was != now, was, first_member[now]

    matches = greedy_matches(overlaps, preference, old.size, size)

    # Members that were not read cannot be given another id.
    current.want_whole(matches.heirs(count) != np.arange(count))
    current.stop_if_wanting()
    next_id = max(current.totals.next_id, int(current.ids.max(initial=-1)) + 1)
    return with_ids(old, size, overlaps, matches, (-size, first_member), next_id)


def overlaps_of(old: Cover, new: Cover, weights: np.ndarray | None = None) -> Overlaps:
    """A row for each node and pair, still to be `summed`. A node counts for its weight, or 1."""
    nodes = old.nodes
    counts = new.counts[nodes]
    beside = new.communities[positions_in(new.offsets[nodes], counts)]
    shared = np.ones(len(beside), np.int64) if weights is None else np.repeat(weights[nodes], counts)
    return Overlaps(np.repeat(old.communities, counts), beside, shared)


def summed(parts: list[Overlaps]) -> Overlaps:
    old, new, shared = map(np.concatenate, zip(*parts, strict=True))
    width = int(new.max(initial=0)) + 1
    pairs, place = numbered(old.astype(np.int64) * width + new)
    return Overlaps(*np.divmod(pairs, width), np.bincount(place, shared, len(pairs)).astype(np.int64))


def greedy_matches(
    overlaps: Overlaps, preference: Callable[..., Sequence[np.ndarray]], old_size: np.ndarray, size: np.ndarray
) -> Overlaps:
    """One to one, of the pairs that share more than half of the smaller.

    Where such pairs compete, they go by the sort keys that `preference` makes of their columns, the main key first.
    """
    pairs = overlaps.take(2 * overlaps.shared > np.minimum(old_size[overlaps.old], size[overlaps.new]))
    is_match = (np.bincount(pairs.old)[pairs.old] == 1) & (np.bincount(pairs.new)[pairs.new] == 1)
    rivals = np.flatnonzero(~is_match)
    rivals = rivals[np.lexsort(preference(*pairs.take(rivals))[::-1])]
    is_match[rivals] = _first_come(pairs.old[rivals], pairs.new[rivals], len(old_size), len(size))
    return pairs.take(is_match)


@kernel
def _first_come(old: np.ndarray, new: np.ndarray, old_count: int, new_count: int) -> np.ndarray:
    taken_old, taken_new = np.zeros(old_count, np.bool_), np.zeros(new_count, np.bool_)
    is_match = np.zeros(len(old), np.bool_)
    for pair in range(len(old)):
        if not taken_old[old[pair]] and not taken_new[new[pair]]:
            is_match[pair] = taken_old[old[pair]] = taken_new[new[pair]] = True
    return is_match


def with_ids(
    old: OldCommunities, size: np.ndarray, kin: Overlaps, matches: Overlaps, keys: Sequence[np.ndarray], next_id: int
) -> StableIds:
    """Those with no match get new ids in the order of `keys`. Splits and merges are told from `kin`."""
    ids, origin, old_size = np.full(len(size), -1, np.int64), np.full(len(size), -1), old.size
    ids[matches.new], origin[matches.new] = old.ids[matches.old], matches.old
    unmatched = np.flatnonzero((ids < 0) & (size > 0))
    unmatched = unmatched[np.lexsort([key[unmatched] for key in reversed(keys)])]
    ids[unmatched] = next_id + np.arange(len(unmatched))

    events = []
    source = _holder_of_most(unmatched, kin.new, kin.old, kin.shared, size)
    for number, id, members in zip(unmatched.tolist(), ids[unmatched].tolist(), size[unmatched].tolist(), strict=True):
        parent = None
        if number in source:
            origin[number], parent = source[number], int(old.ids[source[number]])
        events.append(Event("born" if parent is None else "split", id, parent, members, members, 0))
    ended = np.flatnonzero((matches.heirs(len(old.ids)) < 0) & (old.summary_size > 0))
    destination = _holder_of_most(ended, kin.old, kin.new, kin.shared, old_size)
    for number in ended.tolist():
        heir = int(ids[destination[number]]) if number in destination else None
        events.append(
            Event("died" if heir is None else "merged", int(old.ids[number]), heir, 0, 0, int(old_size[number]))
        )
    # A summary that counts too few members was left by a job that died while it wrote them.
    gained = size[matches.new] - matches.shared - np.minimum(old.vanished[matches.old], 0)
    lost = old_size[matches.old] - matches.shared
    for at in np.flatnonzero(gained + lost).tolist():
        number, change = matches.old[at], (int(gained[at]), int(lost[at]))
        kind = "born" if not old.summary_size[number] else "grew" if change[0] >= change[1] else "shrank"
        events.append(Event(kind, int(old.ids[number]), None, int(size[matches.new[at]]), *change))
    return StableIds(ids, size, origin, sorted(events, key=lambda event: event.community), next_id + len(unmatched))


def _holder_of_most(
    asked: np.ndarray, own: np.ndarray, other: np.ndarray, shared: np.ndarray, size: np.ndarray
) -> dict[int, int]:
    """For each of `asked` that has one, the community on the other side that holds more than half of it."""
    if not len(asked):
        return {}
    most = np.flatnonzero(np.isin(own, asked, kind="table") & (2 * shared > size[own]))
    most = most[np.lexsort((-other[most], shared[most]))]
    return dict(zip(own[most].tolist(), other[most].tolist(), strict=True))
