"""Stable ids: match the new communities to the old by their members, and say what happened to each."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.kernels import kernel, offsets_of, positions_in, sum_by
from graphdb_comm.core.ordering import numbered
from graphdb_comm.model.comebacks import Heirs, claims_of
from graphdb_comm.model.model import Model

_OF_THE_ID = ("id", "changed", "former_size", "former_level", "former_parent")  # these stay in their row


class Event(NamedTuple):
    level: int
    kind: str  # born, died, merged, split, grew or shrank
    community: int
    other: int | None  # the parent of a split, the heir of a merge
    size: int
    gained: int
    lost: int


class Matching(NamedTuple):
    rows: np.ndarray  # the communities that the update has touched and that have members
    ids: np.ndarray  # what each is to be called
    origin: np.ndarray  # the old row whose id it takes, or else the one that most of it comes from, or -1
    is_new: np.ndarray  # it did not exist at the last `commit`, though its id may be from before that
    events: list[Event]
    next_id: int


class _Overlaps(NamedTuple):
    """Old and new communities with members in common, and how many."""

    old: np.ndarray
    new: np.ndarray
    shared: np.ndarray

    def take(self, rows: np.ndarray) -> _Overlaps:
        return _Overlaps(*(column[rows] for column in self))


def match_ids(
    model: Model, next_id: int, now: float, *, is_upper: bool, across: bool = False, is_run: bool = False
) -> Matching:
    """Those of level 0, or those above it. After a rebuild of the levels, a community may go on `across` them.

    A match is one to one, and shares more than half of the smaller community. One with no match may take back the id of
    a community that its members have left, up to 30 days before `now`.
    """
    table, was, rows = model.communities.now, model.communities.was, model.communities.touched()
    rows = rows[(table.level[rows] > 0) == is_upper]
    if not len(model.regrouped) or not len(rows):
        return Matching(rows, table.id[rows], rows, np.zeros(len(rows), np.bool_), [], next_id)
    old_size, size, level = was.size[rows], table.size[rows], table.level[rows]
    overlaps, first_member = _overlaps(model, rows, is_upper, across)

    pairs = overlaps.take(2 * overlaps.shared > np.minimum(old_size[overlaps.old], size[overlaps.new]))
    is_match = (np.bincount(pairs.old)[pairs.old] == 1) & (np.bincount(pairs.new)[pairs.new] == 1)
    if len(rivals := np.flatnonzero(~is_match)):
        old, new, shared = pairs.take(rivals)
        both = old_size[old] + size[new]
        # Above level 0 by Jaccard's index, since a parent shares as much with its child as the child's heir does.
        closeness = (-shared / (both - shared), np.abs(level[old] - level[new])) if is_upper else (-shared, both)
        rivals = rivals[np.lexsort((*closeness, old != new, old, first_member[new])[::-1])]
        is_match[rivals] = _first_come(pairs.old[rivals], pairs.new[rivals], len(rows))
    matches, kin = pairs.take(is_match), overlaps.take(level[overlaps.old] == level[overlaps.new])

    sources, kept = np.full(len(rows), -1), np.zeros(len(rows), np.int64)
    sources[matches.new], kept[matches.new] = rows[matches.old], matches.shared
    if model.former.entries:
        _take_back(model, Heirs(rows, sources, kept), pairs.take(~is_match), now, is_run)

    old_ids, ids, goes_on = was.id[rows], was.id[sources], was.size[sources] > 0
    born, unnamed = np.flatnonzero(~goes_on & (size > 0)), np.flatnonzero((ids < 0) & (size > 0))
    unnamed = unnamed if is_upper else unnamed[np.lexsort((first_member[unnamed], -size[unnamed]))]
    ids[unnamed] = next_id + np.arange(len(unnamed))
    holders = _holder_of_most(kin.new, kin.old, kin.shared, size)
    ended = np.flatnonzero(~np.isin(rows, sources) & (old_size > 0))
    heirs = _holder_of_most(kin.old, kin.new, kin.shared, old_size)[ended]
    gained, lost = size - kept, was.size[sources] - kept
    resized = np.flatnonzero(goes_on & (gained + lost > 0))

    events, told = [], born if model.totals.has_result else born[:0]  # a first result is no news
    for at, source in zip(told.tolist(), holders[told].tolist(), strict=True):
        kind, other = ("split", int(old_ids[source])) if source >= 0 else ("born", None)
        events.append(Event(int(level[at]), kind, int(ids[at]), other, int(size[at]), int(size[at]), 0))
    for at, heir in zip(ended.tolist(), heirs.tolist(), strict=True):
        kind, other = ("merged", int(ids[heir])) if heir >= 0 else ("died", None)
        events.append(Event(int(level[at]), kind, int(old_ids[at]), other, 0, 0, int(old_size[at])))
    for at, more, fewer in zip(resized.tolist(), gained[resized].tolist(), lost[resized].tolist(), strict=True):
        kind = "grew" if more >= fewer else "shrank"
        events.append(Event(int(level[at]), kind, int(ids[at]), None, int(size[at]), more, fewer))
    events.sort(key=lambda event: event.community)
    origin, is_alive = np.where(goes_on, sources, np.where(holders >= 0, rows[holders], -1)), size > 0
    return Matching(rows[is_alive], ids[is_alive], origin[is_alive], ~goes_on[is_alive], events, next_id + len(unnamed))


def _take_back(model: Model, heirs: Heirs, beaten: _Overlaps, now: float, is_run: bool) -> None:
    """Change the heirs for the ids that come back. An id that this sets free may go to a pair that had been beaten."""
    rows, sources, kept = heirs
    beaten, most_beaten = beaten.take(np.argsort(-beaten.shared, kind="stable")), np.zeros(len(rows) + 1, np.int64)
    np.maximum.at(most_beaten, beaten.old, np.where(sources[beaten.new] < 0, beaten.shared, 0))
    is_parting = (sources >= 0) & (2 * most_beaten[np.searchsorted(rows, sources)] >= kept)
    claims = claims_of(model, heirs, is_parting, now, is_run)
    if len(claims.places):
        earlier = numbered(claims.earlier)[1]
        claims = claims.take(_first_come(earlier, claims.places, len(earlier) + len(rows)))
        sources[np.isin(sources, claims.earlier)] = -1
        sources[claims.places], kept[claims.places] = claims.earlier, claims.stayed
        beaten = beaten.take((sources[beaten.new] < 0) & ~np.isin(rows[beaten.old], sources))
        beaten = beaten.take(_first_come(beaten.old, beaten.new, len(rows)))
        sources[beaten.new], kept[beaten.new] = rows[beaten.old], beaten.shared


def _overlaps(model: Model, rows: np.ndarray, is_upper: bool, across: bool) -> tuple[_Overlaps, np.ndarray]:
    """By place among the rows. With the place of each new community's first member, which settles ties."""
    count, (before, after, weights) = len(rows), _regrouped(model)
    place_of = model.scratch("community numbers", model.communities.count)
    place_of[rows], place_of[-1] = np.arange(count), count  # the last stands for a missing ancestor

    def at_levels(held: Cover, *, was: bool) -> list[Cover]:
        if not is_upper:
            return [held.relabelled(place_of)]
        communities, place = numbered(held.communities)
        cover = Cover(held.offsets, place.astype(np.int32))
        return [cover.merged(place_of[column]) for column in model.lines(communities, was=was).T[1:]]

    earlier, later, size = at_levels(before, was=True), at_levels(after, was=False), model.communities.now.size[rows]
    old_size = model.communities.was.size[rows]
    staying = old_size - sum(sum_by(it.communities, weights[it.nodes], count + 1)[:count] for it in earlier)
    going_on = np.flatnonzero(staying)
    parts = [_Overlaps(going_on, going_on, staying[going_on])]
    for old, new in product(earlier, later) if across else zip(earlier, later, strict=False):
        nodes, counts = old.nodes, new.counts[old.nodes]
        beside = new.communities[positions_in(new.offsets[nodes], counts)]
        part = _Overlaps(np.repeat(old.communities, counts), beside, np.repeat(weights[nodes], counts))
        part = part.take((part.old < count) & (part.new < count))
        if across:
            part = _summed([part], count)
            part = part.take(2 * part.shared > np.minimum(old_size[part.old], size[part.new]))
        parts.append(part)
    first_member = np.arange(count)
    if not is_upper:
        held = model.memberships.of(model.regrouped).targets
        first_member = np.full(count, len(held))
        np.minimum.at(first_member, place_of[held], np.arange(len(held)))
    return _summed(parts, count), first_member


