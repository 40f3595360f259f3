"""Graphs and covers for the tests of CBCD, BNCSA and expansion."""

from functools import cache

import networkx as nx
import numpy as np

from graphdb_comm.core.graph import build_graph

REAL = ["ca_grqc", "ca_hepph", "cora", "ego_facebook", "email_enron", "email_eu_core"]


_atlas = cache(nx.graph_atlas_g)


def as_graph(network):
    """The nodes of `network` are 0 to n - 1."""
    rows = np.array(list(network.edges(data="weight", default=1.0))).reshape(-1, 3)
    return build_graph(len(network), rows[:, 0], rows[:, 1], rows[:, 2])


def groups_of(cover):
    """Each community's members, by rising community number."""
    nodes = cover.nodes
    return [set(nodes[cover.communities == number].tolist()) for number in np.unique(cover.communities)]


def planted(seed, groups=6, size=15, inside=0.45, outside=0.04):
    return nx.planted_partition_graph(groups, size, inside, outside, seed=seed)


def small_graphs(step):
    """Every graph of up to five nodes, and one in `step` of those with six or seven."""
    atlas = _atlas()
    return atlas[:53] + atlas[53::step]


def star(rays):
    return build_graph(rays + 1, np.zeros(rays), np.arange(rays) + 1)


def cliques_on_a_hub(count):
    """Five-cliques, each with one link to the last node."""
    firsts = np.arange(count) * 5
    sources, targets = (np.add.outer(firsts, ends).ravel() for ends in np.triu_indices(5, 1))
    return build_graph(5 * count + 1, np.append(sources, firsts), np.append(targets, np.full(count, 5 * count)))


def region_of(graph, loaded):
    """The links of the loaded nodes."""
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    seen = (sources < graph.neighbours) & (loaded[sources] | loaded[graph.neighbours])
    return build_graph(graph.node_count, sources[seen], graph.neighbours[seen], graph.weights[seen])


def on_growing_regions(graph, start, run):
    """Call `run(region, loaded, wanted)`, loading what it wants until it is content. Give its result and `loaded`."""
    loaded = np.isin(np.arange(graph.node_count), start)
    while True:
        wanted = np.zeros(graph.node_count, bool)
        result = run(region_of(graph, loaded)._replace(strength=graph.strength), loaded, wanted)
        if not wanted.any():
            return result, loaded
        assert not (wanted & loaded).any()
        loaded |= wanted
