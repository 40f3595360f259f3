import itertools

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

import graphdb_comm as gdc
from graphdb_comm import metrics
from graphdb_comm.core.cover import cover_from_labels, cover_from_pairs
from graphdb_comm.core.graph import build_graph
from tests.shared_data import data_graph, data_truth

NODES = 60
ACCURACIES = [metrics.onmi, metrics.nmi, metrics.best_match_f1]


def as_cover(groups, node_count=NODES):
    pairs = np.array([(node, number) for number, group in enumerate(groups) for node in group], int).reshape(-1, 2)
    return cover_from_pairs(node_count, pairs[:, 0], pairs[:, 1])


def random_groups(seed, extra):
    """A partition into groups of very different sizes, each with `extra` more members."""
    rng = np.random.default_rng(seed)
    labels = rng.choice(6, NODES, p=rng.dirichlet(np.full(6, 0.5)))
    parts = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
    return [{*part, *rng.choice(NODES, extra).tolist()} for part in parts]


def random_graph(seed, scale=1.0):
    network = nx.gnm_random_graph(NODES, 300, seed=seed)
    weights = np.random.default_rng(seed).uniform(0.1, 5, 300) * scale
    nx.set_edge_attributes(network, dict(zip(network.edges, weights, strict=True)), "weight")
    return network, build_graph(NODES, *np.array(network.edges).T, weights)


@pytest.fixture(scope="module")
def cdlib_onmi():
    return pytest.importorskip("cdlib.evaluation.internal.onmi").onmi


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_scores_of_a_partition_match_networkx(seed, scale):
    network, graph = random_graph(seed, scale)
    groups = random_groups(seed, extra=0)
    cover = as_cover(groups)
    inside = sum(network.subgraph(group).size("weight") for group in groups)

    assert metrics.modularity(graph, cover) == pytest.approx(nx.community.modularity(network, groups))
    assert metrics.overlapping_modularity(graph, cover) == pytest.approx(nx.community.modularity(network, groups))
    assert metrics.coverage(graph, cover) == pytest.approx(inside / network.size("weight"))
    assert metrics.coverage(graph.unweighted(), cover) == pytest.approx(
        nx.community.partition_quality(network, groups)[0]
    )


@pytest.mark.parametrize("seed", range(5))
def test_scores_of_overlapping_communities_match_their_definitions(seed):
    network, graph = random_graph(seed)
    groups = random_groups(seed, extra=8)
    links = nx.to_numpy_array(network)
    member = np.array([[node in group for group in groups] for node in range(NODES)], float)
    share = member / member.sum(axis=1, keepdims=True)
    surplus = links - np.outer(graph.strength, graph.strength) / links.sum()
    primaries = [group - set().union(*groups[:number]) for number, group in enumerate(groups)]

    scores = metrics.quality(graph, as_cover(groups))

    assert scores.eq == pytest.approx(np.trace(share.T @ surplus @ share) / links.sum())
    assert scores.modularity == pytest.approx(nx.community.modularity(network, primaries))
    assert scores.coverage == pytest.approx(links[member @ member.T > 0].sum() / links.sum())
    assert scores.conductance == pytest.approx([nx.conductance(network, group, weight="weight") for group in groups])


def test_conductance_is_zero_for_the_whole_graph_and_for_an_unused_number():
    _, graph = random_graph(0, scale=0.1)
    assert metrics.conductance(graph, as_cover([set(), range(NODES)])).tolist() == [0, 0]


@pytest.mark.parametrize("node_count", [0, 3])
def test_no_links_and_no_communities_score_zero(node_count):
    graph, cover = build_graph(node_count, np.array([]), np.array([])), as_cover([], node_count)
    assert metrics.quality(graph, cover)[:3] == (0, 0, 0)
    assert metrics.conductance(graph, cover).size == 0
    assert [score(cover, cover) for score in ACCURACIES] == [0, 0, 0]


def test_links_with_no_communities_score_zero():
    assert metrics.quality(random_graph(0)[1], as_cover([]))[:3] == (0, 0, 0)


