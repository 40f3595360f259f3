"""The share of ids that come back when a graph is deleted and loaded again: `python -m benchmarks.reloads [GRAPH]`.

The graph comes from the folder that GRAPHDB_COMM_DATA names. Nodes go and come in a seeded order, with their links.
"""

from __future__ import annotations

import sys

import numpy as np

from benchmarks.memory_store import MemoryStore
from benchmarks.pages import Rows, markdown
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.graph import Graph
from tests.shared_data import data_graph

LOAD_STEPS = 10


def ids_back(graph: Graph, *, updated: float = 0.0, deletions: int = 1, lost: float = 0.0) -> list[float]:
    """At level 0, and above it. `updated` of the links have come after the full run, and `lost` do not return."""
    rng, count = np.random.default_rng(1), graph.node_count
    order, turn = rng.permutation(graph.edge_count), rng.permutation(count)
    links = list(zip(*(column[order].tolist() for column in graph.links()), strict=True))
    first = int(len(links) * (1 - updated))
    store = MemoryStore(count, links[:first], Method())
    for at in range(first, len(links), len(links) // 50):
        store.apply(links[at : at + len(links) // 50])
    model = store.model
    ids, is_upper = model.ids(model.alive()), model.communities.now.level[model.alive()] > 0
    for step in range(deletions):
        store.apply([(u, v, 0) for u, v, _ in links if min(turn[u], turn[v]) * deletions // count == step], "set")
    returning = links[int(len(links) * lost) :]
    for step in range(LOAD_STEPS):
        store.apply([link for link in returning if max(turn[link[0]], turn[link[1]]) * LOAD_STEPS // count == step])
    is_back = model.rows_of(ids) >= 0
    return [float(is_back[~is_upper].mean()), float(is_back[is_upper].mean())]


def table(graph: Graph) -> Rows:
    yield ["deleted", "level 0", "above"]
    yield ["at once", *ids_back(graph, updated=0.1)]
    yield ["at once, and 1% of the links do not return", *ids_back(graph, lost=0.01)]
    yield ["in ten steps", *ids_back(graph, deletions=10)]
    yield ["in ten steps, after updates", *ids_back(graph, updated=0.1, deletions=10)]


if __name__ == "__main__":
    print(markdown(table(data_graph(sys.argv[1] if sys.argv[1:] else "real/cora")[1])))
