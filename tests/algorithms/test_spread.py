"""Spreading known labels, in a full run and through updates."""

import random

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from benchmarks.known_labels import accuracy
from graphdb_comm.algorithms import spread
from graphdb_comm.cli.algorithm_flags import AlgorithmFlags
from tests.algorithms.test_contract import planted_rows
from tests.shared_data import data_file

KNOWN = {15 * group + at: f"group {group}" for group in range(8) for at in (0, 1)}


def labels_of(result):
    names = result.communities.set_index("community")["name"]
    return {node: None if pd.isna(names[id]) else names[id] for node, id in result.to_dict().items()}


def spread_over(links, known, **options):
    return labels_of(gdc.detect(links, "spread", known=known, **options))


def test_each_label_names_one_community():
    result = gdc.detect(planted_rows(), "spread", known=KNOWN)
    assert sorted(result.communities["name"]) == sorted(set(KNOWN.values()))
    assert sum(label == f"group {node // 15}" for node, label in labels_of(result).items()) >= 117


def test_a_known_node_keeps_its_label_among_others():
    assert spread_over(planted_rows(), KNOWN | {5: "group 7"})[5] == "group 7"


@pytest.mark.parametrize("heavy", ["a", "b"])
def test_the_heavier_link_wins(heavy):
    links = [("x", end, 5.0 if end == heavy else 1.0) for end in "ab"]
    assert spread_over(links, {"a": "a", "b": "b"})["x"] == heavy


def test_the_order_and_the_unit_of_the_links_do_not_matter():
    rows = planted_rows()
    for unit in (1e-9, 1e9):
        varied = [
            (target, source, weight * unit) for source, target, weight in random.Random(0).sample(rows, len(rows))
        ]
        assert spread_over(varied, KNOWN) == spread_over(rows, KNOWN)


def test_a_component_with_no_known_node_has_no_name():
    result = gdc.detect([(1, 2), (3, 4), (5, 6), (7, 8)], "spread", known={1: "x", 3: "x"})
    assert sorted(map(sorted, result.to_sets())) == [[1, 2, 3, 4], [5, 6], [7, 8]]
    assert labels_of(result) == dict.fromkeys([1, 2, 3, 4], "x") | dict.fromkeys([5, 6, 7, 8])


def test_labels_reach_the_far_end_of_a_long_path():
    labels = spread_over(nx.path_graph(201), {0: "left", 200: "right"})
    assert [labels[node] for node in range(201) if node != 100] == ["left"] * 100 + ["right"] * 100


def test_more_labels_than_a_node_keeps():
    count = 3 * spread.MOST_LABELS
    labels = spread_over(nx.ring_of_cliques(count, 5), {5 * at + 2: at for at in range(count)})
    assert labels == {node: node // 5 for node in range(5 * count)}


def test_the_pieces_of_max_size_keep_their_label():
    result = gdc.detect(planted_rows(), "spread", known=KNOWN, max_size=6)
    assert result.communities["size"].max() <= 6
    assert labels_of(result) == spread_over(planted_rows(), KNOWN)


def test_it_asks_for_the_labels():
    with pytest.raises(gdc.InputError, match="spread needs some nodes' labels"):
        gdc.detect([(1, 2)], "spread")
    with pytest.raises(gdc.InputError, match="Give --known"):
        AlgorithmFlags(algorithm="spread").keywords()


def test_it_beats_label_propagation_on_a_real_graph():
    data_file("labelled/fb100_caltech")
    shares = accuracy("labelled/fb100_caltech")
    assert shares["spread"] > max(shares["cbcd"], shares["igraph"], 0.7)


def test_updates_follow_links_and_labels(driver):
    db = gdc.connect(driver)
    db.load([*planted_rows(), (200, 201, 1.0)])
    set_labels = "UNWIND $rows AS row MATCH (n:Node {id: row[0]}) SET n.kind = row[1]"
    driver.execute_query(set_labels, rows=list(KNOWN.items()))
    analysis = db.analysis()
    before = labels_of(analysis.detect("spread", known="kind"))
    assert before == spread_over(planted_rows(), KNOWN) | {200: None, 201: None}

    def after(changes):
        analysis.apply(changes)
        return labels_of(gdc.connect(driver).analysis().result())

    assert after([(300, 20, 1.0), (301, 300, 1.0), (201, 35, 1.0)]) == before | {
        300: "group 1",
        301: "group 1",
        200: "group 2",
        201: "group 2",
    }
    assert after([(300, 20, 0.0), (201, 50, 9.0)]) == before | {300: None, 301: None, 200: "group 3", 201: "group 3"}

    driver.execute_query(set_labels, rows=[[300, "new"], [0, "renamed"], [1, "renamed"], [15, None], [16, None]])
    analysis.sync()
    labels = labels_of(analysis.result())
    assert (labels[301], labels[7]) == ("new", "renamed")
    assert not {"group 0", "group 1"} & set(labels.values())
    stored = driver.execute_query("MATCH (s:CommunitySummary) RETURN collect(s.name)").records[0][0]
    assert sorted(stored) == sorted(set(labels.values()))
    assert analysis.detect().nodes_written == 0
