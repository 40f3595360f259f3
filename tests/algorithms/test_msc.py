from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.calibration import Calibration, calibrate, split_disconnected
from graphdb_comm.algorithms.calibration.mutable_cover import MOST_COMMUNITIES
from graphdb_comm.algorithms.msc import basics
from graphdb_comm.algorithms.msc.leaning import leaning_of
from graphdb_comm.algorithms.msc.marking import marked_links
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.ordering import numbered, rising, stable_order
from tests.algorithms import plain_msc
from tests.algorithms.array_graphs import as_graph, cliques_on_a_hub, groups_of, on_growing_regions, small_graphs, star
from tests.algorithms.msc_graphs import assert_sound, random_graph, same, scaled
from tests.algorithms.plain_msc import communities_of, links_of
from tests.algorithms.reference import LEEWAY, graph_and_truth, graph_of, msc_cover

# ONMI.
LFR = {
    **{f"n1000_g{10 * step}": onmi for step, onmi in enumerate([1.000, 1.000, 0.999, 0.991, 0.999, 0.987])},
    **{f"n5000_g{10 * step}": onmi for step, onmi in enumerate([1.000, 0.999, 0.998, 0.994, 0.997, 0.996])},
    "n5000_g20_mu30": 0.993,
    "n5000_g20_om4": 0.947,
    "n100000_g10": 0.999,
}

# EQ and ONMI.
REAL = {
    "karate": (0.391, 0.479),
    "dolphins": (0.493, 0.329),
    "football": (0.599, 0.770),
    "polbooks": (0.517, 0.403),
    "polblogs_giant": (0.427, 0.598),
    "primary_school": (0.670, 0.690),
    "high_school_2012": (0.704, 0.374),
    "email_eu_core": (0.385, 0.393),
}


def assert_plain(graph, resolution=1):
    links, built = links_of(graph), msc.build(graph, graph.degree > 0, graph.volume)
    assert communities_of(built) == plain_msc.build(links, set(links))
    assert communities_of(calibrate(graph, built, resolution=float(resolution))) == plain_msc.detect(links, resolution)


def weighted_clique(size):
    sources, targets = np.triu_indices(size, 1)
    return build_graph(size, sources, targets, np.random.default_rng(size).integers(1, 50, len(sources)))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_kernels_match_the_plain_version_on_random_graphs(seed, weighted):
    assert_plain(random_graph(seed, weighted))


@pytest.mark.parametrize("resolution", [Fraction(3, 10), Fraction(1, 2), 2], ids=str)
@pytest.mark.parametrize("seed", [0, 3])
def test_kernels_match_the_plain_version_at_other_resolutions(seed, resolution):
    assert_plain(random_graph(seed, weighted=seed < 2), resolution)


@pytest.mark.parametrize("weighted", [False, True])
def test_kernels_match_the_plain_version_on_the_atlas(weighted):
    random = np.random.default_rng(1)
    for network in small_graphs(12):
        network = network.copy()
        if weighted:
            nx.set_edge_attributes(network, {edge: random.integers(1, 4) for edge in network.edges}, "weight")
        assert_plain(as_graph(network))


@pytest.mark.parametrize("name", ["karate", "dolphins", "football", "polbooks", "lesmis"])
def test_kernels_match_the_plain_version_on_real_graphs(name):
    assert_plain(graph_of(name))


def test_kernels_match_the_plain_version_where_a_node_has_too_many_core_links():
    graph = weighted_clique(90)
    links = links_of(graph)
    leans = plain_msc.leaning(links)
    nodes, positions = marked_links(graph, leaning_of(graph), graph.degree > 0)
    found = set(map(frozenset, zip(nodes.tolist(), graph.neighbours[positions].tolist(), strict=True)))
    assert found == set(map(frozenset, plain_msc.marked_links(links, leans, set(links))))
    assert len(found) < sum(u in leans[v] for u in links for v in leans[u]) / 2


@pytest.mark.parametrize("weighted", [False, True])
def test_kernels_match_the_plain_version_where_a_hubs_row_is_searched(weighted):
    network = nx.disjoint_union(nx.gnm_random_graph(120, 150, seed=3), nx.empty_graph(1))
    network.add_edges_from((120, node) for node in range(100))
    if weighted:
        nx.set_edge_attributes(network, {(u, v): 1 + (u * v + u + v) % 4 for u, v in network.edges}, "weight")
    assert_plain(as_graph(network))


