"""Marked links: the core links, and one quasi-stable link for each node that has none."""

from __future__ import annotations

from functools import partial

import numpy as np

from graphdb_comm.algorithms.common_neighbours import common_counts
from graphdb_comm.algorithms.msc.leaning import Leaning
from graphdb_comm.core.graph import Graph, find_link
from graphdb_comm.core.indexing import natural, pack, prefetch, prefetch_each, span, subroutine
from graphdb_comm.core.kernels import TOLERANCE, kernel, over_ranges

# These bound the work at hubs and in dense graphs.
MOST_CORE_LINKS = 32  # a node's heaviest
MOST_PROBED = 256  # neighbours, evenly spread, that a node tries for its quasi-stable link
MOST_SCORED = 4  # of those, with the most common neighbours, get their phi worked out
MOST_PAIRED = 32  # common neighbours, evenly spread, from which the linked pairs are counted
SEARCH_RATIO = 16  # a row this many times longer than the node's own is searched, not scanned
LONG_ROW = 64  # a longer one is kept as bits, as all the hub's neighbours would search it


def marked_links(graph: Graph, leaning: Leaning, active: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The links that the active nodes mark, as the marking node and the link's position in that node's row."""
    marked = np.zeros(len(graph.neighbours), np.bool_)
    has_core = np.zeros(graph.node_count, np.bool_)
    marks_all = active & (leaning.degree <= MOST_CORE_LINKS)
    widest = int(graph.degree.max(initial=0))
    over_ranges(partial(_mark_core, graph, leaning, active, marks_all, marked, has_core, widest), graph.offsets)
    lacking = active & ~has_core
    known = common_counts(graph, lacking, MOST_PROBED), _hub_rows(graph)
    over_ranges(partial(_mark_quasi, graph, leaning, lacking, *known, marked, widest), graph.offsets)
    positions = np.flatnonzero(marked)
    marks = np.diff(np.searchsorted(positions, graph.offsets))
    return np.repeat(np.arange(graph.node_count, dtype=np.int32), marks), positions


def _hub_rows(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """The longest rows as bits, in no more room than `graph.neighbours`, after each node's first bit or -1."""
    degree, count = graph.degree, graph.node_count
    hubs = np.flatnonzero(degree > LONG_ROW)
    if not len(hubs):
        return np.full(count, -1), np.zeros(1, np.uint8)
    hubs = hubs[np.argsort(-degree[hubs])[: 8 * graph.neighbours.nbytes // max(count, 1)]]
    first_bit, bits = np.full(count, -1), np.zeros(len(hubs) * count // 8 + 1, np.uint8)
    first_bit[hubs] = np.arange(len(hubs)) * count
    links = np.repeat(first_bit[hubs], degree[hubs]) + graph.neighbours_of(hubs)
    np.add.at(bits, links >> 3, (1 << (links & 7)).astype(np.uint8))
    return first_bit, bits


@subroutine
def _is_set(bits: np.ndarray, bit: int) -> int:
    return bits[natural(bit >> 3)] >> (bit & 7) & 1


@subroutine
def shared_neighbours(
    offsets: np.ndarray, neighbours: np.ndarray, node: int, other: int, in_row: np.ndarray, found: np.ndarray
) -> int:
    """Put the common neighbours' positions in the row of `other` into `found`, in order, and return how many.

    `in_row` flags the neighbours of `node`. Where `found` is empty they are only counted, which is faster.
    """
    count, first, stop = 0, offsets[other], offsets[other + 1]
    if stop - first > SEARCH_RATIO * (offsets[node + 1] - offsets[node]):
        for at in span(offsets[node], offsets[node + 1]):
            position = find_link(offsets, neighbours, other, natural(neighbours[at]))
            if len(found):
                found[natural(count)] = position
            count += position >= 0
    elif len(found):
        for at in span(first, stop):
            found[natural(natural(at) - first)] = natural(at) | -np.int64(not in_row[natural(neighbours[at])])
        count = pack(found, 0, stop - first)
    else:
        for at in span(first, stop):
            count += in_row[natural(neighbours[at])]
    return count


@kernel
def _mark_core(
    graph: Graph,
    leaning: Leaning,
    active: np.ndarray,
    marks_all: np.ndarray,
    marked: np.ndarray,
    has_core: np.ndarray,
    widest: int,
    first: int,
    stop: int,
) -> None:
    """Definition 2: (u, v) is a core link if w(u, v) > max(δ(u), δ(v)) and N(u) ∩ N(v) is not empty."""
    offsets, neighbours, weights, _ = graph
    lean_count, along, back = leaning
    in_row = np.zeros(len(active), np.bool_)
    mutual = np.zeros(widest + 1, np.int64)
    heaviest = np.zeros(MOST_CORE_LINKS + 1, np.int64)
    for node in range(first, stop):
        if not active[node] or lean_count[node] == 0:
            continue
        if node + 1 < stop:
            prefetch_each(offsets, neighbours, offsets[node + 1], offsets[node + 2])
        crowded = lean_count[node] > MOST_CORE_LINKS
        tried = kept = 0
        for at in span(offsets[node], offsets[node + 1]):
            other = natural(neighbours[at])
            in_row[other] = True
            other_marks = (other < node) & marks_all[other] & (not crowded)
            mutual[natural(tried)] = natural(at) | -np.int64(other_marks | (not (along[at] & back[at])))
            tried += 1
        tried = pack(mutual, 0, tried)
        for index in span(0, tried):
            row = offsets[neighbours[mutual[index]]]
            prefetch(neighbours, row)
            prefetch(neighbours, row + 16)
        for trial in range(tried):
            at = natural(mutual[trial])
            place = kept
            while crowded and place > 0 and weights[at] > weights[heaviest[place - 1]] * (1 + TOLERANCE):
                place -= 1
            other = natural(neighbours[at])
            if place < MOST_CORE_LINKS and shared_neighbours(offsets, neighbours, node, other, in_row, mutual[:0]):
                for index in range(kept, place, -1):
                    heaviest[index] = heaviest[index - 1]
                heaviest[place] = at
                kept = min(kept + 1, MOST_CORE_LINKS)
        for index in range(kept):
            marked[heaviest[index]] = True
            has_core[node] = True
            has_core[neighbours[heaviest[index]]] = True
        for at in span(offsets[node], offsets[node + 1]):
            in_row[natural(neighbours[at])] = False


@kernel
def _mark_quasi(
    graph: Graph,
    leaning: Leaning,
    lacking: np.ndarray,
    counts: np.ndarray,
    hubs: tuple[np.ndarray, np.ndarray],
    marked: np.ndarray,
    widest: int,
    first: int,
    stop: int,
) -> None:
    """Definition 3: mark the link (u, v) with the highest φ(u, v) = Σ θ(u, i) + Σ A(i, j) (eq. 5).

    i and j run over the common neighbours. `counts` has their number where both ends are `lacking` a core link.
    """
    offsets, neighbours, weights, strength = graph
    lean_count, along, _ = leaning
    first_bit, bits = hubs
    in_row, leans_to = np.zeros(len(strength), np.bool_), np.zeros(len(strength), np.bool_)
    is_common = np.zeros(len(strength), np.bool_)
    found = np.zeros(widest + 1, np.int64)
    best_at, best_common = np.zeros(MOST_SCORED + 1, np.int64), np.zeros(MOST_SCORED + 1, np.int64)
    for node in range(first, stop):
        degree = offsets[node + 1] - offsets[node]
        if not lacking[node] or degree == 0:
            continue
        if node + 1 < stop:
            prefetch_each(offsets, neighbours, offsets[node + 1], offsets[node + 2])
        for at in span(offsets[node], offsets[node + 1]):
            in_row[natural(neighbours[at])] = True
            prefetch(neighbours, offsets[natural(neighbours[at])])
            prefetch(lacking, natural(neighbours[at]))
        for at in span(offsets[node], offsets[node + 1] if lean_count[node] else 0):
            leans_to[natural(neighbours[at])] = along[at]

        # The shortlist stands in the order that breaks ties of phi.
        listed = closed = 0
        for probe in range(min(degree, MOST_PROBED)):
            at = offsets[node] + (probe if degree <= MOST_PROBED else probe * degree // MOST_PROBED)
            other, common = natural(neighbours[at]), natural(counts[at])
            other_degree = offsets[other + 1] - offsets[other]
            if not lacking[other] or min(degree, other_degree) > MOST_PROBED:
                common = shared_neighbours(offsets, neighbours, node, other, in_row, found[:0])
            closed += common
            place = listed
            while place > 0:
                rival = best_at[place - 1]
                if common != best_common[place - 1]:
                    ahead = common > best_common[place - 1]
                elif abs(weights[at] - weights[rival]) > TOLERANCE * weights[at]:
                    ahead = weights[at] > weights[rival]
                else:
                    ahead = other_degree > offsets[neighbours[rival] + 1] - offsets[neighbours[rival]]
                if not ahead:
                    break
                best_at[place], best_common[place] = rival, best_common[place - 1]
                place -= 1
            best_at[place], best_common[place] = at, common
            listed = min(listed + 1, MOST_SCORED)

        # Phi is worked out only while a rival is left that could reach a higher one.
        choice, best_phi = best_at[0], 0
        all_tie = closed == degree * (degree - 1) and lean_count[node] == 0  # the neighbours are a clique
        for place in range(0 if all_tie else listed):
            common = best_common[max(place, 1)]
            most_phi = common * (common - 1) + min(common, lean_count[node])
            if most_phi <= best_phi:
                break
            other, common = natural(neighbours[best_at[place]]), 0
            if first_bit[other] >= 0:
                for at in span(offsets[node], offsets[node + 1]):
                    found[natural(common)] = natural(at) | -np.int64(
                        not _is_set(bits, first_bit[other] + neighbours[at])
                    )
                    common += 1
                common = pack(found, 0, common)
            else:
                common = shared_neighbours(offsets, neighbours, node, other, in_row, found)
            phi = 0
            for index in span(0, common):
                found[index] = neighbours[natural(found[index])]
                phi += lean_count[node] > 0 and leans_to[natural(found[index])]
            phi += _linked_pairs(graph, hubs, found, common, is_common)
            if phi > best_phi:
                choice, best_phi = best_at[place], phi
        marked[choice] = True
        for at in span(offsets[node], offsets[node + 1]):
            in_row[natural(neighbours[at])] = False


@subroutine
def _linked_pairs(
    graph: Graph, hubs: tuple[np.ndarray, np.ndarray], nodes: np.ndarray, count: int, flags: np.ndarray
) -> int:
    """The ordered pairs of the first `count` nodes that are linked. `flags` is scratch, clear before and after."""
    offsets, neighbours, _, _ = graph
    first_bit, bits = hubs
    is_sampled, longest = count > MOST_PAIRED, 0
    for index in range(count):
        flags[natural(nodes[index])] = True
        if offsets[nodes[index] + 1] - offsets[nodes[index]] > offsets[nodes[longest] + 1] - offsets[nodes[longest]]:
            longest = index
    if not is_sampled:
        nodes[longest], nodes[count - 1] = nodes[count - 1], nodes[longest]
    # Unless sampled, a pair is met once, at its earlier node, so the longest row need not be read at all.
    pairs = 0
    for sample in range(MOST_PAIRED if is_sampled else count - 1):
        third = natural(nodes[sample * count // MOST_PAIRED if is_sampled else sample])
        flags[third], rest = is_sampled, 0 if is_sampled else sample + 1
        if first_bit[third] >= 0:
            for index in span(rest, count):
                pairs += _is_set(bits, first_bit[third] + nodes[index])
        elif offsets[third + 1] - offsets[third] > SEARCH_RATIO * (count - rest):
            for index in span(rest, count):
                pairs += find_link(offsets, neighbours, third, natural(nodes[index])) >= 0
        else:
            for at in span(offsets[third], offsets[third + 1]):
                pairs += flags[natural(neighbours[at])]
    for index in span(0, count):
        flags[natural(nodes[index])] = False
    return pairs * count // MOST_PAIRED if is_sampled else 2 * pairs
