"""What follows from the communities once they stand: scores, exact volumes, versions and totals."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.cover import membership_scores
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import DRIFT
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.model import JUST_RENAMED, OF_FIRST_TENANT, RECOUNT_FALL, Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.stable_ids import Event
from graphdb_comm.model.window import Window


def score(model: Model, nodes: np.ndarray) -> None:
    """Work out the scores of these nodes' memberships."""
    window = Window(model, nodes)
    cover, loaded = window.cover, np.flatnonzero(window.loaded)
    lists = Lists(cover.counts, window.communities[cover.communities], membership_scores(window.graph, cover))
    model.memberships.replace(window.nodes[loaded], lists if window.loaded.all() else lists.take(loaded))


def round_volumes(model: Model) -> None:
    """Count again the volumes that have lost digits, and put back those that only rounding has changed."""
    table = model.communities
    now, was, rows = table.now, table.was, table.touched()
    rows = rows[now.size[rows] > 0]
    for row in rows[RECOUNT_FALL * now.volume[rows] < now.peak[rows]].tolist():
        volume = model.nodes.now.strength[model.members(np.array([row]))].sum()
        table.set(np.array([row]), volume=volume, peak=volume)
    same = rows[np.abs(now.volume[rows] - was.volume[rows]) <= DRIFT * was.volume[rows]]
    table.set(same, volume=was.volume[same], peak=np.maximum(was.peak[same], was.volume[same]))


def mark_changed(model: Model, churn: Churn | None, events: list[Event], version: int) -> None:
    """Give the version to the communities whose members or inner links have changed. With no `churn`, all have."""
    if churn is None:
        marked = model.alive()
    else:
        with_events = model.rows_of(np.array([event.community for event in events], np.int64))
        unsettled = model.lines(model.memberships.of(churn.unsettled).targets).ravel()
        holding = (distinct(rows) for _, rows in model.holding_both_ends(churn.links))
        marked = np.concatenate([with_events, unsettled, *holding])
    model.communities.set(distinct(marked[marked >= 0]), changed=version)


def mark_renamed(model: Model, nodes: np.ndarray, version: int) -> None:
    """Give the version to those of the nodes that have another key, and to their communities, whose texts are stale."""
    if len(nodes := nodes[model.nodes.now.renamed[nodes] == JUST_RENAMED]):
        model.nodes.set(nodes, renamed=version)
        lines = model.lines(model.memberships.of(nodes).targets)
        model.communities.set(distinct(lines[lines >= 0]), changed=version)


def count_totals(model: Model) -> None:
    """Of all partitions together, once for an update."""
    table, totals, nodes = model.communities, model.totals, model.memberships.index.touched()
    placed, were_placed = (np.count_nonzero(model.memberships.counts(nodes, was=was)) for was in (False, True))
    rows = table.touched()
    alive, were_alive = (np.count_nonzero(it.size[rows[it.level[rows] == 0]]) for it in (table.now, table.was))
    more = model.parallels.changes()
    parallels = int((more.weights - model.parallels.weights(*more[:2], was=True)).sum())
    model.totals = totals._replace(
        nodes=totals.nodes + int(placed - were_placed),
        communities=totals.communities + int(alive - were_alive),
        link_ends=totals.link_ends + model.links.entries - model.links.committed_entries + 2 * parallels,
        **{name: getattr(model.tenants.now, name)[0].item() for name in OF_FIRST_TENANT},
    )
