"""Graphs and checks for the tests of MSC."""

import networkx as nx
import numpy as np

from graphdb_comm.core.graph import build_graph
from tests.algorithms.array_graphs import as_graph, groups_of, planted


def random_graph(seed, weighted):
    """By turns planted groups, a sparse graph in pieces, one with hubs, and a geometric one. Weights often tie."""
    network = [
        lambda: planted(seed, inside=0.4, outside=0.05),
        lambda: nx.gnm_random_graph(70, 60 + 3 * (seed % 50), seed=seed),
        lambda: nx.powerlaw_cluster_graph(120, 1 + seed % 3, 0.6, seed=seed),
        lambda: nx.random_geometric_graph(120, 0.15, seed=seed),
    ][seed % 4]()
    sources, targets = np.array(network.edges).T
    weights = np.random.default_rng(seed).integers(1, 6, len(sources)) if weighted else None
    return build_graph(len(network), sources, targets, weights)


def union(*networks):
    return as_graph(nx.disjoint_union_all(networks))


def scaled(graph, factor):
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    once = sources < graph.neighbours
    return build_graph(graph.node_count, sources[once], graph.neighbours[once], graph.weights[once] * factor)


def same(cover, other):
    return np.array_equal(cover.offsets, other.offsets) and np.array_equal(cover.communities, other.communities)


def assert_sound(graph, cover):
    """Just the linked nodes are placed, none twice in one community, and every community is connected."""
    assert np.array_equal(cover.counts > 0, graph.degree > 0)
    groups = groups_of(cover)
    assert sum(map(len, groups)) == len(cover.communities)
    rows = np.split(graph.neighbours, graph.offsets[1:-1])
    for unreached in groups:
        reached = [unreached.pop()]
        for node in reached:
            near = unreached.intersection(rows[node].tolist())
            unreached -= near
            reached += near
        assert not unreached
