import gzip

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.api.graphs import FRIENDS, contents, rows
from tests.shared_data import data_file


def ids(db, label="Node"):
    return {id for (id,) in rows(db, f"MATCH (n:{label}) RETURN n.id")}


def test_loading_twice_changes_nothing(db):
    assert db.load(FRIENDS)["total_weight"] == 16
    before = contents(db)
    db.load(FRIENDS)
    db.load(pd.DataFrame(FRIENDS, columns=["target", "source", "weight"]))
    assert contents(db) == before
    assert tuple(map(len, before)) == (6, 7)


def test_loading_again_takes_the_new_weights(db):
    db.load([(1, 2, 5.0), (2, 1, 1.0), (3, 3, 1.0)])
    assert rows(db, "MATCH ()-[r]->() RETURN r.weight") == [(6.0,)]
    db.load([(2, 1, 2.0)])
    assert rows(db, "MATCH ()-[r]->() RETURN r.weight") == [(2.0,)]
    assert ids(db) == {1, 2, 3}


def test_ids_are_integers_only_if_all_are(db, tmp_path):
    (tmp_path / "numbers.tsv.gz").write_bytes(gzip.compress(b"source\ttarget\n1\t2\n2\t30\n"))
    (tmp_path / "text.csv").write_text("source,target\n007,7\nNA,null\n")
    db.load(tmp_path / "numbers.tsv.gz")
    db.load(tmp_path / "text.csv", label="Text")
    assert (ids(db), ids(db, "Text")) == ({1, 2, 30}, {"007", "7", "NA", "null"})


@pytest.mark.parametrize("row", ["c,d,heavy", "c,d,-1", "c,d,inf", "c,,1"])
def test_a_bad_row_is_named_and_nothing_is_written(no_schema, db, tmp_path, row):
    (tmp_path / "bad.csv").write_text(f"source,target,weight\na,b,1\nb,c,2\n{row}\n")
    with pytest.raises(gdc.InputError, match="line 4"):
        db.load(tmp_path / "bad.csv")
    assert rows(db, "MATCH (n) RETURN count(n)") == [(0,)]


def test_attributes_and_unlinked_nodes_are_kept(db):
    network = nx.karate_club_graph()
    network.add_node(99, club="none", tags=["a", "b"])
    assert db.load(network)["nodes"] == 35
    assert rows(db, "MATCH (n:Node {id: 99}) RETURN n.club, n.tags") == [("none", ["a", "b"])]


def test_ids_that_neo4j_cannot_hold_are_refused(db):
    for data in (nx.grid_2d_graph(2, 2), [(2**70, 1)], [("x" * 9000, "y")]):
        with pytest.raises(gdc.InputError):
            db.load(data)
    assert contents(db) == ([], [])


def test_msc_finds_the_lfr_communities_through_neo4j(db):
    for name in (f"n{nodes}_g{share}" for nodes in (1000, 5000) for share in range(0, 60, 10)):
        db.load(data_file(f"lfr/{name}"), label=name)
        analysis = db.analysis(label=name)
        result = analysis.detect(write=name == "n5000_g50")
        assert gdc.evaluate(result, data_file(f"lfr/{name}.truth"))["onmi"] >= 0.96, name
    pd.testing.assert_frame_equal(analysis.memberships(), gdc.detect(data_file(f"lfr/{name}")).memberships)
