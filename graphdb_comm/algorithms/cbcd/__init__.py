"""CBCD: split the high-degree core, then let the other nodes join outward from it (Zhang and Jiang).

Departures from the paper:
- The core includes nodes of degree exactly `min_degree`. The paper says "above", but its core sizes include them.
- Without `k`, or where the core is large, Louvain splits it. Users rarely know `k`, and Girvan-Newman is slow.
- Components with under 1% of the core take none of the `k` places, since fragments would use them all up.
"""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.cbcd.core import split_core
from graphdb_comm.algorithms.cbcd.joining import Joining
from graphdb_comm.algorithms.dividing import divide_into
from graphdb_comm.core.cover import Cover, cover_from_labels
from graphdb_comm.core.graph import Graph
from graphdb_comm.runtime.progress import log


def detect(
    graph: Graph, *, min_degree: int | None = None, k: int | None = None, known: np.ndarray | None = None
) -> Cover:
    """Disjoint communities that hold every linked node. `graph` is unweighted.

    `known` gives each node's community, or -1, and takes the place of the core. Known nodes never move, and
    community i of the result is known label i.
    """
    if graph.edge_count == 0:
        return cover_from_labels(np.full(graph.node_count, -1))
    if known is None:
        labels, fixed = split_core(graph, min_degree, k), np.zeros(graph.node_count, np.bool_)
        limit = labels.max() + 1
    else:
        labels, fixed, limit = np.where(graph.degree > 0, known, -1), known >= 0, known.max() + 1
    joining = Joining(graph, labels, np.bincount(labels[labels >= 0], minlength=limit), fixed)

    order = _by_falling_degree(graph, np.flatnonzero(graph.degree))
    joining.visit(order[labels[order] < 0])
    joining.settle(order)

    cover = cover_from_labels(joining.labels)
    if k is not None and known is None:
        cover = divide_into(graph, cover, k)
        _warn_unless_reached(k, int(np.count_nonzero(cover.sizes())))
    return cover


def update(
    graph: Graph,
    labels: np.ndarray,
    sizes: np.ndarray,
    fixed: np.ndarray,
    touched: np.ndarray,
    loaded: np.ndarray,
    wanted: np.ndarray,
) -> np.ndarray:
    """The labels after the links of the `touched` nodes changed. A new community is numbered from `len(sizes)` up.

    `graph` may be a region of a larger graph, in which only `loaded` nodes have their full row, while `sizes`
    counts all members. Every other row that the result depends on is marked in `wanted`, the one argument that
    is changed. With none marked, the result is that on the whole graph.
    """
    joining = Joining(graph, labels, sizes, fixed, loaded, wanted)
    nodes = np.union1d(touched.astype(np.int64), np.flatnonzero((labels < 0) & (graph.degree > 0)))
    joining.release(nodes[(graph.degree[nodes] == 0) & loaded[nodes]])
    # A lone member always scores highest where it is, so it is placed afresh.
    placed = nodes[(joining.labels[nodes] >= 0) & loaded[nodes] & ~fixed[nodes]]
    joining.release(placed[joining.sizes[labels[placed]] == 1])
    joining.visit(_by_falling_degree(graph, nodes), live=True)
    return joining.labels


def _by_falling_degree(graph: Graph, nodes: np.ndarray) -> np.ndarray:
    return nodes[np.argsort(-graph.degree[nodes], kind="stable")].astype(np.int32)


def _warn_unless_reached(k: int, found: int) -> None:
    if found < k:
        log.warning("CBCD found %d communities, not k=%d: the graph has no more linked nodes.", found, k)
    elif found > k:
        log.warning("CBCD found %d communities, not k=%d: each component apart from the core is one more.", found, k)
