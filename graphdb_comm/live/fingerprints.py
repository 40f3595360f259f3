"""Fingerprints: three numbers that tell whether a node's links are still those that it was placed with.

They are its count of relationships, its strength, and the mix: the sum, over the relationships that start at it, of
the weight times the salt of the other end. A salt is a number in (1, 2) that no other node has, so the mix sees a
rewiring that keeps the degree, and none of it depends on element ids. With each relationship in one mix only, the scan
reads its properties once; its other end is found from there.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.snapshot import DRIFT, LINKS, MIX, STRENGTH, Links

SALT_MEAN, SALT_SPREAD = 1.5, 12**-0.5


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


@kernel
def _add_links(
    sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, salt: np.ndarray, seen: np.ndarray
) -> None:
    for row in range(len(sources)):
        seen[sources[row], LINKS] += 1
        seen[targets[row], LINKS] += 1
        seen[sources[row], MIX] += weights[row] * salt[targets[row]]
