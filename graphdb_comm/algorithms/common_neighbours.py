"""How many neighbours the two ends of each link have in common."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import kernel, over_ranges

_AHEAD = 8  # links


def common_counts(graph: Graph, among: np.ndarray, longest: int = 2**31) -> np.ndarray:
    """|N(u) ∩ N(v)| for each entry of the rows.

    It is filled in where both ends are `among` the flagged nodes, and one has at most `longest` links.
    """
    counts = np.zeros(len(graph.neighbours), np.uint8 if longest <= 256 else np.int32)
    degree = np.where(among, graph.degree, 0).astype(np.int32)
    over_ranges(lambda first, stop: _count(graph, degree, longest, counts, first, stop), graph.offsets)
    return counts


@kernel
def _count(graph: Graph, degree: np.ndarray, longest: int, counts: np.ndarray, first: int, stop: int) -> None:
    """|N(u) ∩ N(v)|, for MSC's eq. 5 and CBCD's core.

    A link is counted once, at its end of higher degree, so that only the shorter row is scanned.
    """
    offsets, neighbours, _, _ = graph
    in_row = np.zeros(len(degree), np.bool_)
    for node in range(first, stop):
        if degree[node] < 2:
            continue
        for at in span(offsets[node], offsets[node + 1]):
            in_row[natural(neighbours[at])] = True
        for at in range(offsets[node], offsets[node + 1]):
            later = natural(neighbours[natural(min(at + 2 * _AHEAD, len(neighbours) - 1))])
            prefetch(offsets, later)
            prefetch(degree, later)
            soon = offsets[natural(neighbours[natural(min(at + _AHEAD, len(neighbours) - 1))])]
            prefetch(neighbours, soon)
            prefetch(neighbours, soon + 15)
            other = natural(neighbours[natural(at)])
            if 1 < degree[other] <= min(longest, degree[node] - (other > node)):
                common, back = 0, offsets[other]
                for far in span(offsets[other], offsets[other + 1]):
                    common += in_row[natural(neighbours[far])]
                    back += neighbours[far] < node
                counts[natural(at)] = counts[natural(back)] = common
        for at in span(offsets[node], offsets[node + 1]):
            in_row[natural(neighbours[at])] = False
