"""Splitting the communities that a change has cut, without walking through those that it has not.

A community was connected. So it still is, if all its *seeds* reach each other inside it: the members that have lost a
link or a neighbour there, and the new members that have no link to an old one. A search widens from all of them at
once, until they have met or all but one group have run out of nodes. Those groups have come off.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.indexing import natural, subroutine
from graphdb_comm.core.kernels import kernel, rows_from
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.model.churn import Churn
from graphdb_comm.model.model import Model
from graphdb_comm.model.table import NO_ROWS

Heap = tuple[np.ndarray, np.ndarray, np.ndarray]
Tree = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # the memberships' heap, and each community's parent


def split_cut(model: Model, churn: Churn) -> None:
    """At level 0. The largest piece of a community keeps its row, and each other gets a new one."""
    communities, nodes, pieces = cut_off(model, churn, 0)
    if len(nodes):
        rows, members = model.add_communities(pieces.max() + 1), distinct(nodes)
        held, count = model.memberships.of(members), model.communities.count
        keys = members[held.owners] * count + held.targets
        order = np.argsort(keys)
        held.targets[order[np.searchsorted(keys[order], nodes * count + communities)]] = rows[pieces]
        model.set_memberships(members, held.counts, held.targets)


def cut_off(model: Model, churn: Churn, level: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A row for each member of a piece that has come off: the community, the node, and the piece's number.

    The children of an upper community count as connected, so a piece holds all of each.
    """
    lost = np.array(churn.links.take(churn.links.weights == 0)[:2], np.int64)
    if not lost.size and not len(model.regrouped) and not len(churn.unsettled):
        return NO_ROWS, NO_ROWS, NO_ROWS
    table, links = model.communities, model.links.heap()
    now, was = (*model.memberships.heap(), table.now.parent), (*model.memberships.heap(was=True), table.was.parent)
    # Which links were lost before a recovery is not known, so all nodes are seeds then.
    nodes, are_all = (model.focus.nodes, True) if len(churn.unsettled) else (model.regrouped, False)
    seeds = rows_from(lambda room: _find_seeds(links, now, was, level, nodes, are_all, lost, room), 2, 4_096)
    if not len(seeds):
        return NO_ROWS, NO_ROWS, NO_ROWS
    hosts, seeds = np.divmod(distinct(seeds[:, 0] * model.nodes.count + seeds[:, 1]), model.nodes.count)
    marks = model.scratch("group of node", model.nodes.count), model.scratch("group of child", table.count)
    space = (*marks, model.scratch("queue", model.nodes.count))
    found = rows_from(lambda room: _search(links, now, was, level, table.now.size, hosts, seeds, space, room), 3, 4_096)
    if not len(found):
        return NO_ROWS, NO_ROWS, NO_ROWS

    hosts, nodes, _ = found.T
    keys, pieces = numbered(hosts * model.nodes.count + found[:, 2])
    host, size, lowest = keys // model.nodes.count, np.bincount(pieces), np.full(len(keys), model.nodes.count)
    np.minimum.at(lowest, pieces, nodes)
    order = np.lexsort((lowest, -size))
    communities, largest = np.unique(host[order], return_index=True)
    is_searched_whole = np.bincount(np.searchsorted(communities, hosts)) == table.now.size[communities]
    order = np.delete(order, largest[is_searched_whole])
    number = np.full(len(keys), -1)
    number[order] = np.arange(len(order))
    is_off = number[pieces] >= 0
    return hosts[is_off], nodes[is_off], number[pieces[is_off]]


@subroutine
def _above(tree: Tree, slot: int, steps: int) -> int:
    """The community that stands this many levels above a membership's, or -1."""
    community = np.int64(tree[2][slot])
    for _ in range(steps):
        community = tree[3][community] if community >= 0 else community
    return int(community)


@subroutine
def _holds(tree: Tree, host: int, level: int, node: int) -> bool:
    slot, stop = tree[0][node], tree[0][node] + tree[1][node]
    while slot < stop and _above(tree, slot, level) != host:
        slot += 1
    return bool(slot < stop)


@subroutine
def _note(room: np.ndarray, used: int, host: int, node: int) -> int:
    if used < len(room):
        room[used, 0], room[used, 1] = host, node
    return used + 1