@pytest.mark.parametrize("most_at_once", [1, 40, 400])
@pytest.mark.parametrize("seed", range(6))
def test_basics_made_in_batches_give_the_same_communities(seed, most_at_once, monkeypatch):
    graph = weighted_clique(40) if seed == 0 else random_graph(seed, weighted=seed % 2 == 1)
    expected = communities_of(msc.build(graph, graph.degree > 0, graph.volume))
    monkeypatch.setattr(basics, "MOST_AT_ONCE", most_at_once)
    assert communities_of(msc.build(graph, graph.degree > 0, graph.volume)) == expected


@pytest.mark.parametrize("seed", range(8))
def test_building_from_some_nodes_matches_the_plain_version(seed):
    graph = random_graph(seed, weighted=True)
    active = np.random.default_rng(seed).random(graph.node_count) < 0.3
    expected = plain_msc.build(links_of(graph), set(np.flatnonzero(active).tolist()))
    assert communities_of(msc.build(graph, active, graph.volume)) == expected


@pytest.mark.parametrize("overlap", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_calibrating_any_cover_matches_the_plain_version(seed, overlap):
    graph = random_graph(seed, weighted=True)
    cover = cover_from_labels(np.random.default_rng(seed).integers(-1, 30, graph.node_count))
    nodes, may_go = np.arange(0, graph.node_count, 2), np.arange(20)
    found = Calibration(graph, cover, overlap=overlap)
    found.run(nodes, may_go)
    expected = plain_msc.Calibration(links_of(graph), communities_of(cover), overlap=overlap)
    expected.run(nodes.tolist(), may_go.tolist())
    assert communities_of(found.mutable.cover()) == expected.held


def test_settling_on_a_region_reads_little_and_gives_what_the_whole_graph_does():
    graph = as_graph(nx.ring_of_cliques(30, 5))
    labels = np.arange(150) // 5
    labels[[7, 80]] = 20, 3
    cover, start = cover_from_labels(labels), np.array([7, 80])

    def settle(region, loaded, wanted):
        volume = cover.volumes(graph.strength)
        calibration = Calibration(region, cover, volume=volume, total_volume=graph.volume, loaded=loaded, wanted=wanted)
        calibration.settle(start)
        return calibration.mutable.cover()

    settled, loaded = on_growing_regions(graph, start, settle)
    assert same(settled, cover_from_labels(np.arange(150) // 5))
    assert loaded.sum() <= 12


def test_a_star_is_one_community():
    assert groups_of(msc.detect(star(12))) == [set(range(13))]


def test_two_triangles_both_hold_the_node_that_they_share():
    graph = as_graph(nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)]))
    assert groups_of(msc.detect(graph)) == [{0, 1, 2}, {2, 3, 4}]


def test_a_ring_of_cliques_is_its_cliques():
    groups = groups_of(msc.detect(as_graph(nx.ring_of_cliques(30, 5))))
    assert groups == [set(range(first, first + 5)) for first in range(0, 150, 5)]


def test_two_stars_joined_at_their_centres_are_two():
    network = nx.disjoint_union(nx.star_graph(8), nx.star_graph(8))
    network.add_edge(0, 9)
    assert groups_of(msc.detect(as_graph(network))) == [set(range(9)), set(range(9, 18))]


def assert_cliques_apart(cover, count):
    """The five-cliques that come before the hub are a community each."""
    labels = cover.primary()[:-1].reshape(count, 5)
    assert cover.limit == len(np.unique(labels)) == count
    assert (labels == labels[:, :1]).all()
    assert (cover.counts[:-1] == 1).all()


@pytest.mark.parametrize("count", [6, 20_000])
def test_cliques_tied_to_a_hub_stay_apart(count):
    assert_cliques_apart(msc.detect(cliques_on_a_hub(count)), count)


