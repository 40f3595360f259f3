import networkx as nx
import numpy as np
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import expansion, msc
from graphdb_comm.algorithms.calibration import recalibrate
from graphdb_comm.algorithms.dividing import cut_to_size, divide, divide_into
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.registry import UNGUIDED
from graphdb_comm.core.cover import cover_from_labels
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.levels import Levels
from tests.algorithms.array_graphs import as_graph, groups_of, region_of, star
from tests.algorithms.msc_graphs import assert_sound, random_graph, same, scaled


def hubs_in_a_row(*rays):
    """The hubs come first, so that the link between two of them starts a community before any ray does."""
    hubs = np.arange(len(rays))
    return build_graph(
        len(rays) + sum(rays),
        np.r_[hubs[1:], np.repeat(hubs, rays)],
        np.r_[hubs[:-1], len(rays) + np.arange(sum(rays))],
    )


def whole(graph):
    return cover_from_labels(np.zeros(graph.node_count, int))


def five_groups(count):
    return cover_from_labels(np.arange(count) % 5)


@pytest.mark.parametrize("rays", [(3, 3), (50, 50), (100, 10), (5, 5, 5), (20, 100, 20), (300, 300, 300)], ids=str)
def test_linked_stars_are_a_community_each_in_any_order_of_the_nodes(rays):
    graph = hubs_in_a_row(*rays)
    assert sorted(msc.detect(graph).sizes() - 1) == sorted(rays)
    for seed in range(3):
        rank = np.random.default_rng(seed).permutation(graph.node_count)
        shuffled = build_graph(graph.node_count, np.repeat(rank, graph.degree), rank[graph.neighbours])
        assert sorted(msc.detect(shuffled).sizes() - 1) == sorted(rays)


def test_a_dense_projection_falls_into_its_planted_groups():
    random, people, things = np.random.default_rng(0), np.arange(200), np.arange(200)
    chance = np.where(people[:, None] % 5 == things % 5, 0.6, 0.2) * random.lognormal(0, 0.3, (200, 1))
    bought = (random.random(chance.shape) < chance).astype(float)
    sources, targets = np.triu_indices(200, 1)
    graph = build_graph(200, sources, targets, (bought @ bought.T)[sources, targets])
    assert msc.calibrate(graph, msc.build(graph, graph.degree > 0, graph.volume)).limit == 1
    assert metrics.best_match_f1(msc.detect(graph), five_groups(200)) > 0.97


def test_a_complete_similarity_graph_falls_into_its_planted_groups():
    (sources, targets), norm = np.triu_indices(100, 1), np.random.default_rng(0).lognormal(0, 0.3, 100)
    weights = np.where(sources % 5 == targets % 5, 0.7, 0.4) * norm[sources] * norm[targets]
    assert metrics.best_match_f1(msc.detect(build_graph(100, sources, targets, weights)), five_groups(100)) == 1


@pytest.mark.parametrize(("resolution", "total", "parts"), [(1, 310, 2), (1, 311, 1), (2, 621, 2), (2, 622, 1)])
def test_divide_needs_chance_to_exceed_the_real_weight_by_two_per_cent(resolution, total, parts):
    """Two cliques of volume 21 and one link: 2 * 21 * 21 / total - 2 against 0.02 * 42, which ties at 310.6."""
    graph = as_graph(nx.barbell_graph(5, 0))
    assert divide(graph, whole(graph), resolution=resolution, total_volume=total).limit == parts


@pytest.mark.parametrize(
    "apart",
    [
        lambda graph, cover, chosen: divide(graph, cover, total_volume=264.0, chosen=chosen),
        lambda graph, cover, chosen: cut_to_size(graph, cover, 6, chosen=chosen),
    ],
    ids=["divide", "cut"],
)
def test_a_region_serves_for_the_chosen_and_new_numbers_come_after_all_that_are_known(apart):
    graph, labels = as_graph(nx.ring_of_cliques(12, 5)), np.arange(60) // 15 * 2
    cover, chosen = cover_from_labels(labels), np.arange(20) == 2
    found = apart(region_of(graph, labels == 2), cover, chosen)
    assert same(found, apart(graph, cover, chosen))
    assert found.primary()[::5].tolist() == [0, 0, 0, 2, 20, 21, 4, 4, 4, 6, 6, 6]
    assert apart(graph, cover, np.zeros(3, bool)) is cover


