from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import msc
from graphdb_comm.algorithms.msc import coarsening
from graphdb_comm.core.cover import cover_from_labels
from tests.algorithms import plain_msc
from tests.algorithms.array_graphs import as_graph, cliques_on_a_hub, groups_of
from tests.algorithms.msc_graphs import assert_sound, random_graph, same, scaled, union
from tests.algorithms.plain_msc import communities_of, links_of
from tests.algorithms.reference import LEEWAY, graph_and_truth, graph_of

# ONMI with the true k, and EQ with k="auto".
REAL = {
    "karate": (0.836, 0.391),
    "dolphins": (0.840, 0.507),
    "football": (0.725, 0.602),
    "polbooks": (0.450, 0.522),
    "polblogs_giant": (0.723, 0.426),
    "primary_school": (0.843, 0.675),
    "high_school_2012": (0.617, 0.717),
    "email_eu_core": (0.393, 0.412),
}


def plain_step(links, held):
    """Merge the densest pair, which must be denser than chance, and settle around it."""
    calibration = plain_msc.Calibration(links, held)
    between, volume = Counter(), Counter()
    for u, row in links.items():
        for c in held[u]:
            volume[c] += Fraction(calibration.strength[u], len(held[u]))
            for v, weight in row.items():
                between.update({(c, d): Fraction(weight, len(held[u]) * len(held[v])) for d in held[v] if c < d})
    density = {(c, d): weight / volume[c] / volume[d] for (c, d), weight in between.items()}
    pair = max(sorted(density), key=density.get)
    assert density[pair] * volume.total() >= 1
    kept, gone = sorted(pair, key=lambda c: -volume[c])
    moved = set(calibration.members[gone])
    for u in moved:
        calibration.move(u, list(dict.fromkeys(kept if c == gone else c for c in held[u])))
    calibration.settle(sorted(moved.union(*(links[u] for u in moved))))
    return calibration.held


