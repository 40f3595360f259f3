"""`where`, `link_where`, weights by type, keys by label, and captions."""

import random

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.graph.filters import may_change_by_itself
from graphdb_comm.store.session.statements import folder
from tests.api.graphs import contents, rows
from tests.api.shops import links_of
from tests.cli.running import answer, refusal, said
from tests.live.graphs import change_settings, check_invariants, clique, planted, ring_of_cliques, stored_links

RECENT = "r.at > datetime() - duration('P30D')"


def plain_links(db, condition):
    text = f"""MATCH (a:Node)-[r]->(b:Node) WHERE {condition}
               RETURN CASE WHEN a.id < b.id THEN [a.id, b.id] ELSE [b.id, a.id] END, sum(coalesce(r.weight, 1))"""
    return {tuple(pair): weight for pair, weight in rows(db, text)}


def test_a_time_window_and_a_condition_on_nodes_follow_the_graph(db):
    rng = random.Random(1)
    db.load(planted(30))
    rows(db, "MATCH (a)-[r:LINK]->(b) SET r.at = datetime() - duration({days: (7 * a.id + b.id) % 33, hours: 1})")
    rows(db, "MATCH (n:Node) SET n.active = true")
    analysis = db.analysis(label="Node", relationship="LINK", where="n.active", link_where=RECENT)
    analysis.detect()
    writes = [
        "MATCH (n:Node {id: $one}) SET n.active = NOT n.active",
        # To the job, this is the passing of time.
        "MATCH (:Node {id: $one})-[r]-() SET r.at = r.at - duration('P10D')",
        "MATCH (a:Node {id: $one}), (b:Node {id: $other}) CREATE (a)-[:LINK {weight: 2, at: datetime()}]->(b)",
        "MATCH (:Node {id: $one})-[r]-() SET r.at = datetime()",
    ]
    for step in range(12):
        rows(db, writes[step % 4], one=rng.randrange(3, 8) * 7, other=rng.randrange(100, 300))
        assert db.analysis().sync().nodes_read < 150
        expected = plain_links(db, f"a.active AND b.active AND {RECENT}")
        check_invariants(db, links=expected)
    assert links_of(analysis.result()) == pytest.approx(expected)


def test_a_link_leaves_by_the_clock_alone(db):
    db.load(ring_of_cliques(3))
    rows(db, "MATCH (:Node {id: 2})-[r]-(:Node {id: 3}) SET r.until = timestamp() + 100000")
    analysis = db.analysis(label="Node", link_where="r.until IS NULL OR r.until > datetime.realtime().epochMillis")
    analysis.detect()
    rows(db, "MATCH ()-[r]->() WHERE r.until IS NOT NULL SET r.until = timestamp() + 1500")
    first = analysis.sync().version
    while rows(db, "MATCH ()-[r]->() WHERE r.until > timestamp() RETURN r"):
        pass
    assert (first in (1, 2), analysis.sync().version, analysis.status()["relationships"]) == (True, 2, 32)


def test_apply_changes_only_what_is_selected_and_stays_local(db, caplog):
    db.load(ring_of_cliques(20))
    rows(db, "MATCH (a:Node {id: 0}), (b:Node {id: 1}) CREATE (a)-[:LINK {weight: 50, old: true}]->(b)")
    rows(db, "MATCH (n:Node {id: 7}) SET n.hidden = true")
    analysis = db.analysis(label="Node", relationship="LINK", where="n.hidden IS NULL", link_where="r.old IS NULL")
    analysis.detect()
    update = analysis.apply([(0, 1, 2, "add"), (2, 500, 3.0), (12, None, None, "remove_node")])
    assert (update.links_changed, sorted(update.moved["node"]), stored_links(db)[0, 1]) == (6, [12, 500], 55)
    assert update.nodes_read < 40
    check_invariants(db, links=plain_links(db, "a.hidden IS NULL AND b.hidden IS NULL AND r.old IS NULL"))
    assert analysis.apply([(7, 30)]).nodes_written == 0
    assert "selects none of them" in caplog.text
    assert rows(db, "MATCH (n:Node {id: 7}) RETURN count(n)") == [(1,)]


