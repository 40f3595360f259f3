"""Growth: add the neighbour that makes a community fittest, until that stops helping."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.cover import Cover, cover_from_pairs
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import TOLERANCE, kernel

MAX_SIZE = 1000
RUNAWAY_VOLUME = 0.8  # of the graph's
WIDEST_FRONTIER = 100  # times the size limit. Each step reads it all, so a wider one lowers the limit in proportion

# A growth this large, with more than this share of its members in earlier communities, is retracing them. Left to
# run, it would do so again from every node on their rim.
RETRACING_SIZE = 256
RETRACING_SHARE = 0.8


class Rules(NamedTuple):
    total_volume: float
    resolution: float
    patience: int
    max_size: int


class _Workspace(NamedTuple):
    """Scratch arrays, left clean after each growth so that it costs only what it reads."""

    members: np.ndarray  # of the last growth, in the order in which they joined
    place: np.ndarray  # a node's position in the frontier, from 1; -1 for a member, 0 for any other
    frontier: np.ndarray
    pull: np.ndarray  # by position, twice the weight into the community
    added: np.ndarray  # by position, the node's strength


def default_max_size(graph: Graph) -> int:
    """MAX_SIZE, or on a very dense graph about twice the largest clique that its degrees allow."""
    degrees = np.sort(graph.degree)[::-1]
    return max(MAX_SIZE, 2 * int(np.count_nonzero(degrees > np.arange(len(degrees)))))


def grow_one(graph: Graph, rules: Rules, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The members that stay, and all that were tried."""
    space, none = _workspace(graph), np.zeros(graph.node_count, np.bool_)
    kept, tried = _grow(graph, rules, space, none, none, int(seed))
    return space.members[:kept], space.members[:tried]


def grow_cover(graph: Graph, rules: Rules, given: np.ndarray, order: np.ndarray) -> Cover:
    """A community for each `given` seed, and then for each node in `order` that no earlier one holds.

    A seed with nothing to grow into gets none. A hub, with more links than a community has room for, joins no growth
    from `order` but its own: each one nearby would read its row. Hubs grow last, so that they do not swallow the
    communities around them.
    """
    space, none = _workspace(graph), np.zeros(graph.node_count, np.bool_)
    first_sizes, first = _grow_all(graph, rules, space, np.unique(given).astype(np.int64), none, none.copy(), True)
    is_hub = graph.degree > max(rules.max_size, MAX_SIZE)
    taken = is_hub.copy()
    taken[first] = True
    order = order[~np.isin(order, first)]
    order = order[np.argsort(is_hub[order], kind="stable")].astype(np.int64)
    later_sizes, later = _grow_all(graph, rules, space, order, is_hub, taken, False)
    sizes = np.append(first_sizes, later_sizes)
    sizes = sizes[sizes > 0]
    return cover_from_pairs(graph.node_count, np.append(first, later), np.repeat(np.arange(len(sizes)), sizes))


def _workspace(graph: Graph) -> _Workspace:
    members, place, frontier = np.zeros((3, graph.node_count), np.int32)
    return _Workspace(members, place, frontier, np.empty(graph.node_count), np.empty(graph.node_count))


@kernel
def _grow_all(
    graph: Graph,
    rules: Rules,
    space: _Workspace,
    seeds: np.ndarray,
    is_hub: np.ndarray,
    taken: np.ndarray,
    every_seed: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Section 1.3.1, step a: a growth from each seed.

    The size of each seed's community, or 0, and their members one after another. `taken` starts as the hubs.
    """
    sizes = np.zeros(len(seeds), np.int64)
    members = list(space.members[:0])
    for index in range(len(seeds)):
        seed = seeds[index]
        if taken[seed] and not is_hub[seed]:
            continue
        size, _ = _grow(graph, rules, space, is_hub, taken, seed)
        if size < 0:
            size, _ = _grow(graph, rules, space, taken, taken, seed)
        sizes[index] = size
        for joined in range(size):
            members.append(space.members[joined])
            taken[space.members[joined]] = not every_seed
    return sizes, np.array(members)


@kernel
def _grow(
    graph: Graph, rules: Rules, space: _Workspace, barred: np.ndarray, taken: np.ndarray, seed: int
) -> tuple[int, int]:
    """Section 1.3.1, steps b to d: add the neighbour that gives the highest fitness, and go back to the best.

    fitness(C) = inside(C) / vol(C) ^ resolution. At resolution 1 it is the paper's f (section 1.1, item 2).

    Grow into `space.members`, and return how many of them stay and how many were tried.

    None stay if the seed has no neighbour but `barred` ones, and -1 stands for a growth that retraced `taken` nodes.
    """
    offsets, neighbours, weights, strength = graph
    total_volume, resolution, patience, max_size = rules
    members, place, frontier, pull, added = space
    inside = volume = fittest_volume = 0.0
    size = width = retraced = fittest_size = surplus_size = 0
    fittest = best_surplus = -np.inf
    most_work = WIDEST_FRONTIER * float(max(max_size, MAX_SIZE)) ** 2
    at_limit = False
    node = seed
    while True:
        members[size], place[node] = node, -1
        size += 1
        volume += strength[node]
        retraced += taken[node]
        if size > 1:
            fitness = np.log(inside) - resolution * np.log(volume)
            if fittest_size == 0 or fitness > fittest + TOLERANCE:
                fittest, fittest_size, fittest_volume = fitness, size, volume
            surplus = inside / volume - volume / total_volume
            if surplus > best_surplus + TOLERANCE:
                best_surplus, surplus_size = surplus, size
            if size - fittest_size == patience:
                break
        if size >= RETRACING_SIZE and retraced > RETRACING_SHARE * size:
            fittest_size = surplus_size = -1
            break
        at_limit = size == max_size or size * width > most_work
        if at_limit:
            break

        for at in range(offsets[node], offsets[node + 1]):
            other = neighbours[at]
            if place[other] == 0 and not barred[other]:
                frontier[width], pull[width], added[width] = other, 0.0, strength[other]
                width += 1
                place[other] = width
            if place[other] > 0:
                pull[place[other] - 1] += 2 * weights[at]
        if width == 0:
            break

        # Fitness times volume ** resolution, which keeps the unit of the weights out of the power.
        best, best_fitness = 0, 0.0
        per_volume, bend = 1 / volume, 0.5 * (resolution < 1)
        for index in range(width):
            rise = added[index] * per_volume
            # A lower bound on the power, exact at resolution 1, rules most nodes out.
            divisor = 1 + resolution * rise * (1 - bend * rise)
            if inside + pull[index] < best_fitness * (1 - TOLERANCE) * divisor:
                continue
            fitness = (inside + pull[index]) / (divisor if resolution == 1 else (1 + rise) ** resolution)
            if fitness > best_fitness * (1 + TOLERANCE) or (
                fitness >= best_fitness * (1 - TOLERANCE) and frontier[index] < frontier[best]
            ):
                best, best_fitness = index, fitness
        node = frontier[best]
        inside += pull[best]
        width -= 1
        frontier[best], pull[best], added[best] = frontier[width], pull[width], added[width]
        place[frontier[best]] = best + 1

    for index in range(width):
        place[frontier[index]] = 0
    for index in range(size):
        place[members[index]] = 0
    ran_away = at_limit or fittest_volume > RUNAWAY_VOLUME * total_volume * (1 + TOLERANCE)
    return surplus_size if ran_away else fittest_size, size
