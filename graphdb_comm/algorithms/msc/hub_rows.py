"""The longest rows as bits. Most nodes have a hub for a neighbour, and would search its row again and again."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, subroutine

LONG_ROW = 64


def hub_rows(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """The bit at which each node's row starts, or -1, and the bits. They take no more room than `graph.neighbours`."""
    degree, count = graph.degree, graph.node_count
    hubs = np.flatnonzero(degree > LONG_ROW)
    hubs = hubs[np.argsort(-degree[hubs])[: 8 * graph.neighbours.nbytes // max(count, 1)]]
    first_bit, bits = np.full(count, -1), np.zeros(len(hubs) * count // 8 + 1, np.uint8)
    first_bit[hubs] = np.arange(len(hubs)) * count
    links = np.repeat(first_bit[hubs], degree[hubs]) + graph.neighbours_of(hubs)
    np.add.at(bits, links >> 3, (1 << (links & 7)).astype(np.uint8))
    return first_bit, bits


@subroutine
def is_set(bits: np.ndarray, bit: int) -> int:
    return bits[natural(bit >> 3)] >> (bit & 7) & 1