def test_a_condition_has_its_own_variables(db):
    db.load(ring_of_cliques(3))
    rows(db, "MATCH (n:Node) WHERE n.id < 10 CREATE (n)-[:OWNS]->(:Card {note: 'a) } // $x;'})")
    analysis = db.analysis(label="Node", where="EXISTS { (n)-[r:OWNS]->(m:Card) WHERE m.note = 'a) } // $x;' }")
    assert analysis.detect().summary()["nodes"] == 10
    assert analysis.sync().nodes_read == 0
    assert analysis.explain(0).degree == 5
    assert db.analysis(where="").detect().summary()["nodes"] == 15


@pytest.mark.parametrize(
    "condition",
    [
        "true) SET n.x = 1 WITH n WHERE (true",
        "true) RETURN 1 AS a } RETURN a } SET n.x = 1 //",
        "EXISTS { MATCH (x) SET x.x = 1 }",
        "EXISTS { CALL db.createLabel('x') RETURN 1 }",
        "n.id = '\\u0027) OR (\\u0027'",
        "n.id = $name",
        "x.id = 1",
    ],
)
def test_a_condition_cannot_write_even_if_it_is_stored(db, condition):
    db.load(ring_of_cliques(3))
    db.analysis(label="Node").detect()
    before = contents(db)[1], rows(db, "MATCH (n:Node) RETURN properties(n)")
    with pytest.raises(gdc.InputError, match="where"):
        db.analysis(where=condition).detect()
    change_settings(db, lambda settings: settings["selection"].update(where=condition))
    with pytest.raises(gdc.Error):
        db.analysis().apply([(0, 1, 9.0)])
    assert (contents(db)[1], rows(db, "MATCH (n:Node) RETURN properties(n)")) == before


def test_a_weight_for_each_type(db, named_server):
    db.load(clique(range(4), 9.0), relationship="FRIEND")
    rows(db, "MATCH (a:Node {id: 0}), (b:Node {id: 1}) CREATE (a)-[:PAID {amount: 20}]->(b)")
    flags = "--label Node --relationship FRIEND --relationship PAID --weight FRIEND=5 --weight PAID=amount"
    assert answer(f"detect {flags}")["total_weight"] == 50
    analysis = db.analysis(weight={"PAID": "amount", "FRIEND": 5})
    analysis.apply([(0, 1, 3, "add"), (1, 2, 4)], relationship="PAID")
    analysis.apply([(0, 9), (2, 3, 0)])
    assert sorted(rows(db, "MATCH ()-[r:PAID]->() RETURN properties(r)"), key=str) == [
        ({"amount": 23},),
        ({"amount": 4},),
    ]
    assert (analysis.status()["total_weight"], analysis.sync().nodes_written) == (57, 0)
    analysis.apply([(0, 1, 0)])
    assert rows(db, "MATCH (:Node {id: 0})-[r]-(:Node {id: 1}) RETURN r") == []
    assert "given 2 times" in refusal("detect --weight a --weight b")
    assert "--top-k" in refusal("detect --top-k 1 --top-k 2")


@pytest.mark.parametrize(("sku", "name"), [("'s' + i", "s1"), ("i", "Product:1")], ids=["apart", "shared"])
def test_a_key_for_each_label(db, sku, name):
    text = f"""UNWIND range(1, 3) AS i CREATE (c:Customer {{number: i}})-[:BUYS]->(p:Product {{sku: {sku}}})"""
    rows(db, text)
    analysis = db.analysis(label=["Customer", "Product"], key={"Customer": "number", "Product": "sku"})
    assert name in analysis.detect().to_dict()
    new = "Customer:7" if ":" in name else 7
    assert db.analysis().apply([(new, name)]).moved["node"].tolist() == [new]
    assert rows(db, "MATCH (c:Customer {number: 7})--(p:Product) RETURN toString(p.sku)") == [
        (name.removeprefix("Product:"),)
    ]
    assert analysis.explain(name).degree == 2
    query = (folder("cypher") / "results" / "node_communities.cypher").read_text()
    assert len(rows(db, query, analysis="community", node=name)) == 1


