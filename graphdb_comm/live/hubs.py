"""Resting hubs: following a change beside a hub without reading its links.

A few links do not move a node that has very many. So it keeps its communities, and its fingerprint and scores are
carried forward by the links that are known from their other ends. It is read once enough has changed around it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, as_scores, explained_shares
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import offsets_of, positions_in, sum_by
from graphdb_comm.core.snapshot import LINKS, STRENGTH, UNREAD, Placements, Snapshot
from graphdb_comm.live.changed_graph import ChangedGraph
from graphdb_comm.live.outside_changes import OutsideChanges
from graphdb_comm.live.pair_links import is_weight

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


class SummedHubs(NamedTuple):
    """The resting hubs whose present fingerprints are known, and those."""

    hubs: np.ndarray
    sums: np.ndarray


def summed_hubs(snapshot: Snapshot) -> SummedHubs:
    hubs = np.flatnonzero(snapshot.resting)
    sums = [snapshot.hub_sums.get(id) for id in snapshot.nodes.element_ids[hubs].tolist()]
    known = np.array([its for its in sums if its], np.float64).reshape(-1, 3)
    return SummedHubs(hubs[[its is not None for its in sums]], known)


def sums_with(snapshot: Snapshot, new_links: Sequence[tuple[str, str, Any]]) -> dict[str, Sequence[float]]:
    """The fingerprints of the resting hubs whose counts show that they have gained just these relationships.

    Each is given by the element ids of its start and its end, and by its weight.
    """
    stored, resting = snapshot.nodes.stored, snapshot.resting
    ids = snapshot.nodes.element_ids.tolist()
    node_of, sums = dict(zip(ids, range(len(ids)), strict=True)), stored.seen[:, :3].copy()
    for start_id, end_id, weight in new_links:
        start, end = node_of.get(start_id), node_of.get(end_id)
        if start is None or end is None:
            continue
        # Without weights, a second relationship adds no strength, and only a loaded end shows whether it is one.
        is_sure = is_weight(weight) and start != end and (snapshot.weighted or not resting[[start, end]].all())
        weight = weight if is_sure else np.nan
        sums[start] += 1, weight, weight * max(stored.salt[end], 1)
        sums[end] += 1, weight, 0
    hubs = np.flatnonzero(resting & (sums[:, LINKS] > stored.seen[:, LINKS]) & ~np.isnan(sums[:, STRENGTH]))
    return {ids[hub]: sums[hub].tolist() for hub in hubs if sums[hub, LINKS] == snapshot.hubs[ids[hub]]}


def follow_hubs(
    current: ChangedGraph,
    found: Graph,
    now: np.ndarray,
    outside: OutsideChanges,
    edited: np.ndarray,
    summed: SummedHubs,
) -> HubChanges | None:
    """`found` is the graph as it was read, and `now` its fingerprints. `edited` is each node's churn by the edits."""
    resting, count = current.resting, len(current.loaded)
    if not resting.any():
        return None
    seen = (current.seen - now) * resting[:, None]
    before, is_stale = HubLinks.of(found, np.flatnonzero(resting)), np.zeros(count, np.bool_)
    seen[:, UNREAD] = edited * resting
    if current.snapshot.scanned:
        changes, added = _changed_outside(current, outside, summed)
        current.insisted[before.hubs[np.isin(before.others, outside.unexplained)]] = True
        before = HubLinks(*map(np.append, before, changes._replace(weights=-changes.weights)))
        seen += added
        is_stale[changes.hubs] = True
    else:
        current.insisted[outside.far_ends] = True
    current.count_at_hubs(int(seen[:, LINKS].sum()), seen[:, STRENGTH].copy())
    return HubChanges(before, seen, is_stale)


def _changed_outside(current: ChangedGraph, outside: OutsideChanges, summed: SummedHubs) -> tuple[HubLinks, np.ndarray]:
    """The changes at resting hubs, and what they add to each fingerprint. A hub that shows any other is asked for."""
    snapshot, stored, (starts, ends, counts, weights) = current.snapshot, current.stored.seen, outside.links
    hubs, others = np.append(starts, ends), np.append(ends, starts)
    rows = np.flatnonzero(current.resting[hubs])
    changes, added = HubLinks(hubs[rows], others[rows], np.tile(weights, 2)[rows]), np.zeros_like(stored)
    columns = {LINKS: np.tile(counts, 2)[rows], STRENGTH: changes.weights, UNREAD: np.abs(changes.weights)}
    for column, values in columns.items():
        added[:, column] = sum_by(changes.hubs, values, len(stored))
    added[summed.hubs, :3] = summed.sums - stored[summed.hubs, :3]
    counted = np.setdiff1d(np.flatnonzero(current.resting), summed.hubs)
    degrees = [snapshot.hubs[id] for id in snapshot.nodes.element_ids[counted].tolist()]
    current.insisted[counted] |= (stored + added)[counted, LINKS] != degrees
    current.insisted[outside.unexplained] = True
    return changes, added


def want_restless(current: ChangedGraph, hubs: HubChanges, moved: np.ndarray) -> np.ndarray:
    """Ask for the hubs that may move, now that the flagged nodes have. Returns what is to be added to UNREAD."""
    links, stored = hubs.before, current.stored.seen
    added = hubs.seen[:, UNREAD] + sum_by(links.hubs, links.weights * moved[links.others], len(moved))
    current.insisted |= (added > 0) & (stored[:, UNREAD] + added > RESTING_SHARE * stored[:, STRENGTH])
    return added


def carry_forward(
    current: ChangedGraph, hubs: HubChanges, cover: Cover, unread: np.ndarray, placements: Placements
) -> np.ndarray:
    """Put into `placements` what the resting hubs are to hold, and flag those for which it is new."""
    stored, nodes = current.stored, np.flatnonzero(current.resting)
    added = hubs.seen.copy()
    added[:, UNREAD] = unread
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
