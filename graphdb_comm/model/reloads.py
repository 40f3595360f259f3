"""Reloads: a partition has lost most of its weight, and its nodes are coming back.

What forms on the way is of no lasting worth. So meanwhile nothing more is recorded of the former communities, each
large step gets a full run, and that run's communities take the ids from before. If the partition was emptied at once
and has the same links again, its communities are put back just as they were.
"""

from __future__ import annotations

import math

import numpy as np

from graphdb_comm.core.kernels import TOLERANCE
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.former import KEPT_SECONDS, remember
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import Reweighed
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.model.whole_runs import mark_tenants, note_built

LARGE_STEP = 1 / 20  # of the volume, so that a full run costs at most 20 times the change
LONGEST_SECONDS = 6 * 3600


def are_reloading(model: Model, tenants: np.ndarray, now: float) -> np.ndarray:
    return model.tenants.now.reloads_until[tenants] > now


def follow_reloads(model: Model, tenants: np.ndarray, nodes: np.ndarray, now: float) -> np.ndarray:
    """After these tenants' links have changed at these nodes. Returns the tenants whose reload calls for a full run."""
    table = model.tenants
    before, after = table.was.volume[tenants], table.now.volume[tenants]
    is_on = are_reloading(model, tenants, now) & (after > before)
    if table.now.reloads_until[tenants].any():
        _end(model, tenants[~is_on & (table.now.reloads_until[tenants] > 0)])
    most = np.maximum(table.now.most_volume[tenants], before)
    has_fallen, is_large = 2 * before < most, after - before >= LARGE_STEP * after
    table.set(tenants, most_volume=np.where((after == 0) & ~has_fallen, before, most))
    if (starts := has_fallen & is_large & ~is_on).any():
        starts &= _are_mostly_returning(model, tenants, nodes)
        if len(stayed := model.nodes_of(tenants[starts & (before > 0)])):  # so that their communities have a claim too
            remember(model, stayed, now, np.full(len(stayed), float(math.ceil(now))), all_left=True)
        table.set(tenants[starts], reloads_until=now + LONGEST_SECONDS)
        is_on |= starts
    return tenants[is_on & (is_large | _are_full(model, tenants))] if is_on.any() else NO_ROWS


def record_turn(model: Model, now: float) -> None:
    """At the end of the focused tenants' turn: remember what their nodes have left, unless they are still reloading."""
    table, tenants, nodes = model.tenants, model.focus.tenants, model.regrouped
    is_on = are_reloading(model, tenants, now)
    if not len(nodes) and not is_on.any() and not table.now.fingerprint[tenants].any():
        return
    if is_on.any():
        _end(model, tenants[is_on & _are_full(model, tenants)])
        is_on = are_reloading(model, tenants, now)
        nodes = nodes[~are_reloading(model, model.nodes.now.tenant[nodes], now)]
    # Those of an emptying get a time of their own, by which `restore` tells them from the older ones.
    is_emptied = (table.now.link_ends[tenants] == 0) & (table.was.link_ends[tenants] > 0)
    times = np.where(is_emptied, np.maximum(table.now.emptied_at[tenants], math.ceil(now)) + 1, math.ceil(now))
    table.set(tenants[is_emptied], emptied_at=times[is_emptied])
    table.set(tenants[~is_on & ~is_emptied], fingerprint=0)
    if len(nodes):
        remember(model, nodes, now, times[np.searchsorted(tenants, model.nodes.now.tenant[nodes])])


def note_emptied(model: Model, tenants: np.ndarray, lost: Reweighed) -> None:
    """Keep what `restore` needs of these tenants, which have just lost all their links."""
    if len(tenants):
        was = model.tenants.was
        levels = zip(was.resolutions[tenants], was.start_resolution[tenants].tolist(), strict=True)
        prints = _fingerprints(model, tenants, lost.links._replace(weights=lost.before))
        model.tenants.set(tenants, fingerprint=prints, former_levels=np.fromiter(levels, object))


