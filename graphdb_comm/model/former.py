"""The communities that each node has left in the last 30 days, by which an ended one is known when it forms again.

`Model.former` lists their rows by node, the latest first, each with the time in whole seconds. An ended community keeps
its row, and a node that has gone keeps its name, for as long as such a record needs them.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists
from graphdb_comm.model.splitting import Tree
from graphdb_comm.model.table import NO_ROWS

KEPT_SECONDS = 30 * 24 * 3600
# A tenant's limit, which a checkpoint enforces: this many for each node that it has had at once, and some to spare.
RECORDS_PER_NODE, SPARE_RECORDS = 24, 10_000


def remember(model: Model, nodes: np.ndarray, now: float, times: np.ndarray, *, all_left: bool = False) -> None:
    """Record the communities that these nodes have left since the last `commit`, each node at its time.

    Those that they are in again are struck out. With `all_left`, the nodes count as in none.
    """
    table, former, held = model.communities, model.former, model.memberships
    had = held.counts(nodes, was=True)
    if not (room := int(had.sum()) * (len(model.committed_totals.resolutions) + 1) + int(former.counts(nodes).sum())):
        return
    lists = Lists(np.zeros(len(nodes), np.int64), np.empty(room, np.int32), np.empty(room))
    is_changed, marks = np.zeros(len(nodes), np.bool_), model.scratch("last member", table.count)
    trees = (*held.heap(was=True), table.was.parent), (*held.heap(), table.now.parent)
    records = *former.heap(), former.values
    used = _record(
        nodes.astype(np.int64), times, *trees, all_left, records, now - KEPT_SECONDS, marks, *lists, is_changed
    )
    former.replace(nodes[is_changed], Lists(lists.counts[is_changed], lists.targets[:used], lists.values[:used]))

    rows, was = distinct(lists.targets[:used]), table.was
    rows = rows[was.size[rows] > 0]
    largest = np.maximum(table.now.former_size[rows], was.size[rows])
    table.set(rows, former_size=largest, former_level=was.level[rows], former_parent=was.id[was.parent[rows]])
    tenants, places = numbered(model.nodes.now.tenant[nodes[had > 0]])
    model.tenants.set(tenants, most_nodes=np.maximum(model.tenants.now.most_nodes[tenants], np.bincount(places)))


def forget_gone(model: Model, nodes: np.ndarray) -> None:
    """For `forget`: erase which communities these nodes, which have gone, used to be in.

    A node of the same key then brings no id back. Nothing else keeps their rows, so the next checkpoint has no trace of
    them, nor of an ended community that only they were in.
    """
    nodes = distinct(nodes[model.former.counts(nodes) > 0])
    model.former.replace(nodes, Lists(np.zeros(len(nodes), np.int64), NO_ROWS, np.zeros(0)))
    model.tenants.set(distinct(model.nodes.now.tenant[nodes]), fingerprint=0)


def worth_keeping(model: Model, now: float) -> Lists:
    """The records of all nodes, without the expired, those of nodes that have lost their name, and the oldest that
    are over a tenant's limit."""
    lists, nodes = model.former.whole(), model.nodes.now
    owners = lists.owners
    is_kept = lists.values > now - KEPT_SECONDS
    if nodes.name.dtype == object:
        is_kept &= np.not_equal(nodes.name[: model.nodes.count], np.array(None))[owners]
    tenants, count = nodes.tenant[owners], model.tenants.count
    placed = np.bincount(nodes.tenant[np.flatnonzero(model.memberships.counts(slice(None)))], minlength=count)
    limits = SPARE_RECORDS + RECORDS_PER_NODE * np.maximum(placed, model.tenants.now.most_nodes[:count])
    for tenant in np.flatnonzero(np.bincount(tenants, minlength=count) > limits).tolist():
        is_own = tenants == tenant
        last_dropped = -np.partition(-lists.values[is_own], limits[tenant])[limits[tenant]]
        is_kept &= ~is_own | (lists.values > last_dropped)  # those of one time go together
    if is_kept.all():
        return lists
    return Lists(
        np.bincount(owners[is_kept], minlength=len(lists.counts)), lists.targets[is_kept], lists.values[is_kept]
    )


@kernel
def _record(
    nodes: np.ndarray,
    times: np.ndarray,
    was: Tree,
    now: Tree,
    all_left: bool,
    records: Tree,
    oldest: float,
    marks: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    is_changed: np.ndarray,
) -> int:
    """Write the lists that change, one after another, and return their length. `marks` is left clean."""
    used = 0
    for place in range(len(nodes)):
        node, first = nodes[place], used
        slots = now[1][node] if not all_left else 0
        for slot in range(now[0][node], now[0][node] + slots):
            community = np.int64(now[2][slot])
            while community >= 0:
                marks[community] = 1
                community = now[3][community]
        for slot in range(was[0][node], was[0][node] + was[1][node]):
            community = np.int64(was[2][slot])
            while community >= 0:
                if not marks[community]:
                    marks[community], rows[used], values[used] = 1, community, times[place]
                    used += 1
                community = was[3][community]
        left = used - first
        for slot in range(records[0][node], records[0][node] + records[1][node]):
            if not marks[records[2][slot]] and records[3][slot] > oldest:
                rows[used], values[used] = records[2][slot], records[3][slot]
                used += 1
        for at in range(first, first + left):
            marks[rows[at]] = 0
        for slot in range(now[0][node], now[0][node] + slots):
            community = np.int64(now[2][slot])
            while community >= 0:
                marks[community] = 0
                community = now[3][community]
        is_changed[place] = left > 0 or used - first != records[1][node]
        counts[place] = used - first
        if not is_changed[place]:
            used = first
    return used
