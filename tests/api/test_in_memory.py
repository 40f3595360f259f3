import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import graphdb_comm as gdc
from tests.api.graphs import FRIENDS, LEFT, RIGHT, groups, sets
from tests.shared_data import data_file

PAIRS = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)]


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (PAIRS, range(6)),
        (iter(PAIRS), range(6)),
        (np.array(PAIRS) * 10, range(0, 60, 10)),
        (pd.DataFrame(PAIRS, columns=["from", "to"]), range(6)),
        (sparse.csr_array(nx.to_scipy_sparse_array(nx.Graph(PAIRS))), range(6)),
        (nx.relabel_nodes(nx.DiGraph(PAIRS), lambda node: (node, "x")), [(node, "x") for node in range(6)]),
        (nx.relabel_nodes(nx.Graph(PAIRS), str), "012345"),
        (igraph.Graph(PAIRS), range(6)),
        (igraph.Graph.TupleList(FRIENDS, weights=True), sorted(LEFT | RIGHT)),
    ],
)
def test_the_callers_own_ids_come_back(data, names):
    result = gdc.detect(data)
    assert groups(result) == sets(names[:3], names[3:])
    assert result.memberships["node"].tolist() == list(names)


def test_conversions_agree_with_networkx():
    network = nx.les_miserables_graph()
    result = gdc.detect(network, "cbcd")
    assert result.modularity == pytest.approx(nx.community.modularity(network, result.to_sets()))
    assert all(node in result.to_sets()[community] for node, community in result.to_dict().items())
    assert "<table" in result._repr_html_()
    assert json.loads(json.dumps(result.summary()))["nodes"] == 77


def test_cdlib_gets_the_same_communities():
    pytest.importorskip("cdlib")
    result = gdc.detect(nx.les_miserables_graph(), "cbcd")
    assert list(map(set, result.to_cdlib().communities)) == result.to_sets()


def test_cbcd_gives_the_true_split_of_the_karate_club():
    result = gdc.detect(data_file("classic/karate"), "cbcd", min_degree=5, k=2)
    assert gdc.evaluate(result, data_file("classic/karate.truth"))["f1"] == 1


def test_options_are_kept_as_plain_values():
    result = gdc.detect(FRIENDS, "bncsa", threshold=np.int8(1), calibrate=np.True_)
    assert json.dumps(result.options) == '{"threshold": 1.0, "calibrate": true}'


def test_many_small_communities_come_with_a_way_to_coarser_ones():
    network = nx.ring_of_cliques(12, 4)
    assert "--level" in gdc.detect(network).summary()["hint"]
    coarse = gdc.detect(network, k=np.int64(3)).summary()
    assert (coarse["communities"], coarse["hint"]) == (3, None)


@pytest.mark.parametrize(
    ("algorithm", "options", "listed"),
    [
        ("louvain", {}, "msc, cbcd, bncsa, expansion"),
        ("msc", {"threshold": 0.5}, "resolution"),
        ("msc", {"k": 0}, "auto"),
        ("msc", {"k": True}, "auto"),
        ("msc", {"resolution": float("nan")}, "above 0"),
        ("msc", {"resolution": 10**400}, "above 0"),
        ("cbcd", {"k": "auto"}, "min_degree"),
        ("cbcd", {"k": 2, "known": {"ann": 1}}, "either"),
        ("cbcd", {"known": 7}, "mapping"),
        ("bncsa", {"threshold": 1.5}, "calibrate"),
        ("expansion", {"seeds": "ann"}, "a list of nodes"),
        ("expansion", {"seeds": []}, "at least one"),
        ("expansion", {"seeds": [["ann"]]}, "no seed"),
    ],
)
def test_a_wrong_option_lists_the_valid_ones(algorithm, options, listed):
    with pytest.raises(gdc.InputError, match=listed):
        gdc.detect(FRIENDS, algorithm, **options)


@pytest.mark.parametrize(
    ("ending", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet), ("json", pd.read_json)]
)
def test_saved_tables_read_back(tmp_path, ending, read):
    result = gdc.detect(nx.les_miserables_graph())
    result.save(tmp_path / f"out.{ending}")
    pd.testing.assert_frame_equal(read(tmp_path / f"out.{ending}"), result.memberships, check_dtype=False)


@pytest.mark.parametrize(("ending", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_saved_graphs_carry_the_communities(tmp_path, ending, read):
    result = gdc.detect(nx.les_miserables_graph())
    result.save(tmp_path / f"out.{ending}")
    network = read(tmp_path / f"out.{ending}")
    assert (dict(network.nodes(data="community")), network.size("weight")) == (result.to_dict(), 820)


def test_a_formula_stays_text_and_a_bad_path_is_explained(tmp_path):
    result = gdc.detect([("=1+1", "b")])
    result.save(tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv")["node"][0] == "'=1+1"
    for path in (tmp_path / "out.docx", tmp_path / "absent" / "out.csv"):
        with pytest.raises(gdc.InputError):
            result.save(path)


def test_compare_scores_the_best_level_and_counts_the_overlap():
    ring = nx.ring_of_cliques(40, 4)
    levels, row = gdc.detect(ring).levels, gdc.compare(ring, level="best").iloc[0]
    assert row["level"] == levels["modularity"].idxmax() > 0
    assert row["communities"] == levels["communities"][row["level"]]
    bow_tie = [(1, 2, 5.0), (1, 3, 5.0), (2, 3, 5.0), (3, 4, 4.0), (3, 5, 4.0), (4, 5, 4.0)]
    assert gdc.compare(bow_tie)["overlapping_nodes"][0] == 1
