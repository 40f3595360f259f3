import ast
import random
import re

import igraph
import networkx as nx
import numpy as np
import pytest

from graphdb_comm.algorithms.diagnosis import diagnose, noise_in
from graphdb_comm.algorithms.levels import build_levels
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.registry import UNGUIDED
from graphdb_comm.algorithms.triangles import has_few_triangles
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.levels import Levels
from tests.algorithms.array_graphs import as_graph, planted, star
from tests.algorithms.msc_graphs import scaled, union
from tests.algorithms.reference import graph_of, msc_cover

REAL = ["karate", "dolphins", "football", "lesmis", "citeseer", "cora", "politics_uk", "kg_graphrag_carol"]


def warnings_for(graph, algorithm="msc", **options):
    return diagnosed(graph, *Method(algorithm, options).run_with_levels(graph, None, strict=False), algorithm, options)


def diagnosed(graph, cover, levels, algorithm, options):
    return diagnose(graph, cover, algorithm, options, noise_in(graph, cover, levels, options))


def advice_in(warning):
    """Each keyword with its value, which must stand beside the flag of the same name."""
    found = re.findall(r"--([\w-]+) \S+ \((\w+)=(\S+) in Python\)", warning)
    assert all(flag == keyword.replace("_", "-") for flag, keyword, _ in found)
    return {keyword: ast.literal_eval(value) for _, keyword, value in found}


def rewired(network):
    random.seed(0)  # igraph draws from it
    graph = igraph.Graph(list(network.edges))
    graph.rewire(5 * graph.ecount())
    return build_graph(graph.vcount(), *np.array(graph.get_edgelist()).T)


def heavy_groups(linked):
    """Five groups that only the weights show."""
    sources, targets = np.array(nx.gnp_random_graph(100, linked, seed=0).edges).T
    return build_graph(100, sources, targets, np.where(sources % 5 == targets % 5, 9.0, 1.0))


@pytest.mark.parametrize(
    ("graph", "algorithm", "options", "expected"),
    [
        (star(40), "msc", {}, {"max_size"}),
        (heavy_groups(1), "msc", {"resolution": 0.1}, {"resolution", "max_size"}),
        (heavy_groups(1), "cbcd", {}, {"algorithm", "max_size"}),
        (as_graph(nx.karate_club_graph()), "bncsa", {"threshold": 0.3}, {"threshold", "max_size"}),
    ],
)
def test_each_remedy_for_one_giant_community_works(graph, algorithm, options, expected):
    (warning,) = warnings_for(graph, algorithm, **options)
    assert warning.startswith("One community holds")
    assert set(advice_in(warning)) == expected
    for keyword, value in advice_in(warning).items():
        after = warnings_for(graph, **{"algorithm": algorithm, **options, keyword: value})
        assert not any("One community" in text for text in after)


def test_the_remedies_for_a_result_no_better_than_chance_work():
    graph = heavy_groups(0.3)
    assert "weight" in advice_in(*warnings_for(graph.unweighted()))
    assert advice_in(*warnings_for(graph, "cbcd")) == {"algorithm": "msc", "relationship": "TYPE"}
    assert warnings_for(graph) == []


@pytest.mark.parametrize(
    "network",
    [
        lambda: nx.random_geometric_graph(1000, 0.03, seed=1),
        lambda: nx.powerlaw_cluster_graph(600, 3, 0.9, seed=1),
        lambda: planted(1, size=40),
        lambda: planted(1, groups=3, size=50, inside=0.9, outside=0.2),
    ],
    ids=["degree 3", "skewed", "degree 25", "dense"],
)
def test_a_rewired_graph_is_told_from_the_graph_itself(network):
    network = network()
    graph = rewired(network)
    assert "random graph" in warnings_for(graph)[0]
    assert warnings_for(scaled(graph, 1e-9)) == warnings_for(graph)
    assert warnings_for(as_graph(network)) == []


@pytest.mark.parametrize("name", REAL)
def test_real_graphs_get_no_warning_with_or_without_levels(name):
    graph, cover = graph_of(name), msc_cover(name)
    assert diagnosed(graph, cover, build_levels(graph, cover), "msc", {}) == []
    assert diagnosed(graph, cover, Levels(), "msc", {}) == []


def test_levels_that_were_left_out_are_not_held_against_a_result():
    graph = as_graph(nx.ring_of_cliques(10, 6))
    assert diagnosed(graph, cover_from_labels(np.arange(60) // 2), Levels(), "msc", {}) == []


@pytest.mark.parametrize("algorithm", UNGUIDED)
def test_tiny_graphs_and_scattered_crumbs_get_no_warning(algorithm):
    for graph in [union(nx.empty_graph(50)), star(20), union(*[nx.complete_graph(3)] * 200)]:
        assert warnings_for(graph, algorithm) == []


@pytest.mark.parametrize("k", [1, 2])
def test_a_few_camps_that_were_asked_for_get_no_warning(k):
    assert warnings_for(as_graph(nx.ring_of_cliques(100, 3)), k=k) == []


def test_communities_around_chosen_seeds_get_no_warning_for_their_modularity():
    graph, halves = as_graph(nx.ring_of_cliques(2, 50)), cover_from_labels(np.arange(100) % 2)
    assert diagnosed(graph, halves, Levels(), "expansion", {}) != []
    assert diagnosed(graph, halves, Levels(), "expansion", {"seeds": [0, 1]}) == []


@pytest.mark.parametrize("network", [nx.complete_bipartite_graph(5, 5), nx.wheel_graph(10)])
def test_a_graph_without_triangles_is_noticed(network):
    assert has_few_triangles(as_graph(network)) == nx.is_bipartite(network)