@pytest.mark.parametrize("max_size", [2, 7])
@pytest.mark.parametrize("algorithm", UNGUIDED)
def test_max_size_holds_and_the_uncut_communities_are_level_one(algorithm, max_size):
    method = Method(algorithm, {"max_size": max_size})
    for seed in (0, 2, 3):
        graph = random_graph(seed, weighted=seed > 0)
        cover, levels = method.run_with_levels(graph, None, strict=False)
        assert cover.sizes().max() <= max_size
        assert (np.diff(cover.sizes()) <= 0).all()
        assert same(cover, method.run(scaled(graph, 0.1), None, strict=False))
        assert list(levels.resolutions) == sorted(levels.resolutions, reverse=True)
        if algorithm != "cbcd":
            assert_sound(graph, cover)
        if algorithm != "expansion":  # there, max_size limits each growth too
            assert same(levels.cover_at(cover, 1), Method(algorithm).run(graph, None, strict=False))


def test_a_max_size_that_cuts_nothing_adds_no_level():
    graph = as_graph(nx.ring_of_cliques(30, 5))
    cover, levels = Method("msc", {"max_size": 5}).run_with_levels(graph, None)
    assert levels.cover_at(cover, 1).limit < cover.limit == 30
    assert Method("msc", {"max_size": 4}).run_with_levels(graph, None, levels=False)[1] == Levels()


def test_max_size_still_limits_one_growth_of_expansion():
    graph = as_graph(nx.path_graph(60))
    grown = expansion.detect(graph, max_size=10).by_size()
    assert same(Method("expansion", {"max_size": 10}).run(graph, None), grown)


def test_a_cut_follows_the_seams():
    graph = as_graph(nx.ring_of_cliques(64, 5))
    groups = groups_of(cut_to_size(graph, whole(graph), 8))
    assert sorted(groups, key=min) == [set(range(first, first + 5)) for first in range(0, 320, 5)]


def test_a_cut_that_takes_several_rounds_still_follows_the_seams():
    graph = as_graph(nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 2))
    assert cut_to_size(graph, whole(graph), 12).sizes().tolist() == [5] * 6
    graph = as_graph(nx.ring_of_cliques(400, 4))
    assert cut_to_size(graph, whole(graph), 6).sizes().tolist() == [4] * 400


def test_the_parts_of_a_divided_community_are_calibrated():
    graph = as_graph(nx.barbell_graph(6, 0))
    before, misplaced = whole(graph), cover_from_labels((np.arange(12) > 3).astype(int))
    assert recalibrate(graph, misplaced, before, 1.0).sizes().tolist() == [6, 6]


def test_what_has_no_seams_is_packed():
    clique = as_graph(nx.complete_graph(95))
    assert sorted(cut_to_size(clique, whole(clique), 10).sizes()) == [5] + [10] * 9
    assert sorted(cut_to_size(star(5000), whole(star(5000)), 10).sizes()) == [1] * 4991 + [10]


def test_the_weakest_seam_is_divided_first():
    network = nx.disjoint_union_all([nx.complete_graph(6)] * 4)
    network.add_edges_from([(0, 6), (1, 7), (2, 8), (11, 12), (13, 18)])
    divided = divide_into(as_graph(network), cover_from_labels(np.arange(24) // 12), 3)
    assert divided.primary()[::6].tolist() == [0, 0, 1, 2]


def test_a_community_in_pieces_gives_no_more_than_k():
    graph = as_graph(nx.disjoint_union_all([nx.complete_graph(size) for size in (2, 5, 3, 4)]))
    assert divide_into(graph, whole(graph), 2).sizes().tolist() == [10, 4]


@pytest.mark.parametrize("algorithm", ["msc", "cbcd"])
@pytest.mark.parametrize("k", [5, 9, 20, 34])
def test_a_k_above_the_number_found_is_reached(algorithm, k, caplog):
    graph = as_graph(nx.karate_club_graph()).unweighted()
    method = Method(algorithm, {"k": k} | ({"min_degree": 16} if algorithm == "cbcd" else {}))
    cover = method.run(graph, None)
    assert cover.limit == k
    assert same(cover, method.run(scaled(graph, 0.1), None))
    assert not caplog.records
    if algorithm == "msc":
        assert_sound(graph, cover)


@pytest.mark.parametrize("algorithm", ["msc", "cbcd"])
def test_a_k_above_the_number_of_nodes_warns(algorithm, caplog):
    assert Method(algorithm, {"k": 9}).run(as_graph(nx.complete_graph(4)), None).limit == 4
    assert "linked nodes" in caplog.text
