"""Fingerprints: three numbers that tell whether a node's links are still those that it was placed with.

They are its count of relationships, its strength, and the mix: the sum, over the relationships that start at it, of
the weight times the salt of the other end. A salt is a number in (1, 2) that no other node has, so the mix sees a
rewiring that keeps the degree, and none of it depends on element ids. With each relationship in one mix only, the scan
reads its properties once; its other end is found from there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.kernels import kernel, sum_by
from graphdb_comm.core.snapshot import DRIFT, LINKS, MIX, STRENGTH, Links

_SALT_MEAN, _SALT_SPREAD = 1.5, 12**-0.5
_SALT_PRECISION = 1e-9  # to which a salt can be recovered from two fingerprints


def new_salts(first_serial: int, count: int) -> np.ndarray:
    """Each step maps 52-bit numbers one to one, so different serials give different salts."""
    mask = np.uint64(2**52 - 1)
    bits = np.arange(first_serial + 1, first_serial + 1 + count, dtype=np.uint64)
    for odd in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        bits = (bits * np.uint64(odd)) & mask
        bits ^= bits >> np.uint64(26)
    return 1 + bits / 2**52


def fingerprints(links: Links, strength: np.ndarray, salt: np.ndarray) -> np.ndarray:
    """A row a node. A node with no salt yet counts as 1, as it does in the scan on the server."""
    seen = np.zeros((len(salt), 4))
    seen[:, STRENGTH] = strength
    _add_links(links.sources, links.targets, links.weights, np.maximum(salt, 1.0), seen)
    return seen


def differ(stored: np.ndarray, now: np.ndarray) -> np.ndarray:
    sums_differ = drifted(stored[:, MIX], now[:, MIX]) | drifted(stored[:, STRENGTH], now[:, STRENGTH])
    return sums_differ | ((now[:, LINKS] != stored[:, LINKS]) & (now[:, STRENGTH] > 0))


def drifted(stored: np.ndarray, now: np.ndarray) -> np.ndarray:
    return ~(np.abs(now - stored) <= DRIFT * stored)


class OutsideChanges(NamedTuple):
    churn: np.ndarray  # for each of the nodes, about how much link weight changed
    known_links: np.ndarray  # the ends of the changes that could be told, as two rows
    lost_links: list[tuple[int, int]]
    unexplained: np.ndarray  # the nodes that may have lost any link
    far_ends: np.ndarray  # the other ends of the relationships that changed, or may have


def explain(
    graph: Graph, nodes: np.ndarray, stored: np.ndarray, now: np.ndarray, salt: np.ndarray, counted: np.ndarray
) -> OutsideChanges:
    """Work out what another program did to these nodes, from their old and new fingerprints.

    Where one relationship of a node changed and starts there, the change of the mix over that of the strength is the
    salt of its other end. Knowing the link spares reading whole communities to see that they are still connected.
    `counted` flags further nodes, at which the caller checks a loss against their count of links.
    """
    if not len(nodes):
        return OutsideChanges(np.zeros(0), np.zeros((2, 0), np.int64), [], nodes, nodes)
    change = now - stored
    count, strength, mix, _ = change[nodes].T
    is_start = drifted(stored[nodes, MIX], now[nodes, MIX])
    with np.errstate(all="ignore"):
        implied = mix / strength
    order = np.argsort(salt)
    other = order[np.minimum(np.searchsorted(salt[order], implied - _SALT_PRECISION), len(order) - 1)]
    single = is_start & (np.abs(salt[other] - implied) <= _SALT_PRECISION) & (np.abs(count) <= 1)

    pairs = np.repeat(nodes, graph.degree[nodes]) * len(salt) + graph.neighbours_of(nodes)
    linked = np.isin(nodes * len(salt) + other, pairs)
    # A loss counts as known only if the other end shows it too: else that end may have moved on since.
    single &= linked | ((strength < 0) & (np.isin(other, nodes) | counted[other]))
    lost = list(zip(nodes[single & ~linked].tolist(), other[single & ~linked].tolist(), strict=True))

    known_count, known_strength = (sum_by(other[single], part[single], len(salt))[nodes] for part in (count, strength))
    scale = np.maximum(now[nodes, STRENGTH], stored[nodes, STRENGTH])
    is_end = ~is_start & (count == known_count) & (np.abs(strength - known_strength) <= _SALT_PRECISION * scale)
    explained = single | is_end

    # The salts' scatter turns changes that cancel in the strength into an estimate of their size.
    hidden = np.minimum(np.abs(mix), np.abs(mix - _SALT_MEAN * strength)) / _SALT_SPREAD
    churn = np.maximum(np.abs(strength), np.minimum(hidden, 2 * scale) * ~explained)
    far_ends = np.union1d(other[single], graph.neighbours_of(nodes[~explained]))
    return OutsideChanges(churn, np.array([nodes[single], other[single]]), lost, nodes[~explained], far_ends)


@kernel
def _add_links(
    sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, salt: np.ndarray, seen: np.ndarray
) -> None:
    for row in range(len(sources)):
        seen[sources[row], LINKS] += 1
        seen[targets[row], LINKS] += 1
        seen[sources[row], MIX] += weights[row] * salt[targets[row]]