def _regrouped(model: Model) -> tuple[Cover, Cover, np.ndarray]:
    """Those nodes' communities before and after, with one node and a weight for all that went from one to one."""
    nodes = model.regrouped[model.memberships.counts(model.regrouped, was=True) > 0]
    (old_starts, old_counts, held), (starts, counts, _) = model.memberships.heap(was=True), model.memberships.heap()
    is_single = (old_counts[nodes] == 1) & (counts[nodes] == 1)
    singles = nodes[is_single]
    pairs, place = numbered(held[old_starts[singles]] * np.int64(model.communities.count) + held[starts[singles]])
    kept = np.append(np.zeros(len(pairs), np.int64), nodes[~is_single])
    kept[place] = singles
    old, new = model.memberships.of(kept, was=True), model.memberships.of(kept)
    weights = np.append(np.bincount(place), np.ones(len(kept) - len(pairs), np.int64))
    return Cover(offsets_of(old.counts), old.targets), Cover(offsets_of(new.counts), new.targets), weights


def _summed(parts: list[_Overlaps], count: int) -> _Overlaps:
    old, new, shared = map(np.concatenate, zip(*parts, strict=True))
    pairs, place = numbered(old.astype(np.int64) * count + new)
    return _Overlaps(*np.divmod(pairs, count), np.bincount(place, shared, len(pairs)).astype(np.int64))


