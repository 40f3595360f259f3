"""Working out what other programs did, from the nodes' old and new fingerprints.

A relationship from s to e whose weight changes by d adds d to both strengths, and d times the salt of e to the mix of
s. Changes that can be told in that way are peeled off, which may leave others that can. A node with nothing left over
is explained. Knowing its links spares reading its neighbours, and whole communities to see that they are connected.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import DRIFT, LINKS, MIX, STRENGTH, Links, Snapshot
from graphdb_comm.live.fingerprints import SALT_MEAN, SALT_SPREAD

_PRECISION = 1e-9  # to which a salt can be recovered from two fingerprints
_MOST_ROUNDS = 10
# Past these, the search among groups of ends costs more than it spares.
_MOST_STARTS, _MOST_ENDS, _MOST_PICKS = 300, 2_000, 5_100


class ChangedLinks(NamedTuple):
    starts: np.ndarray
    ends: np.ndarray
    counts: np.ndarray  # the gain in relationships
    weights: np.ndarray  # and in weight


class OutsideChanges(NamedTuple):
    links: ChangedLinks  # those that could be told
    lost_links: np.ndarray
    churn: np.ndarray  # for each of the nodes, about how much link weight changed
    unexplained: np.ndarray  # the nodes that may have lost any link
    open_starts: np.ndarray  # those of them at which such a change starts
    far_ends: np.ndarray  # the ends of the relationships that changed, or may have


def explain(snapshot: Snapshot, graph: Graph, nodes: np.ndarray, now: np.ndarray) -> OutsideChanges:
    """`now` has the present fingerprints of `nodes`, among others. `graph` is the snapshot's."""
    if not len(nodes):
        none = ChangedLinks(nodes, nodes, np.zeros(0), np.zeros(0))
        return OutsideChanges(none, nodes.reshape(0, 2), np.zeros(0), nodes, nodes, nodes)
    peeling = _Peeling(snapshot, graph, nodes, now)
    peeling.take_new_nodes(snapshot.links)
    for _ in range(_MOST_ROUNDS):
        if not peeling.take_single_changes() and not peeling.take_groups():
            break
    peeling.correct_counts()
    links = peeling.links
    is_lost = (links.weights < 0) & ~peeling.are_linked(links.starts, links.ends)
    is_open = peeling.is_start | peeling.is_end

    both_ends = np.append(links.starts, links.ends)
    return OutsideChanges(
        links,
        np.column_stack(links[:2])[is_lost],
        sum_by(both_ends, np.tile(np.abs(links.weights), 2), len(now))[nodes] + peeling.churn_left() * is_open,
        nodes[is_open],
        nodes[peeling.is_start],
        distinct(np.append(both_ends, graph.neighbours_of(nodes[is_open]))),
    )


