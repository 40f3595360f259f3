"""Which nodes, relationships, keys and weights an analysis reads."""

import math

import pytest

import graphdb_comm as gdc
from graphdb_comm.runtime import capacity
from tests.api.graphs import FRIENDS, LEFT, RIGHT, contents, groups, rows, sets

MIXED = """
CREATE (a:A {id: 1})-[:X]->(b:A:B {id: 2})-[:X]->(c:B {id: 3})-[:Y]->(a),
       (c)-[:Y]->(d:C {id: 4})-[:Z]->(e {id: 5}), (a)-[:X]->(a), (b)-[:Y {weight: 2}]->(a), (:A {id: 6})
"""


def test_labels_and_types(db):
    rows(db, MIXED)
    for selection, expected in [
        ({}, (6, 5, 7)),
        ({"label": "A"}, (3, 1, 3)),
        ({"label": ["A", "B"]}, (4, 3, 5)),
        ({"label": ["A", "B"], "relationship": "X"}, (4, 2, 2)),
        ({"relationship": ["Y", "Z"]}, (6, 4, 5)),
        ({"weight": None}, (6, 5, 5)),
    ]:
        summary = db.analysis(**selection).detect(write=False).summary()
        assert (summary["nodes"], summary["edges"], summary["total_weight"]) == expected, selection
    assert db.analysis().detect(write=False).summary()["missing_weights"] == 5
    assert db.analyses() == []


def test_an_unknown_label_or_type_lists_the_known(no_schema, db, friends):
    with pytest.raises(gdc.InputError, match=r"no label 'person'. It has: Person\.$"):
        db.analysis(label="person").detect()
    with pytest.raises(gdc.InputError, match=r"no relationship type 'LIKES'. It has: KNOWS\.$"):
        db.analysis(relationship="LIKES").around("ann")
    assert rows(db, "MATCH (a:CommunityAnalysis) RETURN a.name") == [("circle",)]


def test_an_empty_database_gives_an_empty_analysis(db):
    analysis = db.analysis()
    assert analysis.detect().summary()["nodes"] == 0
    assert analysis.status()["communities"] == 0
    assert analysis.memberships().empty and analysis.communities().empty and analysis.events().empty
    assert analysis.result().to_sets() == []
    assert analysis.compare()["communities"].tolist() == [0] * 6
    assert (analysis.sync().nodes_written, analysis.drop()) == (0, 0)


@pytest.mark.parametrize("name", ["a b `c` 'd' \"e\" 社区 {{key}} $page // f", "x`) DETACH DELETE n //"])
def test_a_hostile_name_is_only_a_name(db, name):
    db.load(FRIENDS, label=name, relationship=name, key=name + "k")
    rows(db, f"MATCH ()-[r]->() SET r.`{name.replace('`', '``')}` = r.weight REMOVE r.weight")
    before = contents(db)
    analysis = db.analysis(name, label=name, relationship=name, key=name + "k", weight=name)
    result = analysis.detect()
    assert (groups(result), result.summary()["total_weight"]) == (sets(LEFT, RIGHT), 16)
    assert rows(db, "MATCH (n) WHERE n[$name] IS NOT NULL RETURN count(n)", name=name) == [(6,)]
    assert [size for _, size, _ in rows(db, analysis.status()["example_query"])] == [3, 3]
    assert (analysis.explain("cat").degree, analysis.sync().nodes_written, analysis.drop()) == (3, 0, 6)
    assert contents(db) == before


def test_names_that_are_reserved_or_cannot_be_quoted_are_refused(db):
    for reserved in ({"label": "CommunitySummary"}, {"relationship": "IN_COMMUNITY"}):
        with pytest.raises(gdc.InputError, match="graphdb-comm's own"):
            db.load(FRIENDS, **reserved)
    for name in ("", " ", "a\\u0060b", "a\0b", "a\nb", "x" * 2000, 7):
        for option in ("name", "label", "relationship", "weight", "key", "via"):
            with pytest.raises(gdc.InputError):
                db.analysis(**{option: name})
        for option in ("label", "relationship", "key"):
            with pytest.raises(gdc.InputError):
                db.load(FRIENDS, **{option: name})


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("MATCH (n:Node) REMOVE n.id", 0),
        ("MATCH (n:Node) WHERE n.id < 'c' REMOVE n.id", 4),
        ("MATCH (n:Node {id: 'ann'}) REMOVE n:Node SET n:Other, n.id = 'fay'", 0),
    ],
    ids=["no keys", "some keys", "a repeated key"],
)
def test_nodes_that_no_key_names_go_by_element_id(db, caplog, change, named):
    db.load(FRIENDS)
    rows(db, change)
    analysis = db.analysis()
    result = analysis.detect()
    assert "element id" in caplog.text
    nodes = result.memberships["node"]
    assert (nodes.isin(LEFT | RIGHT).sum(), result.communities["size"].tolist()) == (named, [3, 3])
    unnamed = nodes[~nodes.isin(LEFT | RIGHT)].iloc[0]
    assert analysis.memberships(node=unnamed)["community"].tolist() == [result.to_dict()[unnamed]]
    assert (result.nodes_written, analysis.detect().nodes_written, analysis.sync().nodes_written) == (6, 0, 0)


def test_a_chosen_key_must_be_unique(db):
    rows(db, "CREATE (:A {name: 'x'})-[:R]->(:A {name: 'x'})")
    with pytest.raises(gdc.InputError, match="Several nodes have the name 'x'"):
        db.analysis(key="name").detect()


def test_keys_of_any_type(db, tmp_path):
    rows(db, "CREATE (a {id: 1})-[:R]->({id: 'b'})-[:R]->({id: 2.5})-[:R]->({id: date('2020-01-02')})-[:R]->(a)")
    rows(db, "CREATE ({id: [1, 2]})-[:R]->({id: false})-[:R]->({id: point({x: 1, y: 2})})")
    analysis = db.analysis()
    result = analysis.detect()
    assert (result.nodes_written, analysis.detect().nodes_written) == (7, 0)
    for node, community in result.to_dict().items():
        assert analysis.memberships(node=node)["community"][0] == community
    for ending in ("csv", "json", "parquet", "graphml", "gexf"):
        result.save(tmp_path / f"out.{ending}")
        assert ending == "parquet" or "2020-01-02" in (tmp_path / f"out.{ending}").read_text()


def test_bad_weights_are_refused_with_an_example_and_the_way_out(db):
    db.load(FRIENDS)
    before = len(contents(db)[0])
    for weight in ("heavy", "3", math.nan, math.inf, -1, True, [1]):
        advice = "toFloat" if weight == "3" else "--negative drop" if weight == -1 else "--unweighted"
        rows(db, "MATCH ({id: 'cat'})-[r]->({id: 'dan'}) SET r.weight = $weight", weight=weight)
        for job in (db.analysis().detect, lambda: db.analysis().around("cat")):
            with pytest.raises(gdc.InputError, match=r"between 'cat' and 'dan' .*" + advice):
                job()
    assert len(contents(db)[0]) == before
    assert groups(db.analysis(weight=None).detect()) == sets(LEFT, RIGHT)


def test_a_graph_too_large_for_memory_is_refused_with_the_figure(db, monkeypatch):
    db.load(FRIENDS)
    monkeypatch.setattr(capacity, "memory_limit", lambda: 100_000_000)
    for job in (db.analysis().detect, lambda: gdc.detect(FRIENDS)):
        with pytest.raises(gdc.InputError, match=r"7 relationships needs about [\d.]+ GB"):
            job()