@pytest.mark.parametrize("key", ["", "p.id = size(name) * 100 + i,"])
def test_nodes_are_shown_and_found_by_their_names(db, named_server, key):
    casts = {"Heat": ["Al", "Robert", "Val"], "Big": ["Tom", "Elizabeth"], "Twins": ["Sam", "Sam"]}
    text = f"""UNWIND keys($casts) AS title CREATE (f:Movie {{title: title}}) WITH f, $casts[title] AS cast
               UNWIND range(0, size(cast) - 1) AS i WITH f, i, cast[i] AS name
               CREATE (p:Person)-[:ACTED_IN]->(f) SET {key} p.name = name"""
    rows(db, text.replace("size(name) * 100", "size(f.title) * 100"), casts=casts)
    printed = said("detect --label Person --via Movie")
    assert "Tom" in printed and "collect(n.name)" in printed
    analysis = db.analysis()
    for frame in (
        analysis.memberships(0),
        analysis.result().memberships[lambda rows: rows["community"] == 0],
        analysis.around("Al"),
    ):
        assert sorted(frame["caption"]) == casts["Heat"]
        assert not set(frame["node"]) & set(casts["Heat"])
    assert "Elizabeth" in said("members --node Elizabeth")
    assert "It shares Movie 'Big' with Elizabeth." in said("explain Tom")
    assert "2 nodes are called 'Sam'" in refusal("explain Sam")
    rows(db, "MATCH (p:Person {name: 'Tom'})-[r]-() DELETE r")
    assert sorted(analysis.sync(["Tom", "Elizabeth"]).moved["caption"]) == ["Elizabeth", "Tom"]
    assert len(answer("events --last 0")["events"]) < len(answer("events --last 1")["events"]) == 1


def test_apply_takes_a_caption(db):
    rows(db, "CREATE (:Person {name: 'Al'})-[:KNOWS]->(:Person {name: 'Bo'}), (:Person {name: 'Cy'})")
    analysis = db.analysis(label="Person", relationship="KNOWS")
    analysis.detect()
    assert analysis.apply([("Bo", "Cy")]).moved["caption"].tolist() == ["Cy"]


def test_a_query_that_returns_internal_ids_is_refused_and_one_with_no_label_blames_no_key(db, caplog):
    db.load(ring_of_cliques(3))
    rows(db, "CREATE (:Other), (:Other {id: 1000}), (:Other {id: 1000})")
    with pytest.raises(gdc.InputError, match="Return the nodes themselves"):
        db.analysis(query="MATCH (a)-->(b) RETURN id(a) AS source, id(b) AS target").detect()
    caplog.clear()
    analysis = db.analysis(query="MATCH (a)-->(b) RETURN a AS source, b AS target")
    assert 0 in analysis.detect().to_dict()
    assert "element id" not in caplog.text


def test_the_printed_query_counts_no_events(db):
    db.load(clique(range(3)))
    analysis = db.analysis()
    analysis.detect()
    analysis.apply([(0, 9)], label="Node", relationship="LINK")
    assert [row[1] for row in rows(db, analysis.status()["example_query"])] == [4]


@pytest.mark.parametrize("level", [None, 1])
def test_the_report_gets_labels_captions_and_its_level(db, tmp_path, monkeypatch, level):
    db.load(ring_of_cliques(30))
    rows(db, "MATCH (n:Node {id: 0}) SET n:Chief, n.name = 'Ada'")
    db.analysis(label="Node").detect()
    monkeypatch.setattr("graphdb_comm.report.write_report", lambda _, **given: written.update(given))
    written = {}
    db.analysis().report(tmp_path / "page.html", level=level)
    assert (written["labels"][:2], written["captions"][0], written["level"]) == (["Chief", "Node"], "Ada", level)


@pytest.mark.parametrize(
    ("condition", "may_vary"),
    [
        *((f"r.until > {call}", True) for call in ("zoned_datetime()", "local_time ()", "date.realtime()", "`rand`()")),
        ("apoc . date . currentTimestamp() > r.until", True),
        ("NOT (r.a > 1) AND (size(toLower(r.note)) > 2 OR r.note = 'timestamp()')", False),
        ("EXISTS { MATCH (n)-[:KNOWS]->(:Person) WHERE n.date IS NULL }", False),
    ],
)
def test_a_function_may_vary_unless_it_is_known_not_to(condition, may_vary):
    assert may_change_by_itself(condition) == may_vary
