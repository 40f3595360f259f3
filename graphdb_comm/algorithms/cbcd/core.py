"""The core: the nodes of high degree, split into the first communities."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.cbcd.girvan_newman import girvan_newman
from graphdb_comm.algorithms.common_neighbours import common_counts
from graphdb_comm.algorithms.louvain import louvain, louvain_into
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.errors import InputError

GIRVAN_NEWMAN_WORK = 500_000_000  # nodes times links squared
SMALLEST_COMPONENT = 0.01  # of the core; a smaller piece of it takes none of the k places


def split_core(graph: Graph, min_degree: int | None, k: int | None) -> np.ndarray:
    """Each node's first community, the largest numbered 0, or -1 for those that join later."""
    degree = graph.degree
    if min_degree is not None and min_degree > degree.max():
        raise InputError(f"min_degree={min_degree} leaves no core: the highest degree is {degree.max()}. Lower it.")
    in_core = degree >= (np.median(degree[degree > 0]) if min_degree is None else max(min_degree, 1))
    nodes, core = _core_graph(graph, in_core)

    if k is None:
        parts = louvain(core, 1 / (core.volume or 1))
        if min_degree is None:
            # A lone member never leaves its community, and half of a graph holds many that deserve none.
            parts[np.bincount(parts)[parts] == 1] = -1
    else:
        component = components(core)
        share = np.bincount(component)[component] / len(nodes)
        if share.min() < SMALLEST_COMPONENT <= share.max():
            in_core[nodes[share < SMALLEST_COMPONENT]] = False
            nodes, core = _core_graph(graph, in_core)
        if core.node_count * core.edge_count**2 <= GIRVAN_NEWMAN_WORK:
            parts = girvan_newman(core, k)
        else:
            parts = louvain_into(core, k)

    labels = np.full(graph.node_count, -1, np.int32)
    labels[nodes] = cover_from_labels(parts).by_size().primary()
    return labels if k is None else np.where(labels < k, labels, -1)


def _core_graph(graph: Graph, in_core: np.ndarray) -> tuple[np.ndarray, Graph]:
    """The core's nodes and its graph, a link weighing the Jaccard similarity of its ends' closed neighbourhoods."""
    degree, nodes = graph.degree.astype(np.int32), np.flatnonzero(in_core)
    sources = np.repeat(np.arange(graph.node_count, dtype=np.int32), degree)
    links = (sources < graph.neighbours) & in_core[sources] & in_core[graph.neighbours]
    sources, targets, shared = sources[links], graph.neighbours[links], common_counts(graph, in_core)[links] + 2
    similarity = shared / (degree[sources] + degree[targets] + 2 - shared)
    number = np.cumsum(in_core, dtype=np.int32) - 1
    sources, targets = number[sources], number[targets]
    return nodes, build_graph(len(nodes), sources, targets, similarity)
