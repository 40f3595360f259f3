import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm import metrics
from graphdb_comm.algorithms import expansion
from graphdb_comm.algorithms.expansion import closeness
from graphdb_comm.algorithms.expansion.leftovers import place_leftovers
from graphdb_comm.algorithms.expansion.merging import merge_similar
from graphdb_comm.core.cover import cover_from_labels, cover_from_pairs
from graphdb_comm.core.graph import build_graph
from tests.algorithms.array_graphs import (
    REAL,
    as_graph,
    cliques_on_a_hub,
    groups_of,
    on_growing_regions,
    planted,
    small_graphs,
    star,
)
from tests.algorithms.reference import LEEWAY, graph_and_truth, graph_of, names_and_graph

# ONMI.
REFERENCE = [
    ("karate", 0.740),
    ("dolphins", 0.865),
    ("football", 0.744),
    ("polbooks", 0.452),
    ("polblogs_giant", 0.681),
    ("email_eu_core", 0.272),
    ("n1000_g0", 1.0),
    ("n1000_g20", 0.939),
    ("n1000_g50", 0.919),
]


def weighted(network, seed, scale=1.0):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(network, {link: int(rng.integers(1, 4)) * scale for link in network.edges}, "weight")
    return network


def around(graph, seed, **options):
    loaded = np.ones(graph.node_count, bool)
    return expansion.grow_around(graph, seed, graph.volume, loaded, ~loaded, **options).tolist()


def around_by_regions(graph, seed):
    return on_growing_regions(
        graph, [], lambda region, loaded, wanted: expansion.grow_around(region, seed, graph.volume, loaded, wanted)
    )


def plain_growth(network, seed, patience=3, max_size=1000, resolution=1.0):
    weights = nx.to_numpy_array(network, sorted(network))

    def volume(nodes):
        return weights[list(nodes)].sum()

    def fitness(nodes, exponent=resolution):
        return weights[np.ix_(nodes, nodes)].sum() / volume(nodes) ** exponent

    members = best = [seed]
    while len(members) < min(max_size, len(best) + patience) and (rim := sorted(nx.node_boundary(network, members))):
        members = max(([*members, node] for node in rim), key=fitness)
        best = max(best, members, key=fitness)
    if len(members) == max_size or volume(best) > 0.8 * volume(network):
        steps = (members[:size] for size in range(2, len(members) + 1))
        return max(steps, key=lambda nodes: fitness(nodes, 1) - volume(nodes) / volume(network))
    return best


@pytest.mark.parametrize(("name", "reference"), REFERENCE)
def test_accuracy(name, reference):
    graph, truth = graph_and_truth(name)
    assert metrics.onmi(expansion.detect(graph), truth) >= reference - LEEWAY


@pytest.mark.parametrize(("name", "in_both"), [("karate", [3, 9, 10, 31]), ("dolphins", ["Oscar", "PL", "SN89"])])
def test_two_camps_and_who_is_in_both(name, in_both):
    names, graph = names_and_graph(name)
    cover = expansion.detect(graph)
    assert len(groups_of(cover)) == 2
    assert names[cover.counts == 2].tolist() == in_both


@pytest.mark.parametrize("name", REAL)
def test_no_community_swallows_a_real_graph(name):
    graph = graph_of(name)
    assert expansion.detect(graph).sizes().max() <= 0.8 * graph.node_count


@pytest.mark.parametrize(
    "options", [{}, {"patience": 1}, {"patience": 40}, {"max_size": 6}, {"resolution": 0.7}, {"resolution": 1.6}]
)
def test_growth_matches_a_plain_version(options):
    network = weighted(planted(0, groups=4, size=9, inside=0.6, outside=0.08), 0)
    for seed in range(0, 36, 7):
        assert around(as_graph(network), seed, **options) == plain_growth(network, seed, **options)


@pytest.mark.parametrize("scale", [1e-9, 0.1, 1e9])
@pytest.mark.parametrize("options", [{}, {"resolution": 1.3}, {"seeds": np.array([0, 20, 40]), "beta": 0.25}])
def test_the_unit_of_the_weights_changes_nothing(scale, options):
    for seed in range(5):
        plain, scaled = (expansion.detect(as_graph(weighted(planted(seed), 0, by)), **options) for by in (1, scale))
        assert all(map(np.array_equal, plain, scaled))


def test_communities_are_listed_by_the_weight_that_they_hold():
    network = weighted(planted(0, outside=0.08), 0)
    cover = expansion.detect(as_graph(network))
    assert cover.counts.max() > 1
    for node in network:
        own = cover.communities[cover.nodes == node]
        pulls = [nx.cut_size(network, [node], cover.nodes[cover.communities == number], "weight") for number in own]
        assert pulls == sorted(pulls, reverse=True)


def test_exact_closeness_matches_networkx():
    network = nx.disjoint_union_all([nx.empty_graph(1), nx.path_graph(70), planted(0, groups=10), nx.cycle_graph(3)])
    expected = np.array(list(nx.closeness_centrality(network).values())) * (len(network) - 1)
    assert closeness.closeness(as_graph(network)) == pytest.approx(expected)


