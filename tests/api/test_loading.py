import gzip

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis.state import owned_properties
from graphdb_comm.store.graph.attributes import read_attributes
from graphdb_comm.store.graph.nodes import read_nodes
from tests.api.graphs import FRIENDS, contents, groups, rows, sets
from tests.files.reading import stream
from tests.files.test_property_graphs import EXPORTS
from tests.live.races import after_waiting_for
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
    (tmp_path / "text.csv").write_text("source,target\n007,7\nNA,null\nDE,FR\n")
    db.load(tmp_path / "numbers.tsv.gz")
    db.load(tmp_path / "text.csv", label="Text")
    assert (ids(db), ids(db, "Text")) == ({1, 2, 30}, {"007", "7", "NA", "null", "DE", "FR"})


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
    for data in (nx.Graph([((0, "a"), (1, "b"))]), [(2**70, 1)], [("x" * 9000, "y")]):
        with pytest.raises(gdc.InputError):
            db.load(data)
    assert contents(db) == ([], [])


def test_msc_finds_the_lfr_communities_through_neo4j(db):
    for name in ("n1000_g10", "n5000_g50"):
        db.load(data_file(f"lfr/{name}"), label=name)
        analysis = db.analysis(label=name)
        result = analysis.detect(write=name == "n5000_g50")
        assert gdc.evaluate(result, data_file(f"lfr/{name}.truth"))["onmi"] >= 0.99, name
    pd.testing.assert_frame_equal(analysis.memberships(), gdc.detect(data_file(f"lfr/{name}")).memberships)


def test_a_load_and_apply_find_a_node_whether_its_key_is_a_number_or_text(db):
    days = ["source,target\n1,2\n2,3\n1,3\n3,X9\n", "source,target\n1,4\n2,4\n3,4\n"]
    for label, order, expected in (("A", days, {"1", "2", "3", "4", "X9"}), ("B", days[::-1], {1, 2, 3, 4, "X9"})):
        for text in order * 2:
            db.load(stream(text), label=label)
        analysis = db.analysis(label, label=label)
        analysis.detect()
        assert analysis.apply([(1, "2", 5.0), ("3", 4, 5.0)]).links_changed == 2
        assert analysis.apply(stream("source,target\n4,X9\n")).links_changed == 1
        assert ids(db, label) == expected
        assert rows(db, f"MATCH (:{label})-[r]->() RETURN count(r)") == [(8,)]
    db.load([(1, "1")], label="B")
    assert ids(db, "B") >= {1, "1"}


def test_two_kinds_of_node_get_two_labels(db):
    uses = ":START_ID(User),:END_ID(Device)\n1,1\n2,1\n3,2\n4,2\n"
    db.load(stream(":ID(User),name\n1,Ann\n"))
    loaded = db.load(stream(uses))
    assert (ids(db, "User"), ids(db, "Device")) == ({1, 2, 3, 4}, {1, 2})
    assert groups(db.analysis(label="User", via="Device").detect(write=False)) == sets({1, 2}, {3, 4})
    both = db.analysis(label=loaded["labels"], key=loaded["unique_key"]).detect(write=False)
    assert groups(both) == groups(gdc.detect(stream(uses)))
    db.load(stream(uses), label="Node")
    assert (len(ids(db)), len(ids(db, "User"))) == (6, 4)


def test_an_export_of_neo4j_is_loaded_with_all_that_it_holds(db):
    db.load(stream(EXPORTS["json lines"] + '\n{"type": "node", "id": "9", "labels": ["CommunitySummary"]}'))
    before = contents(db)
    db.load(stream(EXPORTS["csv"]))
    assert rows(db, "MATCH (n:Actor:Person {name: 'Ann', born: 1970})-[r:ACTED_IN]->(:Film) RETURN r.roles") == [
        (["Carl"],)
    ]
    assert (contents(db), tuple(map(len, before))) == (before, (3, 2))
    db.analysis("other").detect()
    analysis = db.analysis(label=["Person", "Film"])
    analysis.detect()
    scope = analysis._named.scope(analysis._named.stored())
    stored = read_attributes(scope, read_nodes(scope).element_ids, owned_properties(scope.connection))
    assert stored.nodes.keys() == {"id", "file_id", "name", "born", "title", "labels"}
    assert stored.nodes["labels"] == [":Actor:Person", ":Person", ":Film"]
    assert sorted(zip(stored.targets.tolist(), *stored.links.values(), strict=True)) == [
        (1, None, "KNOWS"),
        (2, ["Carl"], "ACTED_IN"),
    ]


def test_an_attribute_with_the_name_of_the_key_is_kept(db):
    network = nx.Graph([("a", "b")])
    network.add_node("a", id="ACC-1")
    db.load(network)
    assert rows(db, "MATCH (n:Node {id: 'a'}) RETURN n.original_id") == [("ACC-1",)]


PAYMENTS = "MATCH (a:Node {id: 1}), (b:Node {id: 2}) CREATE (b)-[:LINK {weight: 7}]->(a)"


def test_a_new_weight_is_not_spread_over_several_relationships(db):
    db.load([(1, 2, 3), (2, 3, 1)])
    rows(db, PAYMENTS)
    before = contents(db)
    with pytest.raises(gdc.InputError, match=r"1 - 2 has several LINK relationships.*--relationship"):
        db.load([(2, 3, 5), (3, 4, 5), (1, 2, 15)])
    db.load([(1, 2, 10), (2, 3, 1)])  # their sum
    db.load([(1, 2), (2, 3)])  # no weights
    assert contents(db) == before


def test_nor_over_one_that_another_client_is_adding(db):
    db.load([(1, 2, 3)])
    with pytest.raises(gdc.InputError, match="1 - 2 has several LINK relationships"):
        after_waiting_for(db, PAYMENTS, lambda: db.load([(1, 2, 15)]))
    assert sorted(rows(db, "MATCH ()-[r]->() RETURN r.weight")) == [(3,), (7,)]
