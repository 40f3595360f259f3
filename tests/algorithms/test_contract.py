"""What every algorithm promises, in memory and on Neo4j."""

import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numba
import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.algorithms.expansion.closeness import closeness
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.registry import UNGUIDED
from graphdb_comm.core import kernels
from tests.algorithms.array_graphs import as_graph, groups_of, small_graphs
from tests.algorithms.msc_graphs import assert_sound, random_graph

pytestmark = pytest.mark.parametrize("algorithm", UNGUIDED)


def planted_rows(seed=1, groups=8):
    chance = random.Random(seed)
    network = nx.planted_partition_graph(groups, 15, 0.5, 0.15 / groups, seed=seed)
    return [(source, target, float(chance.randint(1, 4))) for source, target in network.edges]


def sound_result(network, algorithm):
    result = gdc.detect(network, algorithm)
    found = result.to_sets()
    assert set().union(*found) == {node for node in network if set(network[node]) - {node}}
    assert len(set(map(frozenset, found))) == len(found)
    if algorithm != "cbcd":
        assert all(nx.is_connected(network.subgraph(members)) for members in found)
    return result


@pytest.mark.parametrize(
    "vary",
    [
        lambda rows: random.Random(0).sample(rows, len(rows)),
        lambda rows: [(target, source, weight) for source, target, weight in rows],
        lambda rows: [(source, target, weight * 1e-9) for source, target, weight in rows],
        lambda rows: [(source, target, weight * 1e9) for source, target, weight in rows],
        lambda rows: [(source, target, weight / 2) for source, target, weight in rows * 2],
        lambda rows: rows + [(source, source, 9.0) for source, _, _ in rows],
    ],
    ids=["shuffled", "reversed", "tiny weights", "huge weights", "parallel edges", "loops"],
)
def test_the_form_of_the_input_does_not_matter(algorithm, vary):
    for seed in range(2):
        rows = planted_rows(seed)
        pd.testing.assert_frame_equal(
            gdc.detect(vary(rows), algorithm).memberships, gdc.detect(rows, algorithm).memberships, atol=2e-6
        )


def test_the_number_of_threads_does_not_matter(algorithm, monkeypatch):
    graph, pools = random_graph(2, weighted=True), []
    method = Method(algorithm, {"msc": {"k": 2}, "bncsa": {"calibrate": False}}.get(algorithm, {}))
    monkeypatch.setattr(kernels, "_SMALLEST_THREADED_WORK", 1)
    monkeypatch.setattr(kernels, "ThreadPoolExecutor", lambda count: pools.append(count) or ThreadPoolExecutor(count))

    def run(threads):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        cover = method.run(graph, None, strict=False)
        return *cover, closeness(graph) if algorithm == "expansion" else 0

    assert all(map(np.array_equal, run(1), run(30)))
    assert set(pools) == {30}


@pytest.mark.parametrize(
    ("network", "communities"),
    [
        (nx.empty_graph(0), 0),
        (nx.empty_graph(1), 0),
        (nx.empty_graph(5), 0),
        (nx.Graph([(0, 0)]), 0),
        (nx.MultiGraph([(0, 1), (1, 0), (0, 1), (1, 1)]), 1),
        (nx.disjoint_union_all([nx.complete_graph(size) for size in (1, 2, 3, 4)] * 50), 150),
    ],
    ids=["empty", "one node", "isolated nodes", "a loop", "parallel edges", "many components"],
)
def test_odd_graphs(algorithm, network, communities):
    result = sound_result(network, algorithm)
    assert (result.summary()["nodes"], len(result.communities)) == (len(network), communities)
    assert np.isfinite(list(gdc.evaluate(result).values())).all()


def test_a_huge_star_and_a_huge_clique_stay_whole(algorithm):
    star = np.column_stack([np.zeros(100_000, np.int64), np.arange(1, 100_001)])
    assert gdc.detect(star, algorithm).communities["size"].tolist() == [100_001]
    assert gdc.detect(np.column_stack(np.triu_indices(400, 1)), algorithm).communities["size"].tolist() == [400]


def test_small_graphs_of_every_shape(algorithm):
    for network in small_graphs(30):
        graph = as_graph(network)
        cover, levels = Method(algorithm).run_with_levels(graph, None)
        assert np.array_equal(cover.counts > 0, graph.degree > 0)
        assert len(set(map(frozenset, groups_of(cover)))) == cover.limit
        for level in range(levels.top + 1 if algorithm != "cbcd" else 0):
            assert_sound(graph, levels.cover_at(cover, level))


def test_a_planted_graph_has_one_primary_community_a_node(algorithm):
    network = nx.Graph()
    network.add_weighted_edges_from(planted_rows())
    result = sound_result(network, algorithm)
    assert (result.memberships.groupby("node")["primary"].sum() == 1).all()
    assert result.memberships["score"].between(0, 1).all()
    assert gdc.evaluate(result, {node: node // 15 for node in network})["f1"] > 0.8 or algorithm == "components"


def test_on_neo4j(algorithm, driver):
    rows = planted_rows()
    db = gdc.connect(driver)
    db.load(random.Random(0).sample(rows, len(rows)))
    analysis = db.analysis()
    expected = gdc.detect(rows, algorithm).memberships

    result = analysis.detect(algorithm)
    assert result.nodes_written == 120
    pd.testing.assert_frame_equal(result.memberships, expected)
    pd.testing.assert_frame_equal(analysis.memberships(), expected)
    assert analysis.detect(algorithm).nodes_written == 0
    assert analysis.sync().nodes_written == 0

    home = result.to_dict()
    analysis.apply([(500, node, 2.0) for node in range(6)])
    driver.execute_query(
        "CREATE (n:Node {id: 501}) WITH n MATCH (m:Node) WHERE 30 <= m.id < 36 CREATE (n)-[:LINK {weight: 2.0}]->(m)"
    )
    assert 501 in analysis.sync().moved["node"].tolist()
    after = analysis.result()
    assert after.to_dict()[500] in {home[node] for node in range(6)}
    assert after.to_dict()[501] in {home[node] for node in range(30, 36)}
    columns = ["community", "size", "volume"]
    pd.testing.assert_frame_equal(analysis.communities()[columns], after.communities[columns])
    assert analysis.sync().nodes_written == 0