class _Peeling:
    def __init__(self, snapshot: Snapshot, graph: Graph, nodes: np.ndarray, now: np.ndarray) -> None:
        stored = snapshot.nodes.stored
        self._nodes, self._salt, self._loaded = nodes, stored.salt, snapshot.loaded
        self._by_salt = np.argsort(stored.salt)
        self._sorted_salts = stored.salt[self._by_salt]
        self._left = (now - stored.seen)[:, :3]
        self._slack = DRIFT * stored.seen[:, MIX]
        self._is_new = np.zeros(len(now), np.bool_)
        self._is_new[nodes] = stored.seen[nodes, LINKS] == 0
        # At a resting hub, the caller checks a loss against its count of links.
        self._shows_loss = snapshot.resting & snapshot.scanned
        self._shows_loss[nodes] = True
        self._pairs = np.append(np.repeat(nodes, graph.degree[nodes]) * len(now) + graph.neighbours_of(nodes), 2**62)
        self._scale = np.maximum(now[nodes, STRENGTH], stored.seen[nodes, STRENGTH])
        self._found: list[ChangedLinks] = []

    @property
    def links(self) -> ChangedLinks:
        return ChangedLinks(*map(np.concatenate, zip(*self._found, strict=True)))

    @property
    def is_start(self) -> np.ndarray:
        """For each of the nodes, whether a change that starts at it is left."""
        return ~(np.abs(self._left[self._nodes, MIX]) <= self._slack[self._nodes])

    @property
    def is_end(self) -> np.ndarray:
        """And whether all that are left end at it."""
        count, strength, _ = self._left[self._nodes].T
        return ~self.is_start & ((count != 0) | ~(np.abs(strength) <= _PRECISION * self._scale))

    def churn_left(self) -> np.ndarray:
        """For each of the nodes, about how much weight the changes that are left have moved."""
        _, strength, mix = self._left[self._nodes].T
        # The salts' scatter turns changes that cancel in the strength into an estimate of their size.
        hidden = np.minimum(np.abs(mix), np.abs(mix - SALT_MEAN * strength)) / SALT_SPREAD
        return np.maximum(np.abs(strength), np.minimum(hidden, 2 * self._scale))

    def are_linked(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The starts are among the nodes. A link of which neither end is loaded does not show."""
        pairs = starts * len(self._salt) + ends
        return self._pairs[np.searchsorted(self._pairs, pairs)] == pairs

    def _take(self, links: ChangedLinks) -> None:
        self._found.append(links)
        for side in (links.starts, links.ends):
            np.subtract.at(self._left[:, LINKS], side, links.counts)
            np.subtract.at(self._left[:, STRENGTH], side, links.weights)
        np.subtract.at(self._left[:, MIX], links.starts, links.weights * np.maximum(self._salt[links.ends], 1))
        np.add.at(self._slack, links.starts, 2 * _PRECISION * np.abs(links.weights))

    def take_new_nodes(self, links: Links) -> None:
        """All links of a node that had none are new."""
        rows = np.flatnonzero(self._is_new[links.sources] | self._is_new[links.targets])
        starts, ends = links.sources[rows].astype(np.int64), links.targets[rows].astype(np.int64)
        self._take(ChangedLinks(starts, ends, np.ones(len(rows)), links.weights[rows]))

    def take_single_changes(self) -> bool:
        """Where one change is left, the change of the mix over that of the strength is the salt of its other end."""
        starts = self._nodes[self.is_start]
        ends = self._implied_ends(starts, self._left[starts])
        starts, ends = starts[ends >= 0], ends[ends >= 0]
        self._take(ChangedLinks(starts, ends, self._left[starts, LINKS], self._left[starts, STRENGTH]))
        return bool(len(starts))

    def _implied_ends(self, starts: np.ndarray, left: np.ndarray) -> np.ndarray:
        """-1 where what is left is no single change."""
        count, strength, mix = left.T
        with np.errstate(all="ignore"):
            salt = mix / strength
        ends = self._by_salt[np.minimum(np.searchsorted(self._sorted_salts, salt - _PRECISION), len(self._salt) - 1)]
        fits = (np.abs(self._salt[ends] - salt) <= _PRECISION) & (salt > 1) & (np.abs(count) <= 1) & (ends != starts)
        return np.where(fits & self._may_be_link(starts, ends, count, strength), ends, -1)

    def _may_be_link(self, starts: np.ndarray, ends: np.ndarray, count: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """A loss counts as known only if the other end shows it too: else that end may have moved on since."""
        is_hidden = ~self._loaded[starts] & ~self._loaded[ends] & (count >= 0)
        return self.are_linked(starts, ends) | is_hidden | ((weight < 0) & self._shows_loss[ends])

    def correct_counts(self) -> None:
        """Where other changes at a node cancel in weight, their count has gone to a link. Both its ends show that."""
        (starts, ends, _, _), (count, strength, _) = self.links, self._left.T
        has_only_count = np.zeros(len(count), np.bool_)
        has_only_count[self._nodes] = ~self.is_start & (np.abs(strength[self._nodes]) <= _PRECISION * self._scale)
        rows = np.flatnonzero(has_only_count[starts] & has_only_count[ends] & (count[starts] == count[ends]))
        rows = rows[count[starts[rows]] != 0]
        self._take(ChangedLinks(starts[rows], ends[rows], count[starts[rows]], np.zeros(len(rows))))

    def take_groups(self) -> bool:
        """Where several changes start at a node, look for the ends whose changes add up to that of its mix."""
        starts, ends = self._nodes[self.is_start], self._nodes[self.is_end & (self._salt[self._nodes] > 0)]
        if not (0 < len(starts) <= _MOST_STARTS and 0 < len(ends) <= _MOST_ENDS):
            return False
        changes = self._left[ends]
        changes[:, MIX] = changes[:, STRENGTH] * self._salt[ends]
        linked = self.are_linked(starts[:, None], ends)
        possible = self._may_be_link(starts[:, None], ends, changes[:, LINKS], changes[:, STRENGTH])
        is_free, has_one_start = np.ones(len(ends), np.bool_), linked.sum(axis=0) == 1
        for at, start in enumerate(starts.tolist()):
            likely = linked[at] & is_free
            bases = likely & False, likely & has_one_start, likely
            group = next(self._groups(start, changes, bases, possible[at] & is_free), None)
            if group is not None:
                is_free[group] = False
                self._take(ChangedLinks(np.full(len(group), start), ends[group], *changes[group, :2].T))
        return not is_free.all()

    def _groups(
        self, start: int, changes: np.ndarray, bases: tuple[np.ndarray, ...], possible: np.ndarray
    ) -> Iterator[np.ndarray]:
        """The rows that fit: a base and a few more, or else a base and up to one that leave a single change."""
        slack = self._slack[start] + _PRECISION * abs(self._left[start, MIX])
        tries = []
        for base in bases:
            more = np.flatnonzero(possible & ~base)
            picks, rows = _picks(len(more)), np.vstack([changes[more], np.zeros(3)])
            left = self._left[start] - changes[base].sum(axis=0) - rows.take(picks, axis=0).sum(axis=0)
            tries.append((np.flatnonzero(base), np.append(more, -1), picks, left))
        for is_last in (False, True):
            for base, more, picks, left in tries:
                if is_last:  # with one more at most, as each try may meet some salt by chance
                    left = left[: len(more)]
                    fits = self._implied_ends(np.full(len(left), start), left) >= 0
                else:
                    fits = np.abs(left[:, MIX]) <= slack
                for at in np.flatnonzero(fits).tolist():
                    picked = more[picks[:, at]]
                    yield np.append(base, picked[picked >= 0])


@lru_cache(64)
def _picks(count: int) -> np.ndarray:
    """A column for each set of up to as many of `count` items as gives few enough, the small ones first.

    It lists their positions, and is filled with `count`.
    """
    most = 1
    while most < count and sum(math.comb(count, size) for size in range(most + 2)) <= _MOST_PICKS:
        most += 1
    sets = (its + (count,) * (most - size) for size in range(most + 1) for its in combinations(range(count), size))
    return np.array(list(sets), np.int64).T
