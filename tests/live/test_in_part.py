"""Named nodes, stamps and a tenant are followed without a scan, under every selection."""

import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.graph import whole
from tests.api.shops import links_of
from tests.cli.running import answer, refusal
from tests.live.graphs import cypher, ring_of_cliques

ADD = """UNWIND $rows AS row CREATE (n:Node {id: row[0], team: row[1], vector: row[2], active: true, at: $at})
         MERGE (p:Phone {number: row[3]}) ON CREATE SET p.valid = true CREATE (n)-[:HAS {at: $at}]->(p)"""
LINK = """UNWIND $links AS link MATCH (a:Node {id: link[0]}), (b:Node {id: link[1]})
          CREATE (a)-[:LINK {weight: link[2], at: $at}]->(b)"""
SELECTIONS = {
    "filters": {"relationship": "LINK", "where": "n.active", "link_where": "r.weight < 50"},
    "signs": {"relationship": "LINK", "negative": "repel", "min_weight": 2},
    "shared": {"relationship": "HAS", "via": {"Phone": {"where": "n.valid"}}, "also": "LINK", "negative": "drop"},
    "tenants and vectors": {"relationship": "LINK", "partition_by": "team", "embedding": "vector", "top_k": 3},
}


def add(db, nodes, links, at=1, width=6):
    """Groups of 5 have a phone and like vectors, and teams have 20."""
    rng = np.random.default_rng(at)
    vectors = {node: np.eye(width)[node % 100 // 5 % width] + rng.random(width) / 3 for node in nodes}
    rows = [[node, "ab"[node % 100 // 20], vectors[node].tolist(), node % 100 // 5] for node in nodes]
    cypher(db, ADD, rows=rows, at=at)
    cypher(db, LINK, links=[list(link) for link in links], at=at)


@pytest.fixture
def scans(monkeypatch):
    found, read = [], whole.read_whole
    monkeypatch.setattr(whole, "read_whole", lambda scope: found.append(scope.tenants) or read(scope))
    return found


@pytest.mark.parametrize("selection", SELECTIONS.values(), ids=SELECTIONS)
def test_names_and_stamps_spare_the_scan_and_counts_show_a_loss(db, selection, scans):
    add(db, range(40), ring_of_cliques(8))
    named, stamped = (db.analysis(name, label="Node", changed_at="at", **selection) for name in ("named", "stamped"))
    for analysis in (named, stamped):
        analysis.detect()
    negative = -4.0 if "negative" in selection else 70.0
    changes = [
        ([101, 102], lambda at: add(db, [101, 102], [(101, 1, 3.0), (102, 101, 1.0), (102, 30, negative)], at)),
        ([6], "MATCH (:Node {id: 6})-[r]-(:Node {id: 7}) SET r.weight = 60, r.at = $at"),
        ([8], "MATCH (a:Node {id: 8}), (b:Node {id: 16}) CREATE (a)-[:LINK {weight: 80, at: $at}]->(b)"),
        ([12], "MATCH (n:Node {id: 12}) SET n.active = false, n.team = 'b', n.at = $at"),
        ([12], "MATCH (n:Node {id: 12}) SET n.active = true, n.vector = [0.0, 0, 0, 0, 1, 0.2], n.at = $at"),
        ([13, 113], "MATCH (n:Node {id: 13}) SET n.id = 113, n.at = $at"),
        (range(20, 25), "MATCH (p:Phone {number: 4}) SET p.valid = false, p.at = $at"),
    ]
    for at, (nodes, change) in enumerate(changes, 2):
        change(at) if callable(change) else cypher(db, change, at=at)
        scans.clear()
        named.sync(nodes), stamped.sync()
        assert scans == [], change
        for analysis in (named, stamped):
            update = analysis.sync(scan=True, dry_run=True)
            assert (update.links_changed, update.nodes_read) == (0, 0), change
    cypher(db, "MATCH (n:Node {id: 33}) DETACH DELETE n")
    assert 33 in stamped.sync().moved["node"].tolist()


def test_a_new_sharer_is_linked_to_those_who_are_there_now(db, scans):
    add(db, range(10), [])
    analysis = db.analysis(label="Node", via="Phone")
    analysis.detect("components")
    add(db, [101, 102], [])
    cypher(db, "MATCH (:Node {id: 4})-[r:HAS]->() DELETE r")
    scans.clear()
    assert analysis.sync([101]).moved["node"].tolist() == [4, 101, 102]
    assert scans == []


def test_one_tenant_is_read_and_redone_alone(db, named_server, scans):
    add(db, range(40), ring_of_cliques(8))
    analysis = db.analysis(label="Node", relationship="LINK", partition_by="team")
    analysis.detect()
    add(db, [101, 121], [(101, 1, 3.0), (121, 21, 3.0)])
    cypher(db, "MATCH (n:Node) WHERE 35 <= n.id < 40 SET n.team = 7")
    scans.clear()
    assert analysis.sync(tenant="a").moved["node"].tolist() == [101]
    assert {it["node"] for it in answer("sync --tenant 7")["moved"]} == set(range(35, 40))
    assert cypher(db, "MATCH (n:Node {id: 121}) RETURN n.community")[0][0] is None
    result = analysis.detect(tenant="b")
    assert sorted(result.memberships["node"]) == [*range(20, 35), 121]
    assert (result.events["kind"].tolist(), scans) == (["grew"], [("a",), ("7", 7), ("b",)])
    assert analysis.sync(scan=True).nodes_written == 0

    cypher(db, "MATCH (n:Node {team: 7}) DETACH DELETE n")
    assert analysis.sync(tenant=7).events["kind"].tolist() == ["died"]
    assert "no tenant 'c'" in refusal("sync --tenant c")
    assert "leave out --tenant" in refusal("detect --tenant a --algorithm leiden")
    assert answer("detect --tenant a --no-write")["nodes"] == 21


def test_each_tenant_has_a_width_of_its_own(db):
    add(db, range(20), [])
    analysis = db.analysis(label="Node", relationship="HAS", partition_by="team", embedding="vector", top_k=3)
    before = analysis.detect().to_sets()
    add(db, [*range(20, 40), *range(120, 140)], [], width=9)
    analysis.sync()
    assert analysis.result(tenant="a").to_sets() == before
    assert analysis.memberships(tenant="b")["node"].nunique() == 40


def test_each_label_of_via_may_have_its_own_rules(db, named_server):
    holdings = {
        "Phone": {"p": [1, 2], "void": [1, 3], "many": [4, 5, 6]},
        "Address": {"a": [1, 2], "block": [4, 5, 7]},
    }
    for label, members in holdings.items():
        text = f"""UNWIND keys($members) AS name CREATE (s:{label} {{name: name}})
                   FOREACH (id IN $members[name] | MERGE (n:Node {{id: id}}) CREATE (n)-[:HAS]->(s))"""
        cypher(db, text, members=members)
    via = {"Phone": {"weight": 0.5, "max_shared": 2, "where": "n.name <> 'void'"}, "Address": {"weight": 0.25}}
    expected = {(1, 2): 0.75, (4, 5): 0.25, (4, 7): 0.25, (5, 7): 0.25}
    analysis = db.analysis(label="Node", via=via)
    assert links_of(analysis.detect()) == expected
    assert db.analysis().status()["via"] == via
    assert "but 3 nodes share that" in str(analysis.explain(6))
    jaccard = links_of(db.analysis("j", label="Node", via=via, similarity="jaccard").detect(write=False))
    assert jaccard[1, 2] == 0.75 / 2
    flags = "--via Phone --via Address --via-weight Phone=0.5 --via-max-shared Phone=2 --via-weight Address=0.25"
    assert answer(f"detect --name flags --label Node {flags} --via-where Phone=size(n.name)=1")["total_weight"] == 1.5
    for rules, message in (({"weight": 0}, "above 0"), ({"wieght": 1}, "any of weight"), (3, "takes a dict")):
        with pytest.raises(gdc.InputError, match=message):
            db.analysis(via={"Phone": rules})


def test_vectors_may_go_by_distance_and_have_a_least_similarity(db):
    places = {0: [1, 1], 1: [1, 1.2], 2: [9, 9], 3: [9, 9.1], 4: [0, 0], 5: [9, -9]}
    cypher(db, "UNWIND $rows AS row CREATE (:Node {id: row[0], e: row[1]})", rows=list(map(list, places.items())))
    for keywords, expected in (
        ({"min_similarity": 0.4}, [{0, 1, 4}, {2, 3}]),
        ({"min_similarity": 0.8, "metric": "euclidean"}, [{0, 1}, {2, 3}]),
        ({"min_similarity": 0.99, "metric": "cosine"}, [{0, 1, 2, 3}]),
    ):
        assert db.analysis(label="Node", embedding="e", **keywords).detect("components").to_sets() == expected
        assert gdc.detect([], "components", embedding=places, **keywords).to_sets() == expected
        db.analysis().drop()
    for detect in (
        db.analysis(label="Node", embedding="e", min_weight=0.9).detect,
        lambda: gdc.detect([], embedding=places, min_weight=0.9),
    ):
        with pytest.raises(gdc.InputError, match=r"--min-similarity 0\.9"):
            detect()


def test_vectors_that_are_text_are_refused_with_a_statement_that_converts_them(db):
    cypher(db, "UNWIND range(1, 4) AS id CREATE (:Node {id: id, e: '[1.5, 0, 2, ' + id + ']'})")
    analysis = db.analysis(label="Node", embedding="e")
    with pytest.raises(gdc.InputError, match="are text") as refused:
        analysis.detect()
    cypher(db, str(refused.value).partition("run: ")[2])
    assert analysis.detect().summary()["edges"] == 6
