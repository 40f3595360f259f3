"""The right scale, whether a result is real, and how firm it is."""

import math

import networkx as nx
import numpy as np
import pytest

import graphdb_comm as gdc
from benchmarks.levels import TRUTHS, auto_level, own_levels
from graphdb_comm.core.ancestry import levels_of
from graphdb_comm.metrics.hierarchy import level_evidence
from graphdb_comm.metrics.matching import two_sided_f1
from tests.algorithms.reference import graph_and_truth, path_of
from tests.shared_data import data_file, data_table


def test_evidence_is_what_its_formula_says():
    result = gdc.detect(network := nx.les_miserables_graph())
    total, scale = network.number_of_edges(), network.number_of_edges() / network.size("weight")
    cover, _, ancestry = result._bottom
    for level, evidence in enumerate(level_evidence(result._source.graph, cover, levels_of(ancestry))):
        groups = result.at(level).to_sets()
        inside = scale * sum(w for u, v, w in network.edges(data="weight") if any({u, v} <= it for it in groups))
        expected = sum((scale * nx.volume(network, it, "weight")) ** 2 for it in groups) / (4 * total)
        gain = inside * math.log(inside / expected) + (total - inside) * math.log((total - inside) / (total - expected))
        count = sum(map(len, groups))
        ways = math.factorial(count) // math.prod(math.factorial(len(it)) for it in groups)
        assert evidence == pytest.approx(gain - math.log(ways) - math.log(math.comb(count - 1, len(groups) - 1)))
    assert result.at("auto").level == result.summary()["auto_level"] == result.levels["auto"].argmax() == 1


def test_auto_beside_the_known_groups():
    scores = []
    for name in TRUTHS:
        stem = name.split(".")[0]
        scores.append(two_sided_f1(own_levels(stem)[auto_level(stem)], graph_and_truth(name)[1]))
    assert np.mean(scores) >= 0.635
    assert {auto_level(name) for name in ("n1000_g0", "n1000_g50", "n5000_g20_mu30", "n5000_g20_om4")} == {0}


@pytest.mark.parametrize("cliques", [0, 3, 8])
@pytest.mark.parametrize("name", ["kg_graphrag_carol", "a sparse graph"])
def test_with_no_evidence_auto_has_the_highest_modularity(name, cliques):
    """Cliques that lie apart are evident at every level, which says nothing about the scale of the rest."""
    if name == "a sparse graph":
        network = nx.barabasi_albert_graph(300, 2, seed=1)
    else:
        network = nx.from_pandas_edgelist(data_table(path_of(name)), edge_attr=True)
    network = nx.disjoint_union_all([network, *[nx.complete_graph(8)] * cliques])
    result = gdc.detect(network)
    best = result.at("best")
    assert result.at("auto").level == result.summary()["auto_level"] == result.levels["auto"].argmax() == best.level
    assert sorted(map(sorted, gdc.detect(network, start_level="auto").to_sets())) == sorted(map(sorted, best.to_sets()))


@pytest.mark.parametrize("level", [2, "best", "auto", 99])
def test_start_level_makes_a_level_the_lowest(level, caplog):
    network = nx.powerlaw_cluster_graph(400, 2, 0.8, seed=1)
    plain, started = gdc.detect(network), gdc.detect(network, start_level=level)
    at = plain.at(min(level, len(plain.levels) - 1) if isinstance(level, int) else level).level
    assert at > 0 and len(started.levels) == len(plain.levels) - at
    for above in started.levels["level"]:
        assert sorted(map(sorted, started.at(above).to_sets())) == sorted(map(sorted, plain.at(at + above).to_sets()))
    assert ("There is no level 99" in caplog.text) == (level == 99)
    assert gdc.detect(network, start_level=level, max_size=20).communities["size"].max() <= 20
    with pytest.raises(gdc.InputError, match="start_level and k"):
        gdc.detect(network, start_level=level, k=2)


def test_random_graphs_are_noise(caplog):
    shapes = [(count, degree) for count in (40, 100, 300, 1_500) for degree in (3, 6, 10, 20, 30)]
    results = [gdc.detect(nx.gnm_random_graph(n, n * degree // 2, seed=n + degree)) for n, degree in shapes]
    assert sum(result.summary()["is_noise"] for result in results) >= 19
    assert "may be noise" in caplog.text and "may be noise" in results[-1]._repr_html_()


def test_a_few_heavy_links_do_not_hide_the_classes_of_a_school():
    contacts = data_table("temporal/high_school_2012")
    days = [own[["source", "target"]] for _, own in contacts.groupby(contacts["time"] // 86_400)]
    weighted = [day.value_counts().rename("weight").reset_index() for day in days]
    assert [gdc.detect(day).summary()["is_noise"] for day in weighted] == [False] * 7


@pytest.mark.parametrize("tail", [0.7, 1.5])
def test_heavy_tailed_weights_neither_hide_groups_nor_make_any(tail):
    rng = np.random.default_rng(0)

    def is_noise(network):
        return gdc.detect([(u, v, 1 + rng.pareto(tail)) for u, v in network.edges]).summary()["is_noise"]

    assert not any(is_noise(nx.planted_partition_graph(6, 25, 0.3, 0.005, seed=seed)) for seed in range(4))
    assert all(is_noise(nx.gnm_random_graph(150, 75 * degree, seed=1)) for degree in (3, 6, 10, 20))


@pytest.mark.parametrize("name", ["karate", "dolphins", "citeseer", "kg_graphrag_carol", "fb_698", "politics_uk"])
@pytest.mark.parametrize("options", [{}, {"levels": False}, {"algorithm": "leiden"}, {"k": 2}], ids=str)
def test_real_graphs_are_not(name, options):
    assert not gdc.detect(data_file(path_of(name)), **options).summary()["is_noise"]


def test_confidence_is_high_in_planted_groups_and_low_in_noise():
    planted = gdc.detect(nx.planted_partition_graph(6, 20, 0.6, 0.01, seed=1))
    nodes, communities = planted.confidence(), planted.confidence(by="community")
    assert dict(zip(nodes["node"], nodes["community"], strict=True)) == planted.to_dict()
    assert communities["confidence"].min() > 0.9 and len(communities) == 6
    assert nodes.equals(planted.confidence())
    assert gdc.detect(nx.gnm_random_graph(300, 1_500, seed=1)).confidence(3)["confidence"].mean() < 0.3
    assert gdc.detect([]).confidence().empty
    for keywords in ({"runs": 0}, {"runs": 1.5}, {"by": "level"}):
        with pytest.raises(gdc.InputError):
            planted.confidence(**keywords)


def test_a_node_between_two_groups_is_less_firm():
    network = nx.disjoint_union(nx.complete_graph(10), nx.complete_graph(10))
    network.add_edges_from((20, node) for node in (0, 1, 2, 10, 11, 12))
    confidence = gdc.detect(network).confidence(30).set_index("node")["confidence"]
    assert confidence[20] < 0.85 < confidence.drop(20).min()
