import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.graph import build_graph
from graphdb_comm.errors import InputError
from graphdb_comm.files import (
    GRAPH_ENDINGS,
    TABLE_ENDINGS,
    check_output,
    read_graph,
    read_memberships,
    write_graph,
    write_table,
)
from graphdb_comm.files.atomic import replacing
from tests.files.reading import links

NAMES = ["=1+1", "'=x", "-5", "-a", "@ann", '</a>, "Zoë" &', "007", "#tag"]


def memberships(nodes, communities=None, primary=True):
    communities = range(len(nodes)) if communities is None else communities
    return pd.DataFrame({"node": name_array(nodes), "community": communities, "score": 0.5, "primary": primary})


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
def test_a_table_reads_back(ending, tmp_path):
    write_table(memberships(NAMES), tmp_path / f"out{ending.upper()}")
    assert read_memberships(tmp_path / f"out{ending.upper()}")[0] == [(name, at) for at, name in enumerate(NAMES)]


def test_formulas_stay_text_and_negative_numbers_stay_numbers(tmp_path):
    write_table(pd.DataFrame({"node": ["=1+1", "-1+1", "-5", -6, "a\r=b"], "gain": -0.5}), tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv", dtype=str).to_dict("list") == {
        "node": ["'=1+1", "'-1+1", "-5", "-6", "a\r=b"],
        "gain": ["-0.5"] * 5,
    }


def test_mixed_ids_and_gaps(tmp_path):
    frame = pd.DataFrame({"node": [2**62 + 1, "a", (1, 2)], "score": [1 / 3, np.nan, 1]})
    write_table(frame, tmp_path / "out.json")
    write_table(frame, tmp_path / "out.parquet")
    assert json.loads((tmp_path / "out.json").read_text()) == [
        {"node": 2**62 + 1, "score": 1 / 3},
        {"node": "a", "score": None},
        {"node": [1, 2], "score": 1},
    ]
    assert pd.read_parquet(tmp_path / "out.parquet").node.tolist() == [str(2**62 + 1), "a", "(1, 2)"]


@pytest.mark.parametrize("ending", GRAPH_ENDINGS)
def test_a_graph_has_its_communities_as_attributes(ending, tmp_path):
    path, names = tmp_path / f"out{ending}", [NAMES[5], "two\nlines", "alone"]
    graph = build_graph(3, np.array([1]), np.array([0]), np.array([2.5]))
    write_graph(path, name_array(names), graph, memberships([names[0], *names[:2]], [4, 7, 4], [False, True, True]))
    theirs = (nx.read_gexf if "gexf" in ending else nx.read_graphml)(path)
    assert list(theirs.edges(data="weight")) == links(read_graph(path)) == [(*names[:2], 2.5)]
    values = {"label": names[0], "community": 7, "score": 0.5, "communities": "7,4", "community_count": 2}
    assert theirs.nodes[names[0]] == values
    assert theirs.nodes["alone"] == {"label": "alone", "community_count": 0}


def test_names_that_xml_cannot_tell_apart_stay_separate_nodes(tmp_path):
    names = [1, "1", "a\x01", "a\x02"]
    write_graph(
        tmp_path / "out.graphml", name_array(names), build_graph(4, np.zeros(0), np.zeros(0)), memberships(names)
    )
    assert [community for _, community in nx.read_graphml(tmp_path / "out.graphml").nodes("community")] == [0, 1, 2, 3]


@pytest.mark.parametrize(("error", "raised"), [(OSError(28, "No space left"), InputError), (KeyboardInterrupt, None)])
def test_a_failed_write_leaves_the_old_file_whole(error, raised, tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(raised or error), replacing(path) as temporary:
        temporary.write_text("half")
        raise error
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "out.csv"
    path.touch(0o600)
    before = path.stat().st_mode
    write_table(memberships([1]), path)
    assert (path.stat().st_mode, path.read_text()) == (before, "node,community,score,primary\n1,0,0.5,True\n")


@pytest.mark.parametrize(("name", "words"), [("out.txt", ".gexf"), ("no/out.csv", "not exist"), ("dir.csv", "folder")])
def test_a_path_that_cannot_be_written(name, words, tmp_path):
    (tmp_path / "dir.csv").mkdir()
    with pytest.raises(InputError, match=words):
        check_output(tmp_path / name)


@pytest.mark.parametrize("ending", [".graphml", ".gexf"])
def test_a_round_trip_keeps_the_attributes(ending, tmp_path):
    ann = {"label": "A <n>", "age": 30, "height": 1.5, "old": True, "a b&": "x\ny", "community": "red"}
    network = nx.Graph([("ann", "bob", {"weight": 2.0, "since": 2019, "how": "work"}), ("bob", "cat", {"weight": 1.0})])
    network.add_nodes_from([("ann", ann | {"tags": ["a", "b,c"]}), ("bob", {"height": float("inf"), "tags": []})])
    first, second = tmp_path / f"first{ending}", tmp_path / f"second{ending}"
    gdc.detect(network).save(first)
    gdc.detect(first).save(second)
    assert second.read_text() == first.read_text()
    theirs = (nx.read_gexf if "gexf" in ending else nx.read_graphml)(second)
    assert theirs.nodes["ann"].items() >= (ann | {"community": 0, "original_community": "red"}).items()
    assert theirs.edges["ann", "bob"].items() >= network.edges["ann", "bob"].items()
    ours = read_graph(second).attributes
    assert (ours["tags"], ours["height"]) == ([["a", "b,c"], [], None], [1.5, float("inf"), None])


def test_repeated_links_keep_the_attributes_on_which_they_agree(tmp_path, caplog):
    network = nx.MultiDiGraph(
        [(1, 2, {"day": 1, "how": "card"}), (2, 1, {"day": 2, "how": "card"}), (2, 3, {"day": 3})]
    )
    gdc.detect(network).save(tmp_path / "out.graphml")
    assert read_graph(tmp_path / "out.graphml").link_attributes == {"day": [None, 3], "how": ["card", None]}
    assert "differ in 'day'" in caplog.text
