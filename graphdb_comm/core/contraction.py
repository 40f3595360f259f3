"""The graph of a partition's parts."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import Graph
from graphdb_comm.core.indexing import natural, prefetch, span
from graphdb_comm.core.kernels import kernel, offsets_of, sum_by
from graphdb_comm.core.ordering import stable_order


def contracted(graph: Graph, labels: np.ndarray, count: int) -> Graph:
    """A node for each of `count` parts, whose strength still counts the links inside it. Label -1 is in no part."""
    labels = labels.astype(np.int32, copy=False)
    nodes = stable_order(labels + np.int64(1))[np.count_nonzero(labels < 0) :]
    lengths = np.zeros(count, np.int64)
    _sum_links(graph, labels, nodes, lengths, np.empty(0, np.int32), np.empty(0))
    offsets = offsets_of(lengths)
    neighbours, weights = np.empty(offsets[-1], np.int32), np.zeros(offsets[-1])
    _sum_links(graph, labels, nodes, offsets[:-1].copy(), neighbours, weights)
    return Graph(offsets, neighbours, weights, sum_by(labels + 1, graph.strength, count + 1)[1:])


@kernel
def _sum_links(
    graph: Graph, labels: np.ndarray, nodes: np.ndarray, ends: np.ndarray, parts: np.ndarray, sums: np.ndarray
) -> None:
    """w(C, D) = Σ w(u, v) over u in C and v in D. With no room for the rows, it only counts them into `ends`.

    `nodes` come by rising part, and each part is written into its neighbours' rows, which sorts those.
    """
    offsets, neighbours, weights, _ = graph
    latest = np.zeros(len(ends), np.int32)  # the last part in each row, from 1
    for index in range(len(nodes)):
        prefetch(offsets, nodes[min(index + 8, len(nodes) - 1)])
        soon = offsets[nodes[min(index + 4, len(nodes) - 1)]]
        prefetch(neighbours, soon)
        prefetch(weights, soon)
        node = natural(nodes[index])
        part = labels[node]
        for at in span(offsets[node], offsets[node + 1]):
            label = labels[natural(neighbours[at])]
            if label != part and label >= 0:
                other = natural(label)
                ends[other] += latest[other] <= part
                latest[other] = part + 1
                if len(sums):
                    parts[natural(ends[other] - 1)] = part
                    sums[natural(ends[other] - 1)] += weights[at]
