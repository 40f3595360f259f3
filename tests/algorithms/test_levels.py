import networkx as nx
import numpy as np
import pandas as pd
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.calibration import split_disconnected
from graphdb_comm.algorithms.levels import build_levels, levels_over_pieces
from graphdb_comm.algorithms.levels.likeness import effective_count
from graphdb_comm.algorithms.louvain import louvain
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.registry import UNGUIDED
from graphdb_comm.core.contraction import contracted
from graphdb_comm.core.cover import cover_from_labels, cover_from_pairs
from graphdb_comm.core.graph import build_graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.metrics.hierarchy import level_modularities
from graphdb_comm.metrics.matching import two_sided_f1
from tests.algorithms.array_graphs import as_graph, groups_of
from tests.algorithms.msc_graphs import assert_sound, random_graph, same, scaled
from tests.algorithms.plain_msc import communities_of
from tests.algorithms.reference import LEEWAY, graph_and_truth, msc_cover
from tests.shared_data import data_file


def covers_of(cover, levels):
    return [levels.cover_at(cover, level) for level in range(levels.top + 1)]


def singles(graph):
    return cover_from_labels(np.arange(graph.node_count))


def test_a_level_lists_a_nodes_ancestors_once_and_the_primary_first():
    cover = cover_from_pairs(3, np.array([0, 0, 0, 2]), np.array([3, 0, 2, 0]))
    levels = Levels((np.array([0, -1, 1, 1]), np.array([0, 0])), (2.0, 1.0))
    assert [communities_of(found) for found in covers_of(cover, levels)] == [
        {0: [3, 0, 2], 1: [], 2: [0]},
        {0: [1, 0], 1: [], 2: [0]},
        {0: [0], 1: [], 2: [0]},
    ]
    assert levels.ancestors(cover.primary(), 2).tolist() == [0, -1, 0]


