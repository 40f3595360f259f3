"""How far communities have changed since an earlier version, and which have the same members."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.placements import Placements, Superseded, earliest, placements_of, rows_by_entry, with_present


def changed_shares(model: Model, rows: np.ndarray, versions: Sequence[Superseded], since: int = 0) -> np.ndarray:
    """For these communities, the larger of two shares that the versions after `since` have changed, net.

    One is the members gained, lost or renamed, over all that it has or had. The other is the change of the links
    between its members, over the weight of those links then or now, whichever is higher.
    """
    if any(it.links is None for it in versions):
        return np.ones(len(rows))
    then = earliest(with_present(model, versions))
    rows_then = rows_by_entry(model, then.entries)
    before, after = (_memberships(model, it) for it in (then, placements_of(model, rows_then)))
    count = model.communities.count
    lost, gained = (
        np.bincount(np.setdiff1d(*pair, True) % count, None, count) for pair in ((before, after), (after, before))
    )
    members, are_new = model.members(rows), np.setdiff1d(after, before, True)
    renamed = members[model.nodes.now.renamed[members] > since]
    places, held = np.divmod(_memberships(model, placements_of(model, renamed)), count)
    is_new = np.isin(renamed[places] * count + held, rows_then[are_new // count] * count + are_new % count)
    of_members = (lost + gained + np.bincount(held[~is_new], None, count))[rows] / (
        model.communities.now.size[rows] + lost[rows]
    )

    old = Links.joined([it.links for it in versions if it.links]).once()
    old = Links(rows_by_entry(model, old.sources), rows_by_entry(model, old.targets), old.weights)
    old = old.take((old.sources >= 0) & (old.targets >= 0))
    rise = model.links.weights(*old[:2]) - old.weights
    links = model.links.at(members)
    links = links.take(links.sources < links.targets)
    changed, risen, inner = (
        _inside(model, *it)[rows] for it in ((old, np.abs(rise)), (old, rise), (links, links.weights))
    )
    larger = np.maximum(inner, inner - risen)
    return np.maximum(of_members, np.divide(changed, larger, out=np.zeros(len(rows)), where=larger > 0)).clip(max=1)


def repeats(model: Model, rows: np.ndarray) -> np.ndarray:
    """Flags those of these that have the same members as one of them at a lower level, or with a lower id."""
    count, now = model.communities.count, model.communities.now
    members = model.members(rows)
    nodes, held = np.divmod(_memberships(model, placements_of(model, members)), count)
    # Sums of random numbers tell sets apart, but for a chance of 2⁻⁶⁴.
    sums, marks = (
        np.zeros(count, np.uint64),
        np.random.default_rng(0).integers(2**64, size=len(members), dtype=np.uint64),
    )
    np.add.at(sums, held, marks[nodes])
    order, is_repeat = np.lexsort((rows, now.level[rows])), np.ones(len(rows), np.bool_)
    is_repeat[order[np.unique(sums[rows[order]], return_index=True)[1]]] = False
    return is_repeat


def _memberships(model: Model, placements: Placements) -> np.ndarray:
    """At all levels, in the communities that still live, as the node's place · count + row."""
    lines = np.where(placements.lines >= 0, model.rows_of(placements.lines), -1)[placements.places]
    nodes = np.repeat(np.arange(len(placements.counts)), placements.counts)
    return distinct((nodes[:, None] * model.communities.count + lines)[lines >= 0])


def _inside(model: Model, links: Links, values: np.ndarray) -> np.ndarray:
    """By community, the sum of the values of the links between its members."""
    count = model.communities.count
    sums = np.zeros(count)
    for places, rows in model.holding_both_ends(links):
        places, rows = np.divmod(distinct(places * count + rows), count)
        sums += sum_by(rows, values[places], count)
    return sums
