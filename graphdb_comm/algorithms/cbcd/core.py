"""The core: the nodes of high degree, split into the first communities."""

from __future__ import annotations

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.cbcd.girvan_newman import girvan_newman
from graphdb_comm.algorithms.louvain import louvain, louvain_into
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.indexing import natural, span
from graphdb_comm.core.kernels import kernel, over_ranges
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
    similarity = np.zeros(len(graph.neighbours))
    over_ranges(lambda first, stop: _similarities(graph, in_core, similarity, first, stop), graph.offsets)
    links, nodes = np.flatnonzero(similarity), np.flatnonzero(in_core)
    number = np.cumsum(in_core, dtype=np.int32) - 1
    sources, targets = np.repeat(number, graph.degree)[links], number[graph.neighbours[links]]
    return nodes, build_graph(len(nodes), sources, targets, similarity[links])


@kernel
def _similarities(graph: Graph, in_core: np.ndarray, similarity: np.ndarray, first: int, stop: int) -> None:
    """Fill in each core link at its end of higher degree, so that only the shorter row is scanned."""
    offsets, neighbours, _, _ = graph
    in_row = np.zeros(len(in_core), np.bool_)
    for node in range(first, stop):
        if not in_core[node]:
            continue
        degree = offsets[node + 1] - offsets[node]
        for at in range(offsets[node], offsets[node + 1]):
            in_row[neighbours[at]] = True
        for at in range(offsets[node], offsets[node + 1]):
            other = neighbours[at]
            other_degree = offsets[other + 1] - offsets[other]
            if in_core[other] and (other_degree < degree or (other_degree == degree and other < node)):
                common = 2
                for far in span(offsets[other], offsets[other + 1]):
                    common += in_row[natural(neighbours[far])]
                similarity[at] = common / (degree + other_degree + 2 - common)
        for at in range(offsets[node], offsets[node + 1]):
            in_row[neighbours[at]] = False