def test_a_planted_hierarchy_is_found():
    block = np.arange(32)
    chances = np.select([block[:, None] // size == block // size for size in (1, 4, 16)], [1, 0.12, 0.01], 0.0005)
    graph = as_graph(nx.stochastic_block_model([10] * 32, chances.tolist(), seed=1))
    found = [sorted(groups_of(cover), key=min) for cover in covers_of(*Method().run_with_levels(graph, None))]
    for size in (40, 160):
        assert [set(range(first, first + size)) for first in range(0, 320, size)] in found


@pytest.mark.parametrize("algorithm", UNGUIDED)
def test_levels_nest_are_connected_and_get_coarser(algorithm):
    tops = []
    for seed in range(8):
        graph = random_graph(seed, weighted=seed < 4)
        cover, levels = Method(algorithm).run_with_levels(graph, None, strict=False)
        covers = covers_of(cover, levels)
        for below, above, parent in zip(covers, covers[1:], levels.parents, strict=False):
            assert len(parent) == below.limit > above.limit == len(np.unique(parent))
            assert above.volumes(graph.strength / np.maximum(above.counts, 1)).max() < 0.85 * graph.volume
            assert (np.diff(np.bincount(above.primary()[graph.degree > 0])) <= 0).all()
            if algorithm != "cbcd":
                assert_sound(graph, above)
        assert list(levels.resolutions) == sorted(set(levels.resolutions), reverse=True)
        expected = [metrics.modularity(graph, found) for found in covers]
        assert level_modularities(graph, cover, levels) == pytest.approx(expected)
        tops.append(levels.top)
    assert max(tops) == 0 if algorithm == "components" else max(tops) >= 2  # no link joins two components


@pytest.mark.parametrize("seed", range(8))
def test_neither_the_numbers_of_the_cover_nor_the_unit_of_the_weights_matter(seed):
    graph = random_graph(seed, weighted=seed < 4) if seed else as_graph(nx.ring_of_cliques(60, 4))
    cover = msc.detect(graph, resolution=2)
    expected = build_levels(graph, cover)
    with_gaps = cover.relabelled(3 * np.random.default_rng(seed).permutation(cover.limit) + 1)
    for factor in (1e-9, 0.1, 1e9):
        levels = build_levels(scaled(graph, factor), with_gaps)
        assert levels.resolutions == expected.resolutions != ()
        assert all(map(same, covers_of(with_gaps, levels)[1:], covers_of(cover, expected)[1:]))
        assert np.array_equal(levels.parents[0] >= 0, with_gaps.sizes() > 0)
    assert level_modularities(graph, with_gaps, levels) == pytest.approx(level_modularities(graph, cover, expected))


def test_a_community_that_is_nobodys_primary_goes_where_most_of_its_members_are():
    graph, nodes = as_graph(nx.barbell_graph(4, 0)), np.arange(8)
    cover = cover_from_pairs(8, np.r_[nodes, 3, 4, 5], np.r_[nodes // 2, 5, 5, 5])
    assert build_levels(graph, cover).parents[0].tolist() == [0, 0, 1, 1, -1, 1]


@pytest.mark.parametrize("network", [nx.empty_graph(0), nx.empty_graph(3), nx.complete_graph(5), nx.star_graph(5)])
def test_a_graph_with_no_community_or_one_has_no_upper_level(network):
    graph = as_graph(network)
    cover, levels = Method().run_with_levels(graph, None)
    assert levels == Levels()
    assert level_modularities(graph, cover, levels) == pytest.approx([0])


def test_at_most_ten_levels_are_kept_and_that_of_resolution_one_is_among_them():
    graph = as_graph(nx.path_graph(20_000))
    levels = build_levels(graph, singles(graph))
    assert levels.top <= 9 < build_levels(graph, singles(graph), most=99).top
    assert 1 in levels.resolutions
    assert build_levels(graph, singles(graph), most=2).resolutions == (1,)


def test_each_level_has_markedly_fewer_communities_than_the_one_below():
    graph = as_graph(nx.powerlaw_cluster_graph(400, 2, 0.5, seed=0))
    cover = singles(graph)
    volumes = [found.volumes(graph.strength) for found in covers_of(cover, build_levels(graph, cover, most=99))]
    counts = np.array(list(map(effective_count, volumes)))
    assert (counts[:-1] / counts[1:]).min() >= 1.2
    assert effective_count(np.r_[[99 / 4] * 4, [0.01] * 100]) == pytest.approx(4.4, abs=0.05)


def test_the_level_of_the_uncut_communities_counts_toward_the_ten_and_has_a_resolution_that_fits_it():
    tree = as_graph(nx.barabasi_albert_graph(300, 1, seed=0))
    assert levels_over_pieces(tree, singles(tree), singles(tree)).top <= 9 == build_levels(tree, singles(tree)).top
    # Inside, 62 times the weight of chance, and between, 0.035 times: their logarithmic mean is 8.3.
    graph, uncut = as_graph(nx.ring_of_cliques(64, 8)), cover_from_labels(np.arange(512) // 8)
    assert levels_over_pieces(graph, singles(graph), uncut).resolutions[0] == 8


def test_a_part_whose_bridge_has_moved_away_is_split():
    for seed in range(10):
        graph = build_graph(2000, *np.random.default_rng(seed).integers(0, 2000, (2, 4000)))
        cover = cover_from_labels(louvain(graph, 1 / graph.volume))
        assert split_disconnected(graph, cover).limit == cover.limit


def test_contraction_sums_the_links_between_parts():
    graph = random_graph(0, weighted=True)
    labels = np.random.default_rng(0).integers(-1, 12, graph.node_count)
    expected = np.zeros((14, 14))
    np.add.at(expected, (np.repeat(labels, graph.degree), labels[graph.neighbours]), graph.weights)
    found = contracted(graph, labels, 13)
    assert found.strength.tolist() == expected.sum(axis=1)[:13].tolist()
    np.fill_diagonal(expected, 0)
    assert found.degree.tolist() == np.count_nonzero(expected[:13, :13], axis=1).tolist()
    assert np.array_equal(found.weights, expected[np.repeat(np.arange(13), found.degree), found.neighbours])


def test_f1_weighs_both_sides_by_size_over_the_nodes_that_both_place():
    found, truth = (cover_from_labels(np.array(row)) for row in ([0, 0, 0, 0, 2, 2, 3, -1], [0, 0, 0, 1, 1, -1, -1, 1]))
    of_found, of_truth = (4 * 6 / 7 + 2 / 3) / 5, (3 * 6 / 7 + 2 * 2 / 3) / 5
    assert two_sided_f1(found, truth) == pytest.approx((of_found + of_truth) / 2)
    assert two_sided_f1(found, found) == 1
    assert two_sided_f1(found, cover_from_labels(np.full(8, -1))) == 0


def test_the_best_level_on_real_graphs():
    peers = pd.read_csv(data_file("labelled/SCORES"), index_col="graph").drop("mean")
    finest, best = [], []
    for name, leiden in peers.leiden_q.items():
        (graph, truth), cover = graph_and_truth(name), msc_cover(name.split(".")[0])
        levels = build_levels(graph, cover)
        scores = [two_sided_f1(found, truth) for found in covers_of(cover, levels)]
        finest.append(scores[0])
        best.append(max(scores))
        assert name == "karate" or level_modularities(graph, cover, levels).max() >= leiden - 0.02, name
    assert np.mean(finest) >= 0.602 - LEEWAY
    assert np.mean(best) >= 0.712 - LEEWAY