def _holder_of_most(own: np.ndarray, other: np.ndarray, shared: np.ndarray, size: np.ndarray) -> np.ndarray:
    """For each community, the one on the other side that holds more than half of it, or -1."""
    most, holder = np.flatnonzero(2 * shared > size[own]), np.full(len(size), -1)
    most = most[np.lexsort((-other[most], shared[most]))]
    holder[own[most]] = other[most]
    return holder


@kernel
def _first_come(old: np.ndarray, new: np.ndarray, count: int) -> np.ndarray:
    taken_old, taken_new = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    is_match = np.zeros(len(old), np.bool_)
    for pair in range(len(old)):
        if not taken_old[old[pair]] and not taken_new[new[pair]]:
            is_match[pair] = taken_old[old[pair]] = taken_new[new[pair]] = True
    return is_match


def take_ids(model: Model, rows: np.ndarray, ids: np.ndarray, next_id: int) -> None:
    """Move these communities to the rows of their ids, so that a row always stands for one id."""
    table, first_id, first_new = model.communities, model.totals.next_id, model.focus.first_new
    count, is_new = first_new + next_id - first_id, ids >= first_id
    table.add(max(count - table.count, 0))
    old_rows = np.searchsorted(table.was.id[: table.committed_count], ids)
    places = np.where(is_new, first_new + ids - first_id, old_rows)
    if len(moving := rows[places != rows]):
        is_upper = table.now.level[moving] > 0
        members, children = model.members(moving[~is_upper]), model.children(moving)
        model.note_regrouped(model.members(moving[is_upper]))  # their own lists stay, and so do their scores
        shift = model.scratch("shifts", table.count)
        shift[rows] = places - rows

        def place(of: np.ndarray) -> np.ndarray:
            return of + shift[of]

        values = {name: column for name, column in table.take(moving).items() if name not in _OF_THE_ID}
        table.set(moving, size=0, volume=0.0, negative_volume=0.0)
        table.set(place(moving), **values)
        moved = np.append(moving, children)
        model.reparent(place(moved), place(np.append(values["parent"], table.now.parent[place(children)])))
        held = model.memberships.of(members)
        model.relist(members, held._replace(targets=place(held.targets)))
        shift[rows] = 0
    table.set(places[is_new], id=ids[is_new])
    table.truncate(count)
    touched = table.touched()
    table.set(touched[table.now.size[touched] == 0], parent=-1, name=None)  # its parent's row may be cut off
    model.totals = model.totals._replace(next_id=next_id)
