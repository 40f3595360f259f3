"""Resting hubs: following a change beside a hub without reading its links.

A few links do not move a node that has very many. So it keeps its communities, and its fingerprint and scores are
carried forward by the links that are known from their other ends. It is read once enough has changed around it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, as_scores, explained_shares
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, positions_in, sum_by
from graphdb_comm.core.snapshot import LINKS, STRENGTH, UNREAD, Placements
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.fingerprints import OutsideChanges

HUB_LINKS = 100
RESTING_SHARE = 0.02  # of its strength; so, over time, a change costs the reading of about 50 links


class HubLinks(NamedTuple):
    """Links of resting hubs, or signed changes to them."""

    hubs: np.ndarray
    others: np.ndarray
    weights: np.ndarray

    @staticmethod
    def of(graph: Graph, hubs: np.ndarray) -> HubLinks:
        degree = graph.degree[hubs]
        links = positions_in(graph.offsets[hubs], degree)
        return HubLinks(np.repeat(hubs, degree), graph.neighbours[links], graph.weights[links])

    def explained(self, cover: Cover) -> np.ndarray:
        """For each membership, the weight of these links that counts towards its score."""
        count, order = len(cover.counts), np.argsort(self.hubs, kind="stable")
        offsets = offsets_of(np.bincount(self.hubs, minlength=count))
        rows = Graph(offsets, self.others[order].astype(np.int32), self.weights[order], np.ones(count))
        return explained_shares(rows, cover)


class HubChanges(NamedTuple):
    """The arrays are by node."""

    before: HubLinks  # the known links, as the hubs have counted them
    seen: np.ndarray  # what is to be added to their fingerprints
    is_stale: np.ndarray  # other programs have changed a link of theirs


def follow_hubs(
    current: ChangedGraph, found: Graph, now: np.ndarray, outside: OutsideChanges, edited: np.ndarray
) -> HubChanges | None:
    """`found` is the graph as it was read, and `now` its fingerprints. `edited` is each node's churn by the edits."""
    resting, count = current.resting, len(current.loaded)
    if not resting.any():
        return None
    hubs, seen = np.flatnonzero(resting), (current.seen - now) * resting[:, None]
    before, seen[:, UNREAD], is_stale = HubLinks.of(found, hubs), edited * resting, np.zeros(count, np.bool_)
    if current.snapshot.scanned:
        changes, links = _changed_outside(current, before, now, outside)
        before = HubLinks(*map(np.append, before, changes._replace(weights=-changes.weights)))
        for column, values in ((STRENGTH, changes.weights), (UNREAD, np.abs(changes.weights))):
            seen[:, column] += sum_by(changes.hubs, values, count)
        seen[:, LINKS] += links
        is_stale[changes.hubs] = True
        degrees = [current.snapshot.hubs[id] for id in current.snapshot.nodes.element_ids[hubs].tolist()]
        current.insisted[hubs] |= (current.stored.seen[:, LINKS] + links)[hubs] != degrees
    else:
        current.insisted[outside.far_ends] = True
    current.count_at_hubs(int(seen[:, LINKS].sum()), seen[:, STRENGTH].copy())
    return HubChanges(before, seen, is_stale)


def _changed_outside(
    current: ChangedGraph, known: HubLinks, now: np.ndarray, outside: OutsideChanges
) -> tuple[HubLinks, np.ndarray]:
    """The changes that their starts show, and each hub's gain in links. Any hub beside another change is asked for."""
    stored, resting, (sources, targets, _) = current.stored.seen, current.resting, current.snapshot.links
    is_new = current.loaded & (stored[:, LINKS] == 0)
    is_unexplained = np.zeros_like(is_new)
    is_unexplained[outside.unexplained] = True
    current.insisted[known.hubs[(is_unexplained & ~is_new)[known.others]]] = True

    starts, ends = outside.known_links[:, resting[outside.known_links[1]] & ~is_new[outside.known_links[0]]]
    change, of_new = now[starts] - stored[starts], is_new[known.others]
    links = sum_by(ends, change[:, LINKS], len(is_new))
    links += np.bincount(targets[is_new[sources] & resting[targets]], minlength=len(is_new))
    changes = HubLinks(ends, starts, change[:, STRENGTH])
    return HubLinks(*(np.append(one, other[of_new]) for one, other in zip(changes, known, strict=True))), links


def want_restless(current: ChangedGraph, hubs: HubChanges, moved: np.ndarray) -> np.ndarray:
    """Ask for the hubs that may move, now that the flagged nodes have. Returns what is to be added to UNREAD."""
    links, stored = hubs.before, current.stored.seen
    added = hubs.seen[:, UNREAD] + sum_by(links.hubs, links.weights * moved[links.others], len(moved))
    current.insisted |= (added > 0) & (stored[:, UNREAD] + added > RESTING_SHARE * stored[:, STRENGTH])
    return added


def carry_forward(
    current: ChangedGraph, hubs: HubChanges, cover: Cover, moved: np.ndarray, placements: Placements
) -> np.ndarray:
    """Put into `placements` what the resting hubs are to hold, and flag those for which it is new."""
    stored, nodes = current.stored, np.flatnonzero(current.resting)
    added = hubs.seen.copy()
    added[:, UNREAD] = want_restless(current, hubs, moved)
    placements.seen[nodes] = stored.seen[nodes] + added[nodes]

    counts = cover.counts[nodes]
    was, slots = (positions_in(each.offsets[nodes], counts) for each in (current.old, cover))
    owner = np.repeat(nodes, counts)
    gained = HubLinks.of(current.graph, nodes).explained(cover)[slots] - hubs.before.explained(current.old)[was]
    explained = stored.scores[was] * stored.seen[owner, STRENGTH] + gained
    placements.scores[slots] = as_scores(np.clip(explained / placements.seen[owner, STRENGTH], 0, 1))
    is_changed = np.abs(added).sum(axis=1) > 0
    is_changed[owner[placements.scores[slots] != stored.scores[was]]] = True
    return is_changed