@kernel
def _find_seeds(
    links: Heap, now: Tree, was: Tree, level: int, nodes: np.ndarray, are_all: bool, lost: np.ndarray, room: np.ndarray
) -> int:
    """Rows of a community and a seed. `nodes` are those that may have left or joined one."""
    starts, counts, neighbours = links
    used = 0
    for node in nodes:
        first, stop = natural(starts[node]), natural(starts[node] + counts[node])
        for slot in range(was[0][node], was[0][node] + was[1][node]):
            host = _above(was, slot, level)
            if host >= 0 and not _holds(now, host, level, node):
                for at in range(first, stop):
                    if _holds(now, host, level, natural(neighbours[at])):
                        used = _note(room, used, host, natural(neighbours[at]))
        for slot in range(now[0][node], now[0][node] + now[1][node]):
            host, at = _above(now, slot, level), first
            if host >= 0 and (are_all or not _holds(was, host, level, node)):
                while at < stop and not are_all:
                    other = natural(neighbours[at])
                    if _holds(was, host, level, other) and _holds(now, host, level, other):
                        break
                    at += 1
                if at == stop or are_all:
                    used = _note(room, used, host, node)
    for link in range(lost.shape[1]):
        for side in range(2):
            node, other = lost[side, link], lost[1 - side, link]
            for slot in range(now[0][node], now[0][node] + now[1][node]):
                host = _above(now, slot, level)
                # Two that share a child are still joined through it.
                if level and _holds(now, _above(now, slot, level - 1), level - 1, other):
                    continue
                if host >= 0 and _holds(was, host, level, node) and _holds(was, host, level, other):
                    used = _note(room, used, host, node)
    return used


@kernel
def _search(
    links: Heap,
    now: Tree,
    was: Tree,
    level: int,
    size: np.ndarray,
    hosts: np.ndarray,
    seeds: np.ndarray,
    space: Heap,
    room: np.ndarray,
) -> int:
    """Rows of a community, a member and its group, for each group that has run out. The seeds are sorted by host.

    Where one of those is as large as the rest, that is searched to its end too. `space` is left clean.
    """
    starts, counts, neighbours = links
    group_of, group_of_child, queue = space  # from 1; a group is numbered by a seed
    root, waiting, reached = np.arange(len(seeds)), np.zeros(len(seeds), np.int64), np.zeros(len(seeds), np.int64)
    has_old_member = np.zeros(len(seeds), np.bool_)
    used = first = 0
    while first < len(seeds):
        host, stop = hosts[first], first
        while stop < len(seeds) and hosts[stop] == host:
            stop += 1
        head = tail = open_groups = closed_nodes = largest_closed = 0
        for step in range(first, stop + size[host]):
            is_seed = step < stop
            if is_seed:
                node, group = seeds[step], step
                open_groups += 1
            elif head == tail:
                break
            else:
                node, group = natural(queue[head]), _root(root, natural(group_of[queue[head]] - 1))
                if open_groups == 1 and has_old_member[group] and size[host] - closed_nodes > largest_closed:
                    break
                head += 1
            for at in range(1 if is_seed else counts[node]):
                other = node if is_seed else natural(neighbours[starts[node] + at])
                if group_of[other]:
                    open_groups -= _join(root, waiting, reached, has_old_member, group, natural(group_of[other] - 1))
                elif _holds(now, host, level, other):
                    group_of[other], queue[tail] = group + 1, other
                    tail += 1
                    waiting[group] += 1
                    reached[group] += 1
                    has_old_member[group] = has_old_member[group] or _holds(was, host, level, other)
                    for slot in range(now[0][other], now[0][other] + now[1][other] * (level > 0)):
                        child = _above(now, slot, level - 1)
                        if child >= 0 and now[3][child] == host:
                            group_of_child[child] = group_of_child[child] or group + 1
                            met = natural(group_of_child[child] - 1)
                            open_groups -= _join(root, waiting, reached, has_old_member, group, met)
            waiting[group] -= not is_seed
            if not waiting[group]:
                open_groups -= 1
                closed_nodes, largest_closed = closed_nodes + reached[group], max(largest_closed, reached[group])
        for index in range(tail):
            node = natural(queue[index])
            group = _root(root, natural(group_of[node] - 1))
            if not waiting[group] and reached[group] < size[host]:
                if used < len(room):
                    room[used, 0], room[used, 1], room[used, 2] = host, node, group - first
                used += 1
            group_of[node] = 0
            for slot in range(now[0][node], now[0][node] + now[1][node] * (level > 0)):
                group_of_child[_above(now, slot, level - 1)] = 0
        first = stop
    return used


@subroutine
def _root(root: np.ndarray, group: int) -> int:
    while root[group] != group:
        root[group] = root[root[group]]
        group = root[group]
    return group


@subroutine
def _join(
    root: np.ndarray, waiting: np.ndarray, reached: np.ndarray, has_old_member: np.ndarray, group: int, other: int
) -> int:
    """Put the other under `group`, which is a root. Return by how many the open groups have become fewer."""
    other = _root(root, other)
    if other == group:
        return 0
    root[other] = group
    waiting[group] += waiting[other]
    reached[group] += reached[other]
    has_old_member[group] |= has_old_member[other]
    return 1 if waiting[other] else 0