def test_onmi_matches_cdlib(cdlib_onmi):
    for seed, extra in itertools.product(range(40), [0, 4]):
        found, truth = random_groups(seed, extra), random_groups(seed + 100, extra)
        for known in (truth, truth[:2], found[1:] + truth[:1]):
            expected = cdlib_onmi(found, known, set(range(NODES)), variant="MGH")
            assert metrics.onmi(as_cover(found), as_cover(known)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("score", [metrics.onmi, metrics.nmi])
def test_one_community_of_all_scores_exactly_0(score):
    for seed in range(20):
        assert score(as_cover([set(range(NODES))]), as_cover(random_groups(seed, 0))) == 0


def test_onmi_counts_a_pair_that_shares_no_node(cdlib_onmi):
    found, truth = [set(range(45)), set(range(45, NODES))], [{59}, set(range(30))]
    for one, other in ((found, truth), (found + truth, found[:1])):
        expected = cdlib_onmi(one, other, set(range(NODES)), variant="MGH")
        assert metrics.onmi(as_cover(one), as_cover(other)) == pytest.approx(expected)
    found, truth = [set(range(45)), set(range(NODES))], [{59}]
    assert metrics.onmi(as_cover(found), as_cover(truth)) == pytest.approx(cdlib_onmi(found, truth, variant="MGH"))
    assert metrics.onmi(as_cover(found), as_cover(truth)) > 0.01


@pytest.mark.parametrize("seed", range(5))
def test_nmi_matches_scikit_learn_on_the_nodes_that_both_place(seed):
    found, truth = np.random.default_rng(seed).integers(-1, 5, (2, NODES))
    both = (found >= 0) & (truth >= 0)
    expected = normalized_mutual_info_score(truth[both], found[both])
    assert metrics.nmi(cover_from_labels(found), cover_from_labels(truth)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_f1_is_a_mean_over_the_true_communities(seed):
    found, truth = random_groups(seed, extra=4), random_groups(seed + 100, extra=4)[:3]
    best = [max(2 * len(known & group) / (len(known) + len(group)) for group in found) for known in truth]
    assert metrics.best_match_f1(as_cover(found), as_cover(truth)) == pytest.approx(np.mean(best))


@pytest.mark.parametrize("score", ACCURACIES)
def test_true_nodes_without_links_are_left_out(score):
    assert score(as_cover([{0, 1}, {2, 3}]), as_cover([{7, 8}, {2, 3, 9}, {0, 1}])) == pytest.approx(1)


@pytest.mark.parametrize("score", ACCURACIES)
def test_one_community_of_everything_matches_itself(score):
    assert score(as_cover([range(NODES)]), as_cover([range(NODES)])) == 1


def test_a_large_truth_matches_itself():
    names, _ = data_graph("lfr/n100000_g10")
    truth = data_truth("lfr/n100000_g10", names)
    assert [score(truth, truth) for score in ACCURACIES] == pytest.approx([1, 1, 1])


def test_a_partial_truth_is_scored_on_the_nodes_that_it_places(caplog):
    caplog.set_level("INFO", "graphdb_comm")
    cliques = nx.ring_of_cliques(6, 5)
    result, truth = gdc.detect(cliques), {0: "a", 1: "a", 2: "a", 7: "b", 8: "b", 22: "c"}
    scores = gdc.evaluate(result, truth)
    assert [scores[name] for name in ("onmi", "nmi", "f1", "truth_nodes")] == pytest.approx([1, 1, 1, 6])
    assert "6 of the 30" in caplog.text
    wrong = gdc.evaluate(result, truth | {2: "b"})
    assert wrong["f1"] == pytest.approx((0.8 + 0.8 + 1) / 3)
    assert wrong["onmi"] < 0.7


def test_within_truth_keeps_all_the_communities_of_the_placed_nodes():
    kept = metrics.within_truth(as_cover([{0, 1, 2}, {2, 3}, {4}]), as_cover([{1, 2}, {9}]))
    assert list(zip(kept.nodes.tolist(), kept.communities.tolist(), strict=True)) == [(1, 0), (2, 0), (2, 1)]
