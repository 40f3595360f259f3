"""`forget` leaves no trace of deleted nodes. Their keys and captions hold MARK."""

import os
from pathlib import Path

import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import model_file
from tests.cli.running import answer
from tests.live.graphs import check_invariants, clique, cypher, ring_of_cliques

MARK = "Gone"
VECTOR = [0.5, 0.5, 0.5, 0.5]
OWN = "MATCH (n) WHERE any(label IN labels(n) WHERE label STARTS WITH 'Community') RETURN properties(n)"


def traces(db):
    """The own nodes and the local files that hold the mark, or the deleted nodes' vector."""
    stored = [
        value if isinstance(value, bytes) else repr(value).encode()
        for (properties,) in cypher(db, OWN)
        for value in properties.values()
    ]
    files = [it.read_bytes() for it in Path(os.environ["GRAPHDB_COMM_HOME"]).rglob("*") if it.is_file()]
    wanted = MARK.encode(), np.array(VECTOR, np.float32).tobytes()
    return [data[:200] for data in (*stored, *files) if any(it in data for it in wanted)]


def named(links):
    """Node 0, which is among the best connected, and those from 100 on are to be deleted."""
    return [(*(f"{MARK}{it}" if it == 0 or it >= 100 else f"n{it}" for it in link[:2]), link[2]) for link in links]


@pytest.fixture
def graph(db, monkeypatch):
    monkeypatch.setattr(model_file, "LEAST_BYTES", 0)
    db.load(named(ring_of_cliques(6) + clique(range(100, 104))))
    text = """MATCH (n:Node) WITH n, n.id CONTAINS $mark AS is_marked
              SET n.org = CASE WHEN size(n.id) > 6 THEN $mark + ' Ltd' ELSE 'acme' END, n.name = 'Dr ' + n.id,
                  n.vector = CASE WHEN is_marked THEN $vector ELSE [1.0, 0, size(n.id), toInteger(right(n.id, 1))] END
              MERGE (p:Phone {id: CASE WHEN is_marked THEN $mark ELSE right(n.id, 1) END}) CREATE (n)-[:HAS]->(p)"""
    cypher(db, text, mark=MARK, vector=VECTOR)


def delete_marked(db):
    cypher(db, "MATCH (n:Node|Phone) WHERE n.id CONTAINS $mark DETACH DELETE n", mark=MARK)


@pytest.mark.parametrize(
    "selection",
    [
        {},
        {"key": None, "caption": "name"},
        {"partition_by": "org", "embedding": "vector", "top_k": 2},
        {"relationship": "HAS", "via": "Phone"},
    ],
    ids=["plain", "keyless", "tenants and vectors", "shared nodes"],
)
def test_no_byte_names_them_and_no_setting_changes(db, graph, selection):
    analysis = db.analysis(label="Node", **{"relationship": "LINK"} | selection)
    analysis.detect(keep_versions=50, link=True)
    analysis.describe(level="all", write=True)
    cypher(db, "MATCH (n:Node {id: $id})-[:IN_COMMUNITY]->(s) SET s.text = 'about ' + n.id", id=f"{MARK}100")
    delete_marked(db)
    before = analysis.status()
    assert traces(db)
    assert analysis.forget() == 5
    assert traces(db) == []
    after = gdc.connect(db.driver).analysis().status()
    settings = ("graph", "algorithm", "options", "link", "lean", "keep_versions", "changed_at")
    assert [after[name] for name in settings] == [before[name] for name in settings]
    assert analysis.forget() == 0 and analysis.sync(scan=True).nodes_written == 0


def test_the_history_of_the_others_stays_and_goes_on(named_server, db, graph):
    analysis = db.analysis(label="Node", relationship="LINK")
    analysis.detect()
    analysis.apply([("unlinked", "n7", 1.0), ("late", "n12", 1.0), (f"{MARK}late", "n17", 1.0), ("x", "y", 1.0)])
    cypher(db, "MATCH (n {id: 'x'}), (s:CommunitySummary {id: n.community}) SET s.text = 'of the living'")
    analysis.apply([("unlinked", None, None, "remove_node"), ("x", "y", 0)])
    delete_marked(db)
    analysis.detect()

    def past():
        frames = analysis.moves(), *(analysis.memberships(as_of=version) for version in (1, 2, 3))
        return [frame.values.tolist() for frame in frames]

    before, events = past(), analysis.events()
    assert answer("forget") == {"name": "community", "nodes_forgotten": 6}
    assert traces(db) == []
    assert past() == [[row for row in rows if MARK not in str(row)] for rows in before]
    assert analysis.events().equals(events)
    assert [text for (text,) in cypher(db, "MATCH (s:CommunityEndedSummary) RETURN s.text")] == ["of the living"]

    version = analysis.apply([("later", "n22", 1.0)]).version
    assert gdc.connect(db.driver).analysis().moves(since=version - 1)["node"].tolist() == ["later"]
    check_invariants(db)


def test_a_node_is_forgotten_though_another_has_taken_its_former_key(db, graph):
    analysis = db.analysis(label="Node", relationship="LINK")
    analysis.detect()
    for change in (
        "MATCH (n {id: 'n7'}), (m {id: 'n22'}) CREATE (n)-[:LINK]->(m)",
        f"MATCH (n {{id: 'n7'}}) SET n.id = '{MARK}7'",
        "CREATE (:Node {id: 'n7'})",
    ):
        cypher(db, change)
        analysis.sync()
    delete_marked(db)
    assert analysis.forget() == 6
    assert traces(db) == []
