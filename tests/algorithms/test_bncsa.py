import itertools
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from graphdb_comm import metrics
from graphdb_comm.algorithms import bncsa
from graphdb_comm.algorithms.bncsa.strength import SCORE_UNITS, score_groups
from tests.algorithms.array_graphs import REAL, as_graph, cliques_on_a_hub, groups_of, planted, small_graphs, star
from tests.algorithms.reference import LEEWAY, graph_of

# Q of a plain Python version, without and with calibration.
REFERENCE = [
    ("karate", 0.394, 0.394),
    ("lesmis", 0.532, 0.554),
    ("polbooks", 0.477, 0.527),
    ("netscience", 0.900, 0.927),
    ("dolphins", 0.490, 0.526),
    ("football", 0.525, 0.604),
]


def mean_strength(network, group):
    near = {node: set(network[node]) for node in group}
    total = sum(
        Fraction((y in near[x]) + len(near[x] & near[y]), min(len(near[x]), len(near[y])))
        for x, y in itertools.combinations(group, 2)
    )
    return 2 * total / len(group) ** 2


def plain_bncsa(network, threshold):
    free, groups = {node for node in network if network[node]}, []
    scores = {node: mean_strength(network, {node, *network[node]}) for node in free}
    while candidates := [node for node in free if free & network[node].keys()]:
        centre = min(candidates, key=lambda node: (-scores[node], node))
        group = {centre} | (free & network[centre].keys())
        if scores[centre] != (fresh := mean_strength(network, group)):
            scores[centre] = fresh
            continue
        while wave := {u for u in free - group if len(group & network[u].keys()) / len(network[u]) >= threshold}:
            group |= wave
        free -= group
        groups.append(group)
    for node in free:
        max(groups, key=lambda group: len(group & network[node].keys())).add(node)
    return groups


@pytest.mark.parametrize(("name", "plain", "calibrated"), REFERENCE)
def test_modularity_on_the_papers_graphs(name, plain, calibrated):
    graph = graph_of(name).unweighted()
    assert metrics.modularity(graph, bncsa.detect(graph, calibrate=False)) >= plain - LEEWAY
    assert metrics.modularity(graph, bncsa.detect(graph)) >= calibrated - LEEWAY


@pytest.mark.parametrize("name", REAL)
def test_no_community_swallows_a_real_graph(name):
    graph = graph_of(name).unweighted()
    assert bncsa.detect(graph).sizes().max() <= 0.8 * graph.node_count


@pytest.mark.parametrize("threshold", [0.3, 0.4, 0.6, 1])
@pytest.mark.parametrize("seed", range(2))
def test_matches_a_plain_version(seed, threshold):
    network = planted(seed)
    cover = bncsa.detect(as_graph(network), threshold=threshold, calibrate=False)
    assert groups_of(cover) == plain_bncsa(network, threshold)


def test_a_sample_estimates_the_strength_of_a_large_group():
    network = planted(0, groups=2, size=150, inside=0.6, outside=0.1)
    graph, scores = as_graph(network), np.zeros(300, np.int64)
    score_groups(graph, np.full(300, -1, np.int32), graph.degree, scores, np.zeros(300, np.uint8), 0, 4)
    exact = [float(mean_strength(network, {node, *network[node]})) for node in range(4)]
    assert scores[:4] / SCORE_UNITS == pytest.approx(exact, rel=0.05)


def test_a_low_threshold_makes_karate_one_community():
    graph = as_graph(nx.karate_club_graph()).unweighted()
    assert bncsa.detect(graph, threshold=0.3).sizes().tolist() == [34]


@pytest.mark.parametrize("calibrate", [False, True])
def test_small_graphs_get_a_partition_into_connected_parts(calibrate):
    for network in small_graphs(40):
        graph = as_graph(network)
        cover = bncsa.detect(graph, calibrate=calibrate)
        assert (cover.counts == (graph.degree > 0)).all()
        assert all(nx.is_connected(network.subgraph(group)) for group in groups_of(cover))


def test_hubs():
    assert bncsa.detect(star(100_000)).sizes().tolist() == [100_001]
    assert Counter(bncsa.detect(cliques_on_a_hub(20_000)).sizes().tolist()) == {5: 19_999, 6: 1}