def restorable(model: Model, tenants: np.ndarray, now: float) -> np.ndarray:
    """Those of these reloading tenants that have the links which they had when they were emptied."""
    table = model.tenants.now
    tenants = tenants[(table.fingerprint[tenants] != 0) & (table.emptied_at[tenants] > now - KEPT_SECONDS)]
    if not len(tenants):
        return NO_ROWS
    nodes = model.nodes_of(tenants)
    positive, negative = (it.take(it.sources < it.targets) for it in (model.links.at(nodes), model.negative.at(nodes)))
    links = Links.joined([positive, negative._replace(weights=-negative.weights)])
    is_lost = model.links.counts(nodes) > 0  # a checkpoint may have dropped their records
    is_lost[_last_communities(model, nodes)[0]] = False
    is_same = _fingerprints(model, tenants, links) == table.fingerprint[tenants]
    return np.setdiff1d(tenants[is_same], model.nodes.now.tenant[nodes[is_lost]])


def restore(model: Model) -> None:
    """Give the focused tenants the communities that they had. They get new rows, marked with their ids."""
    table, tenants, nodes = model.communities, model.focus.tenants, model.focus.nodes
    owners, held = _last_communities(model, nodes)
    earlier, places = numbered(held)
    rows, ids, parents = model.add_communities(len(earlier)), table.now.id[earlier], table.now.former_parent[earlier]
    table.set(rows, id=ids, level=table.now.former_level[earlier])
    model.reparent(rows, np.where(parents >= 0, rows[np.searchsorted(ids, parents)], -1))
    is_lowest = table.now.former_level[held] == 0
    model.set_memberships(nodes, np.bincount(owners[is_lowest], minlength=len(nodes)), rows[places[is_lowest]])
    mark_tenants(model, nodes)
    resolutions, start = zip(*model.tenants.now.former_levels[tenants], strict=True)
    note_built(model, [it or () for it in resolutions], start)


def _last_communities(model: Model, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Places among the nodes, beside the rows of the communities that they were in when their tenant was emptied."""
    lists = model.former.of(nodes)
    owners = lists.owners
    is_last = lists.values == model.tenants.now.emptied_at[model.nodes.now.tenant[nodes[owners]]]
    return owners[is_last], lists.targets[is_last]


def _are_full(model: Model, tenants: np.ndarray) -> np.ndarray:
    return model.tenants.now.volume[tenants] * (1 + TOLERANCE) >= model.tenants.now.most_volume[tenants]


def _are_mostly_returning(model: Model, tenants: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """By tenant, of those of the nodes that have just got their first links."""
    new = nodes[(model.memberships.counts(nodes) == 0) & (model.links.counts(nodes) > 0)]
    votes = np.where(model.former.counts(new) > 0, 1.0, -1.0)
    return np.bincount(np.searchsorted(tenants, model.nodes.now.tenant[new]), votes, len(tenants)) > 0


def _end(model: Model, tenants: np.ndarray) -> None:
    model.tenants.set(tenants, reloads_until=0.0, most_volume=model.tenants.was.volume[tenants])


def _fingerprints(model: Model, tenants: np.ndarray, links: Links) -> np.ndarray:
    """By tenant, a sum of hashes of its links among these. The weights are rounded, since they are sums themselves."""
    links, nodes = links.take(np.isin(model.nodes.now.tenant[links.sources], tenants)), model.nodes.now
    one, other = nodes.entry[links.sources], nodes.entry[links.targets]
    hashes, sums = np.zeros(len(one), np.uint64), np.zeros(len(tenants), np.uint64)
    for part in (np.minimum(one, other), np.maximum(one, other), links.weights.view(np.uint64) + 2**27 >> 28):
        hashes = (hashes ^ part.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> 29
    np.add.at(sums, np.searchsorted(tenants, nodes.tenant[links.sources]), hashes)
    return (sums | 1).view(np.int64)