def test_sampled_closeness_is_near_the_exact_one(monkeypatch):
    graph = as_graph(nx.disjoint_union(nx.powerlaw_cluster_graph(2000, 2, 0.5, seed=0), nx.path_graph(9)))
    exact = closeness.closeness(graph)
    monkeypatch.setattr(closeness, "EXACT_WORK", 0)
    sampled = closeness.closeness(graph)
    assert 0 < np.abs(sampled / exact - 1).max() < 0.1
    assert sampled[2000:].tolist() == exact[2000:].tolist()


@pytest.mark.parametrize(("beta", "joins"), [(0.3, [0, 1]), (0.5, [1]), (0.9, [1])])
def test_a_leftover_joins_by_beta_or_else_where_it_is_held_most(beta, joins):
    graph = build_graph(7, np.array([0, 1, 2, 4]), np.array([2, 2, 3, 5]), np.array([3.0, 6.0, 1.0, 1.0]))
    cover = place_leftovers(graph, cover_from_labels(np.array([0, 1, -1, -1, -1, -1, -1])), beta)
    held = [cover.communities[cover.nodes == node].tolist() for node in range(7)]
    assert held == [[0], [1], joins, joins, [2], [2], []]


def test_what_given_seeds_leave_over_grows_from_the_usual_ones():
    network = nx.ring_of_cliques(6, 6)
    network.add_node(36)
    groups = gdc.detect(network, "expansion", seeds=[20, 2, 2, 36]).to_sets()
    assert sorted(map(sorted, groups)) == [list(range(first, first + 6)) for first in range(0, 36, 6)]


def test_given_seeds_grow_first():
    path, none = nx.path_graph(30), np.zeros(30, np.bool_)
    usual, differs = gdc.detect(path, "expansion", resolution=1.5, theta=1).to_sets(), False
    for seed in range(0, 30, 4):
        own = set(expansion.grow_around(as_graph(path), seed, 58, ~none, none.copy(), resolution=1.5).tolist())
        assert own in gdc.detect(path, "expansion", seeds=[seed], resolution=1.5, theta=1).to_sets()
        differs |= own not in usual
    assert differs


@pytest.mark.parametrize("theta", [0.3, 0.5, 0.8, 1.0])
@pytest.mark.parametrize("seed", range(5))
def test_merging_matches_a_plain_version(seed, theta):
    rng = np.random.default_rng(seed)
    groups = [set(range(first, first + rng.integers(10, 16))) for first in rng.integers(0, 40, 25)]
    pairs = np.array([(node, number) for number, group in enumerate(groups) for node in group])
    while len(groups) > 1:
        jaccard = {
            (left, right): len(groups[left] & groups[right]) / len(groups[left] | groups[right])
            for left, right in itertools.combinations(range(len(groups)), 2)
        }
        left, right = max(jaccard, key=jaccard.get)
        if jaccard[left, right] < theta:
            break
        groups[left] |= groups.pop(right)
    assert groups_of(merge_similar(cover_from_pairs(60, *pairs.T), theta)) == groups


@pytest.mark.parametrize("options", [{}, {"max_size": 2}, {"max_size": 3, "theta": 0.1}, {"seeds": np.array([0])}])
def test_small_graphs_are_covered_by_connected_communities(options):
    for network in small_graphs(40)[1:]:
        graph = as_graph(network)
        cover = expansion.detect(graph, **options)
        assert ((cover.counts > 0) == (graph.degree > 0)).all()
        assert all(nx.is_connected(network.subgraph(group)) for group in groups_of(cover))


def test_hubs():
    assert expansion.detect(star(100_000)).sizes().tolist() == [100_001]
    assert Counter(expansion.detect(cliques_on_a_hub(20_000)).sizes().tolist()) == {5: 19_999, 6: 1}


def test_a_long_path_is_cut_into_stretches():
    cover = expansion.detect(as_graph(nx.path_graph(4000)))
    assert cover.sizes().max() <= 1000
    assert len(cover.communities) < 4000 + 1000  # no stretch is traced twice


def test_the_size_limit_makes_room_for_a_large_clique():
    sources, targets = np.triu_indices(1100, 1)
    graph = build_graph(2200, np.r_[sources, sources + 1100, 0], np.r_[targets, targets + 1100, 1100])
    assert expansion.detect(graph).sizes().tolist() == [1100, 1100]


def test_nothing_grows_around_a_node_without_links():
    assert around(as_graph(nx.empty_graph(2)), 1) == []


def test_a_region_gives_the_growth_of_the_whole_graph():
    graph = as_graph(weighted(planted(0, groups=40, outside=0.003), 0))
    for seed in range(0, 600, 50):
        members, loaded = around_by_regions(graph, seed)
        assert members.tolist() == around(graph, seed)
        assert loaded.mean() < 0.2