def ring(cliques=12):
    """Five-cliques in a ring, and a cover that numbers them 0, 2, 4 and so on."""
    return as_graph(nx.ring_of_cliques(cliques, 5)), cover_from_labels(np.arange(5 * cliques) // 5 * 2)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", [2, 6, 10, 14])
def test_a_small_graph_merges_its_densest_pair_and_settles_step_by_step(seed, weighted):
    graph = random_graph(seed, weighted)
    cover = msc.detect(graph, resolution=2)
    held = communities_of(cover)
    for _ in range(3):
        held = plain_step(links_of(graph), held)
    k = len({community for communities in held.values() for community in communities})
    assert communities_of(msc.coarsen(graph, cover, k)) == held


@pytest.mark.parametrize("in_rounds", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_k_gives_exactly_that_many_connected_communities(seed, in_rounds, monkeypatch, caplog):
    if in_rounds:
        monkeypatch.setattr(coarsening, "ROUND_SHARE_PER_EDGE", 1.0)
    graph = random_graph(2 * seed, weighted=seed % 4 < 2)
    for k in range(1, msc.detect(graph, resolution=2).limit + 6, 2):
        cover = msc.detect(graph, resolution=2, k=k)
        assert cover.limit == k
        assert_sound(graph, cover)
    assert not caplog.records


@pytest.mark.parametrize("name", REAL)
def test_accuracy_with_the_true_k(name):
    graph, truth = graph_and_truth(name)
    assert metrics.onmi(msc.detect(graph, k=truth.limit), truth) >= REAL[name][0] - LEEWAY


@pytest.mark.parametrize("name", REAL)
def test_fit_with_auto(name):
    graph = graph_of(name)
    cover = msc.detect(graph, k="auto")
    assert metrics.overlapping_modularity(graph, cover) >= REAL[name][1] - LEEWAY
    assert_sound(graph, cover)


@pytest.mark.parametrize("seed", [2, 6, 10])
def test_auto_fits_at_least_as_well_as_any_k(seed):
    graph = random_graph(seed, weighted=True)
    cover = msc.detect(graph)
    fits = [metrics.overlapping_modularity(graph, msc.coarsen(graph, cover, k)) for k in range(1, cover.limit + 1)]
    assert metrics.overlapping_modularity(graph, msc.coarsen(graph, cover, "auto")) >= max(fits) - 1e-9 > fits[-1]


def test_auto_leaves_well_parted_cliques_alone():
    graph, cover = ring(6)
    assert same(msc.coarsen(graph, cover, "auto"), cover)


def test_a_low_k_gives_camps_and_not_one_giant_with_slivers():
    graph = graph_of("email_enron")
    cover = msc.detect(graph, k=10)
    sizes = np.sort(cover.sizes())[::-1]
    assert sizes[0] < 0.4 * graph.node_count
    assert sizes[9] > 0.01 * graph.node_count


def test_thousands_of_communities_around_one_hub_come_down_to_k():
    assert msc.detect(cliques_on_a_hub(5000), k=10).limit == 10


def test_small_components_do_not_count(caplog):
    graph = union(nx.ring_of_cliques(80, 5), *[nx.complete_graph(3)] * 7, nx.empty_graph(50_000))
    groups = groups_of(msc.detect(graph, k=4))
    assert sum(min(group) < 400 for group in groups) == 4
    assert len(groups) == 4 + 7
    assert not caplog.records


def test_all_components_count_where_all_are_small(caplog):
    graph = union(*[nx.barbell_graph(4, 0)] * 150)
    assert msc.detect(graph).limit == 300
    assert msc.detect(graph, k=200).limit == 200
    assert not caplog.records


def test_more_components_than_k_end_as_one_community_each_with_a_warning(caplog):
    graph = union(*[nx.ring_of_cliques(4, 5)] * 3)
    assert groups_of(msc.detect(graph, k=2)) == [set(range(first, first + 20)) for first in (0, 20, 40)]
    assert "3 separate components" in caplog.text


def test_too_few_communities_are_divided_and_small_components_left_alone():
    graph = union(nx.ring_of_cliques(3, 120), nx.path_graph(2))
    groups = groups_of(msc.detect(graph, k=5))
    assert len(groups) == 5 + 1
    assert {360, 361} in groups


@pytest.mark.parametrize("k", [1, "auto"])
@pytest.mark.parametrize("nodes", [0, 3])
def test_a_graph_with_no_links_has_no_communities(nodes, k):
    assert msc.detect(as_graph(nx.empty_graph(nodes)), k=k).counts.tolist() == [0] * nodes


def test_a_merged_community_keeps_the_number_of_one_of_its_parts():
    graph, cover = ring()
    labels = msc.coarsen(graph, cover, 5).primary()
    assert len(set(labels)) == 5
    assert all(number in cover.primary()[labels == number] for number in labels)


def test_only_pairs_with_an_eligible_side_merge_and_their_result_goes_on():
    graph, cover = ring()
    eligible = np.arange(cover.limit) == 10
    groups = groups_of(msc.coarsen(graph, cover, 8, eligible=eligible))
    assert sorted(map(len, groups)) == [5] * 7 + [25]
    assert 25 in max(groups, key=len)
    assert eligible.sum() == 1


@pytest.mark.parametrize("k", [2, "auto"])
def test_nothing_merges_when_nothing_is_eligible(k):
    graph, cover = ring(30)
    assert same(msc.coarsen(graph, cover, k, eligible=np.zeros(cover.limit + 5, bool)), cover)


def test_coarsen_leaves_a_disconnected_community_whole():
    graph, _ = ring()
    clique = np.arange(60) // 5
    labels = msc.coarsen(graph, cover_from_labels(np.where(clique == 5, 0, clique)), 10).primary()
    assert len(set(labels)) == 10
    assert labels[0] == labels[25]


@pytest.mark.parametrize("in_rounds", [False, True])
@pytest.mark.parametrize("k", [3, "auto"])
@pytest.mark.parametrize("seed", [0, 1, 2, 7])
def test_the_unit_of_the_weights_changes_nothing(seed, k, in_rounds, monkeypatch):
    if in_rounds:
        monkeypatch.setattr(coarsening, "ROUND_SHARE_PER_EDGE", 1.0)
    graph = random_graph(seed, weighted=seed < 4) if seed else ring(40)[0]
    expected = msc.detect(graph, k=k)
    assert all(same(msc.detect(scaled(graph, factor), k=k), expected) for factor in (1e-9, 0.1, 1e9))
