"""The views of many communities at once: the maps and the spread of sizes."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.edge_list import inverse
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.inner_links import InnerLinks, find_memberships
from graphdb_comm.core.kernels import offsets_of

MAPPED_COMMUNITIES = 120
_UNCLUTTERED_LINKS = 100  # a map with no more lines than this shows them all
_LINKS_A_COMMUNITY = 2
_EVEN_BINS = 12

Line = tuple[int, int, float]  # two communities, the lower number first, and the weight between them


def community_map(graph: Graph, cover: Cover, count: int) -> dict[str, Any]:
    """The links among communities `0 .. count - 1`."""
    adjacency = sparse.csr_array((graph.weights, graph.neighbours, graph.offsets), (graph.node_count,) * 2)
    between = _weights_between(adjacency, cover.nodes, cover, np.arange(cover.limit) < count)
    return {"count": count, "links": _lines(between, np.zeros(cover.limit, int)), "allLinks": len(between.data) // 2}


def sibling_lines(graph: Graph, cover: Cover, parents: np.ndarray, above: Cover, inner: InnerLinks) -> list[Line]:
    """The links of each parent's map of its largest children. `inner` are the links inside the parents."""
    by_parent = np.argsort(parents, kind="stable")
    is_mapped = inverse(by_parent) - offsets_of(np.bincount(parents))[parents] < MAPPED_COMMUNITIES
    # A node has a row for each parent that holds it, so that no link joins the children of two.
    rows, row_count = find_memberships(above, cover.nodes, parents[cover.communities]), len(above.communities)
    # Most links lie inside one child and nowhere else, and would only cost time.
    sole = np.where(cover.counts == 1, cover.primary(), -1)[above.nodes]
    position, near, far = inner
    cross = np.flatnonzero((sole[near] != sole[far]) | (sole[near] < 0))
    one_way = sparse.csr_array((graph.weights[position[cross]], (near[cross], far[cross])), (row_count, row_count))
    return _lines(_weights_between(one_way + one_way.T, rows, cover, is_mapped), parents)


def _weights_between(adjacency: Any, rows: np.ndarray, cover: Cover, is_mapped: np.ndarray) -> sparse.coo_array:
    """`rows` gives each membership's row of `adjacency`. A node in several communities counts equally towards each."""
    mapped = is_mapped[cover.communities]
    shares = sparse.csr_array(
        (1 / cover.counts[cover.nodes[mapped]], (rows[mapped], cover.communities[mapped])),
        (adjacency.shape[0], len(is_mapped)),
    )
    between = (shares.T @ (adjacency @ shares)).tocoo()
    apart = between.row != between.col
    return sparse.coo_array((between.data[apart], (between.row[apart], between.col[apart])), between.shape)


def _lines(between: sparse.coo_array, map_of: np.ndarray) -> list[Line]:
    """A crowded map keeps only each community's strongest."""
    order = np.lexsort((between.col, -between.data, between.row))
    one, other, weights = between.row[order], between.col[order], between.data[order]
    is_strong = np.arange(len(one)) - np.searchsorted(one, one) < _LINKS_A_COMMUNITY
    shown = is_strong | (np.bincount(map_of[one])[map_of[one]] <= 2 * _UNCLUTTERED_LINKS)
    pairs, firsts = np.unique(np.sort([one[shown], other[shown]], axis=0), return_index=True, axis=1)
    rounded = [float(f"{weight:.3g}") for weight in weights[shown][firsts].tolist()]
    return list(zip(*pairs.tolist(), rounded, strict=True))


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
