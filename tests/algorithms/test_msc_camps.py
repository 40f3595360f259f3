import networkx as nx
import numpy as np
import pytest

from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.msc.camps import join_camps
from graphdb_comm.core.cover import cover_from_labels
from tests.algorithms.array_graphs import as_graph, groups_of
from tests.algorithms.msc_graphs import same, scaled, union
from tests.algorithms.reference import graph_of


def halved_camps(camps=3):
    """Camps of two ten-cliques with 30 links between them. One link joins each camp to the next."""
    network = nx.disjoint_union_all([nx.complete_graph(10)] * 2 * camps)
    for first in range(0, 20 * camps, 20):
        network.add_edges_from((first + u, first + 10 + (u + step) % 10) for u in range(10) for step in range(3))
    network.add_edges_from((first - 1, first) for first in range(20, 20 * camps, 20))
    return network


def halves(graph):
    return cover_from_labels(np.arange(graph.node_count) // 10)


@pytest.mark.parametrize("factor", [1, 1e-9, 1e9])
def test_halves_that_link_mostly_to_each_other_join(factor):
    graph = scaled(as_graph(halved_camps()), factor)
    assert groups_of(join_camps(graph, halves(graph))) == [set(range(at, at + 20)) for at in (0, 20, 40)]


def test_only_camps_with_an_eligible_part_join():
    graph = as_graph(halved_camps())
    joined = join_camps(graph, halves(graph), eligible=np.arange(6) == 5)
    assert list(map(len, groups_of(joined))) == [10, 10, 10, 10, 20]


def test_a_high_resolution_keeps_the_halves():
    graph = as_graph(halved_camps())
    assert same(join_camps(graph, halves(graph), resolution=2), halves(graph))


@pytest.mark.parametrize(
    "graph",
    [as_graph(halved_camps(1)), union(halved_camps(1), nx.path_graph(2)), as_graph(halved_camps(12))],
    ids=["the whole graph", "nearly the whole graph", "a small share of the graph"],
)
def test_a_pair_that_is_too_large_or_too_small_is_no_camp(graph):
    assert same(join_camps(graph, halves(graph)), halves(graph))


def test_halves_that_are_linked_no_more_than_by_chance_stay_apart():
    graph = as_graph(halved_camps(2))
    assert same(join_camps(graph, halves(graph)), halves(graph))


def test_groups_that_link_evenly_to_all_others_stay_apart():
    graph = as_graph(nx.planted_partition_graph(3, 10, 1.0, 0.3, seed=1))
    assert same(join_camps(graph, halves(graph)), halves(graph))


def test_triangles_that_only_share_a_node_stay_apart():
    graph = as_graph(nx.Graph((first + u, first + v) for first in (0, 2, 4) for u, v in [(0, 1), (0, 2), (1, 2)]))
    assert groups_of(msc.detect(graph)) == [{0, 1, 2}, {2, 3, 4}, {4, 5, 6}]


@pytest.mark.parametrize("name", ["n1000_g0", "n1000_g50", "n5000_g20_om4"])
def test_lfr_graphs_have_no_camps(name):
    graph = graph_of(name)
    cover = msc.calibrated(graph)
    assert same(join_camps(graph, cover), cover)
