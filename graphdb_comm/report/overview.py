"""The views of all communities at once: the map and the spread of sizes."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.graph import Graph

MAPPED_COMMUNITIES = 120
_UNCLUTTERED_LINKS = 100  # a map with no more lines than this shows them all
_LINKS_A_COMMUNITY = 2
_EVEN_BINS = 12


def community_map(graph: Graph, cover: Cover, count: int) -> dict[str, Any]:
    """The links among communities `0 .. count - 1`. A node in several counts equally towards each."""
    nodes, mapped = cover.nodes, cover.communities < count
    shares = sparse.csr_array(
        (1 / cover.counts[nodes[mapped]], (nodes[mapped], cover.communities[mapped])), (graph.node_count, count)
    )
    adjacency = sparse.csr_array((graph.weights, graph.neighbours, graph.offsets), (graph.node_count,) * 2)
    between = (shares.T @ adjacency @ shares).toarray()
    np.fill_diagonal(between, 0)

    shown = between > 0
    total = int(np.triu(shown).sum())
    if total > _UNCLUTTERED_LINKS:
        strongest = np.argsort(np.argsort(-between, kind="stable")) < _LINKS_A_COMMUNITY
        shown &= strongest | strongest.T
    links = [[int(one), int(other), float(between[one, other])] for one, other in np.argwhere(np.triu(shown))]
    return {"count": count, "links": links, "allLinks": total}


def size_bins(sizes: np.ndarray) -> list[list[int]]:
    """Rows of smallest size, largest size and communities. Bins double in width where sizes span a wide range."""
    if not len(sizes):
        return []
    low, high = int(sizes.min()), int(sizes.max())
    if high > 16 * low and high > 4 * _EVEN_BINS:
        edges = 2 ** np.arange(low.bit_length() - 1, high.bit_length() + 1)
    else:
        width = (high - low) // _EVEN_BINS + 1
        edges = np.arange(low, high + width + 1, width)
    return np.column_stack([edges[:-1], edges[1:] - 1, np.histogram(sizes, edges)[0]]).tolist()
