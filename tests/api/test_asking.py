"""Options, scores, and questions about one node, on a graph in the database."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.algorithms import expansion
from tests.algorithms.array_graphs import as_graph
from tests.api.graphs import FRIENDS, LEFT, RIGHT, contents, groups, rows, sets


def test_known_members_from_a_mapping_a_file_and_a_property(db, tmp_path):
    network = nx.karate_club_graph()
    known = {0: "Mr. Hi", 33: "Officer"}
    nx.set_node_attributes(network, known, "leads")
    (tmp_path / "known.csv").write_text("node,community\n0,Mr. Hi\n33,Officer\n")
    db.load(network)
    expected = gdc.detect(network, "cbcd", known=known).memberships
    assert (expected["name"] == [club for _, club in network.nodes(data="club")]).sum() >= 32
    analysis = db.analysis()
    for given in (known, tmp_path / "known.csv", "leads"):
        pd.testing.assert_frame_equal(gdc.detect(network, "cbcd", known=given).memberships, expected)
        analysis.detect("cbcd", known=given)
        pd.testing.assert_frame_equal(analysis.memberships(), expected)
        assert analysis.sync().nodes_written == 0
    assert set(analysis.communities()["name"]) == set(known.values())
    for given, said in (({99: "x"}, "no known member 99"), ("follows", "no file or node property"), ({}, None)):
        with pytest.raises(gdc.InputError, match=said):
            analysis.detect("cbcd", known=given)


def test_seeds(db, friends):
    result = friends.detect("expansion", seeds=["ann", "fay"])
    assert groups(result) == sets(LEFT, RIGHT)
    assert friends.status()["options"] == {"seeds": ["ann", "fay"]}
    with pytest.raises(gdc.InputError, match="no seed 'zed'"):
        friends.detect("expansion", seeds=["zed"])


def test_explain(db, friends):
    explanation = friends.explain("cat")
    assert (explanation.degree, explanation.strength) == (3, 7)
    table = explanation.communities
    assert table[["community", "links", "weight", "member"]].values.tolist() == [[0, 2, 6, True], [1, 1, 1, False]]
    assert table["gain"].tolist() == pytest.approx([6 - 7 * 12 / 32, 1 - 7 * 13 / 32])
    assert explanation.neighbours[["node", "common"]].values.tolist() == [["ann", 1], ["bob", 1], ["dan", 0]]
    assert "It is in community 0" in str(explanation)

    rows(db, "MATCH (n {id: 'ann'}) CREATE (:Person {id: 'gus'})-[:KNOWS]->(n), (:Person {id: 'hal'})")
    assert "until a sync" in str(friends.explain("gus"))
    assert "no links" in str(friends.explain("hal"))
    assert friends.around("hal").empty
    assert friends.memberships(node="hal").empty


def test_what_is_not_there_is_an_input_error(friends):
    for name in ("zed", 7, 2**70, str(2**70), ["ann"], {"id": "ann"}, object()):
        for ask in (friends.explain, friends.around, lambda name: friends.memberships(node=name)):
            with pytest.raises(gdc.InputError, match="no node"):
                ask(name)
    for community in (9, 2**70, "ann", 0.5):
        with pytest.raises(gdc.InputError, match="community"):
            friends.memberships(community)
    for ask in (lambda: friends.explain("\ud800"), lambda: friends.events(2**70)):
        with pytest.raises(gdc.InputError, match="cannot be sent"):
            ask()
    with pytest.raises(gdc.InputError, match="no option weight"):
        friends.detect(weight=None)
    with pytest.raises(gdc.InputError, match="no option trooth"):
        gdc.evaluate(friends, trooth="side")
    with pytest.raises(gdc.InputError, match="patience"):
        friends.around("ann", beta=0.5)


def test_around_equals_the_growth_in_memory_and_reads_little(db):
    network = nx.planted_partition_graph(300, 12, 0.6, 0.0003, seed=1)
    db.load(network)
    graph = as_graph(network)
    everything, nothing = np.ones(len(network), bool), np.zeros(len(network), bool)
    for node in range(0, len(network), 450):
        found = db.analysis().around(node)
        assert found["node"].tolist() == expansion.grow_around(graph, node, graph.volume, everything, nothing).tolist()
        assert len(found) <= found.attrs["nodes_read"] < 0.05 * len(network)
    assert len(db.analysis().around("0", max_size=4)) <= 4
    assert rows(db, "MATCH (n:Node) RETURN DISTINCT n.community") == [(None,)]
    assert db.analyses() == []


def test_evaluate_takes_a_truth_in_any_form(db, friends, tmp_path):
    truth = dict.fromkeys(LEFT, "left") | dict.fromkeys(RIGHT, "right")
    frame = pd.DataFrame(truth.items(), columns=["node", "community"])
    frame.to_csv(tmp_path / "truth.csv", index=False)
    rows(db, "MATCH (n:Person) SET n.side = $truth[n.id]", truth=truth)
    network = nx.Graph()
    network.add_weighted_edges_from(FRIENDS)
    for given in (
        truth,
        frame,
        tmp_path / "truth.csv",
        "side",
        "circle_all",
        [LEFT, RIGHT],
        gdc.detect(FRIENDS),
        friends,
    ):
        scores = gdc.evaluate(friends, given)
        assert [scores[name] for name in ("onmi", "nmi", "f1")] == pytest.approx([1, 1, 1])
        assert scores["modularity"] == pytest.approx(nx.community.modularity(network, [LEFT, RIGHT]))
    assert gdc.evaluate(friends, [{"ann", "dan"}, {"bob", "eve"}, {"cat", "fay"}])["nmi"] == pytest.approx(0)
    for given in ("absent", "absent.csv", {"zed": 1}, 7):
        with pytest.raises(gdc.InputError):
            gdc.evaluate(friends, given)


def test_compare_writes_nothing_and_matches_memory(db):
    network = nx.karate_club_graph()
    db.load(network)
    before = contents(db)
    table = db.analysis().compare("club")
    assert contents(db) == before
    assert table["algorithm"].tolist() == ["msc", "cbcd", "bncsa", "expansion", "leiden", "components"]
    pd.testing.assert_frame_equal(table.drop(columns="seconds"), gdc.compare(network, "club").drop(columns="seconds"))
