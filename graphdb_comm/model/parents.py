"""AMSC's rule for the upper levels, a level at a time from the bottom. An addition to the papers.

At each level, the *children* are the communities of that level and the *parents* those of the next.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.dividing import dividable, divide
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.kernels import TOLERANCE, kernel, sum_by
from graphdb_comm.core.ordering import distinct, numbered
from graphdb_comm.core.snapshot import NO_LINKS
from graphdb_comm.model.churn import DUE, Churn
from graphdb_comm.model.model import Model
from graphdb_comm.model.regrouping import negative_masses
from graphdb_comm.model.splitting import cut_off
from graphdb_comm.model.stable_ids import Matching
from graphdb_comm.model.window import Window

LEAST_GAIN = 0.02  # of a child's volume, for leaving its parent


def follow_parents(model: Model, churn: Churn, lowest: Matching, worn: np.ndarray, added: np.ndarray) -> None:
    """`added` is the churn that the old communities in `worn` gain."""
    due, table = _inherit(model, lowest, worn, added), model.communities
    for level, resolution in enumerate(model.focus.resolutions):
        first_new = table.count
        if len(due):
            children, parents = (due[table.now.level[due] == it] for it in (level, level + 1))
            choosers = distinct(np.append(children, model.children(parents))) if len(parents) else children
            if len(choosers := choosers[table.now.size[choosers] > 0]):
                _choose_and_divide(model, level, choosers, parents, resolution)
        _split(model, churn, level)
        due = np.append(due, np.arange(first_new, table.count))
    table.set(due, parent_churn=0.0)


def _inherit(model: Model, lowest: Matching, worn: np.ndarray, added: np.ndarray) -> np.ndarray:
    """Put each community of level 0 under the parent that its origin had. Returns all that are due to choose."""
    table, rows, origin = model.communities, lowest.rows, lowest.origin
    parents = np.where(origin >= 0, table.was.parent[origin], -1)
    model.set_parents(rows, parents)
    ancestors = model.lines(worn, was=True)[:, 1:]
    upper, place = numbered(ancestors[ancestors >= 0])
    added_above = sum_by(place, added[np.nonzero(ancestors >= 0)[0]], len(upper))
    place = np.searchsorted(worn, origin)
    inherited = np.append(added, 0)[place] * (np.append(worn, -2)[place] == origin)

    is_new = np.pad(lowest.is_new | (parents < 0), (0, len(upper)))
    rows, origin, added = np.append(rows, upper), np.append(origin, upper), np.append(inherited, added_above)
    churn = added + np.where(origin >= 0, table.was.parent_churn[origin], 0.0)
    table.set(rows, parent_churn=churn)
    is_worn = (added > 0) & (churn * (1 + TOLERANCE) >= DUE * table.now.volume[rows])
    return rows[(is_new | is_worn) & (table.now.size[rows] > 0)]


def _choose_and_divide(model: Model, level: int, choosers: np.ndarray, due: np.ndarray, resolution: float) -> None:
    """All children of the `due` parents are among the choosers."""
    table, total, window = model.communities, model.focus.volume, Window(model, model.members(choosers))
    children, child_of = numbered(model.lines(window.communities)[:, level])
    labels = np.append(child_of, -1)[window.cover.primary()]
    between = contracted(window.graph, labels, len(children))
    parents, parent = numbered(np.append(np.where(children >= 0, table.now.parent[children], -1), -1))
    parents, parent = parents[1:], parent[:-1] - 1
    places, former = np.searchsorted(children, choosers), np.zeros(len(choosers), np.int64)
    volume = np.append(table.now.volume[parents], np.zeros(len(choosers)))
    against, negative = build_graph(len(children), *NO_LINKS), np.zeros(len(volume))
    if model.focus.has_negative:
        against = contracted(window.against(), labels, len(children))
        negative[: len(parents)] = negative_masses(model, parents)
    masses = table.now.volume[children], volume, negative
    count = _choose(between, against, places, parent, masses, resolution / total, former)
    for was in former[:count].tolist():
        parents = np.append(parents, _new_parent(model, level, parents[was] if was >= 0 else -1))
    for child in places[between.strength[places] == 0].tolist():
        # One that is nobody's primary community goes where most of its members are.
        members = window.cover.nodes[child_of[window.cover.communities] == child]
        homes = parent[child_of[window.cover.primary()[distinct(members)]]]
        if (homes >= 0).any():
            parent[child] = np.bincount(homes[homes >= 0]).argmax()
        else:
            parent[child], parents = len(parents), np.append(parents, _new_parent(model, level, -1))
    model.set_parents(choosers, parents[parent[places]])
    table.set(choosers, parent_churn=0.0)

    if len(due := due[dividable(table.now.volume[due], total, resolution)]):
        cover = cover_from_labels(parent)
        divided = divide(between, cover, resolution=resolution, total_volume=total, chosen=np.isin(parents, due))
        for part in range(len(parents), divided.limit):
            _give_new_parent(model, level, children[divided.primary() == part])


def _split(model: Model, churn: Churn, level: int) -> None:
    """Give a new parent to each piece that has come off one."""
    hosts, nodes, pieces = cut_off(model, churn, level + 1)
    if len(nodes):
        held, count = model.memberships.of(nodes), model.communities.count
        lines = model.lines(held.targets)
        inside = lines[:, level + 1] == hosts[held.owners]
        pieces, children = np.divmod(distinct(pieces[held.owners[inside]] * count + lines[inside, level]), count)
        firsts = children[np.unique(pieces, return_index=True)[1]]
        parents = [_new_parent(model, level, was) for was in model.communities.now.parent[firsts].tolist()]
        model.set_parents(children, np.array(parents)[pieces])


def _give_new_parent(model: Model, level: int, children: np.ndarray) -> None:
    parent = _new_parent(model, level, model.communities.now.parent[children[0]])
    model.set_parents(children, np.full(len(children), parent))


def _new_parent(model: Model, level: int, former: int) -> int:
    """It starts beside the former one, and has yet to choose its own."""
    rows = model.add_communities(1, level + 1)
    model.reparent(rows, np.array([model.communities.now.parent[former] if former >= 0 else -1]))
    return int(rows[0])


@kernel
def _choose(
    between: Graph,
    against: Graph,
    choosers: np.ndarray,
    parent: np.ndarray,
    masses: tuple[np.ndarray, np.ndarray, np.ndarray],
    chance: float,
    former: np.ndarray,
) -> int:
    """Move each child C to the P with the highest gain(P) = w(C, P) - chance · vol(C) · vol(P without C).

    The same term for the negative links is taken off. A parent of its own gains 0. `masses` are the children's volumes,
    and the parents' volumes and negative ones, with room for one for each chooser. Return how many were made, and put
    the parent that each came out of into `former`.
    """
    offsets, neighbours, weights, strength = between
    own_volume, volume, negative = masses
    toward, nearby = np.zeros(len(volume)), np.zeros(len(volume) + 1, np.int64)
    push = np.zeros(len(volume) + 1)  # the last is for no parent
    made = 0
    for child in choosers:
        present, own, found = parent[child], strength[child], 0
        if own == 0:
            continue
        for at in range(offsets[child], offsets[child + 1]):
            other = parent[neighbours[at]]
            if other >= 0:
                nearby[found] = other
                found += toward[other] == 0
                toward[other] += weights[at]
        for at in range(against.offsets[child], against.offsets[child + 1]):
            push[parent[against.neighbours[at]]] += against.weights[at]
        stay, repelling = -np.inf, against.strength[child]
        if present >= 0:
            stay = toward[present] - chance * own * max(volume[present] - own_volume[child], 0)
            stay -= push[present] - repelling * (negative[present] - repelling)
        best, best_gain, slack = present, stay, TOLERANCE * own
        for index in range(found):
            other = nearby[index]
            gain, toward[other] = toward[other] - chance * own * max(volume[other], 0), 0.0
            gain -= push[other] - repelling * negative[other]
            if other != present and (gain > best_gain + slack or (gain >= best_gain - slack and other < best)):
                best, best_gain = other, gain
        for at in range(against.offsets[child], against.offsets[child + 1]):
            push[parent[against.neighbours[at]]] = 0.0
        if max(best_gain, 0) - stay > LEAST_GAIN * own + slack:
            if best_gain <= slack:
                best, former[made] = len(volume) - len(choosers) + made, present
                made += 1
            if present >= 0:
                volume[present] -= own_volume[child]
                negative[present] -= repelling
            parent[child] = best
            volume[best] += own_volume[child]
            negative[best] += repelling
    return made