def test_cliques_stay_apart_when_a_hub_belongs_in_more_of_them_than_it_has_room_for():
    members = np.arange(100_000)
    sources, targets = (np.add.outer(members[::5], ends).ravel() for ends in np.triu_indices(5, 1))
    cover = msc.detect(build_graph(100_001, np.append(sources, members), np.append(targets, members * 0 + 100_000)))
    assert_cliques_apart(cover, 20_000)
    assert cover.counts[-1] == MOST_COMMUNITIES


def test_a_star_with_many_rays_is_one_community():
    assert msc.detect(star(200_000)).sizes().tolist() == [200_001]


def test_three_linked_hubs_with_the_same_neighbours_are_one_community():
    rest = np.arange(3, 100_003)
    sources, targets = np.append([0, 0, 1], np.repeat([0, 1, 2], len(rest))), np.append([1, 2, 2], np.tile(rest, 3))
    assert msc.detect(build_graph(100_003, sources, targets)).sizes().tolist() == [100_003]


def test_a_large_weighted_clique_falls_into_its_heavy_blocks():
    sources, targets = np.triu_indices(600, 1)
    weights = np.random.default_rng(0).random(len(sources)) + 0.01 + 10 * (sources % 4 == targets % 4)
    groups = groups_of(msc.detect(build_graph(600, sources, targets, weights)))
    assert groups == [set(range(first, 600, 4)) for first in range(4)]


def test_a_large_clique_with_random_weights_is_covered_with_little_overlap():
    graph = weighted_clique(400)
    cover = msc.detect(graph)
    assert cover.counts.min() == 1
    assert cover.counts.mean() < 2
    assert metrics.overlapping_modularity(graph, cover) >= 0


@pytest.mark.parametrize("factor", [1e-9, 0.1, 1e9])
@pytest.mark.parametrize("seed", range(8))
def test_the_unit_of_the_weights_changes_nothing(seed, factor):
    graph = random_graph(seed, weighted=seed < 4)
    assert same(msc.detect(scaled(graph, factor)), msc.detect(graph))


@pytest.mark.parametrize("name", LFR)
def test_accuracy_on_lfr_graphs(name):
    cover, truth = msc_cover(name), graph_and_truth(name)[1]
    assert metrics.onmi(cover, truth) >= LFR[name] - LEEWAY
    assert abs(cover.limit - truth.limit) <= 2


@pytest.mark.parametrize("name", REAL)
def test_fit_and_accuracy_on_real_graphs(name):
    (graph, truth), cover = graph_and_truth(name), msc_cover(name)
    eq, onmi = REAL[name]
    assert metrics.overlapping_modularity(graph, cover) >= eq - LEEWAY
    assert metrics.onmi(cover, truth) >= onmi - LEEWAY
    assert_sound(graph, cover)


def test_the_known_groups_of_dblp_are_found():
    (graph, truth), cover = graph_and_truth("com_dblp"), msc_cover("com_dblp")
    assert metrics.best_match_f1(cover, truth) >= 0.674 - LEEWAY
    assert metrics.overlapping_modularity(graph, cover) >= 0.595 - LEEWAY
    assert split_disconnected(graph, cover).limit == cover.limit


@pytest.mark.parametrize(("resolution", "about"), [(2, 120), (1, 54), (0.5, 9), (0.3, 4)])
def test_resolution_sets_how_many_communities_there_are(resolution, about):
    graph = graph_of("email")
    cover = msc.detect(graph, resolution=resolution)
    assert cover.limit == pytest.approx(about, rel=0.2, abs=2)
    assert_sound(graph, cover)


@pytest.mark.parametrize("largest", [10, 2**62])
def test_stable_order_holds_for_keys_of_any_size(largest):
    keys = largest - np.random.default_rng(0).integers(0, 10, 1000)
    assert stable_order(keys).tolist() == sorted(range(1000), key=keys.__getitem__)
    for values in (keys, keys.reshape(-1, 2) - largest // 2, keys[:0]):
        for own, numpys in zip(numbered(values), np.unique(values, return_inverse=True), strict=True):
            assert own.ravel().tolist() == numpys.ravel().tolist()


def test_values_that_differ_by_rounding_alone_rise_by_number():
    assert rising(np.array([4, 2, 0, 1]), np.array([0.1 + 0.2, 0.4, 0.3, 0.0, 0.2])).tolist() == [4, 0, 2, 1]
