"""Each kind of job on the newest Neo4j, whose language is Cypher 25."""

import time

import neo4j
import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.server.releases import RELEASES
from graphdb_comm.store.graph import link_ranges, links
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.statements import statement
from tests.live.graphs import check_invariants, cypher, detected, ring_of_cliques, write_outside
from tests.neo4j_server import QuickServer, delete_graph

pytestmark = pytest.mark.server


@pytest.fixture(scope="module")
def newest(tmp_path_factory):
    server = QuickServer(tmp_path_factory.mktemp("newest"), version=[*RELEASES][-1])
    yield server.start()
    server.stop()


@pytest.fixture
def db(newest):
    with gdc.connect(newest.credentials_file) as db:
        delete_graph(db.driver)
        yield db


def test_from_load_to_drop(db):
    assert cypher(db, "SHOW HOME DATABASE YIELD defaultLanguage")[0][0] == "CYPHER 25"
    analysis = detected(db, ring_of_cliques(12), link=True)
    assert analysis.apply([(0, 100, 2.0), (1, 2, 0)]).nodes_moved == 1
    db.analysis(changed_at="at").sync()
    cypher(db, "MATCH (n:Node {id: 7}) CREATE (n)-[:LINK {at: zoned_datetime()}]->(:Node {id: 101})")
    assert analysis.sync().nodes_moved == 1
    write_outside(db, [(0, 100, 0)])
    assert analysis.sync(scan=True).nodes_moved == 1
    check_invariants(db)
    assert (len(analysis.moves()), len(analysis.describe(write=True)), analysis.explain(7).degree) == (3, 12, 5)
    assert analysis.drop() == 61


def test_ranges_of_relationships_are_sought_and_not_scanned(db, monkeypatch):
    monkeypatch.setattr(link_ranges, "MOST_NUMBERS_A_LINK", 10**9)
    monkeypatch.setattr(links, "in_link_pages", None)
    db.load(edges := ring_of_cliques(210))
    assert db.analysis(label="Node", relationship="LINK").detect(write=False).summary()["edges"] == len(edges)
    text = statement("read/links_by_number", {"types": ":LINK", "r_weight": "r.weight"})
    with db.driver.session(notifications_min_severity="OFF") as session:
        plan = session.run(f"EXPLAIN {text}", first=0, last=9, missing=None).consume().plan
    assert "ByIdSeek" in plan["args"]["string-representation"]


def test_a_filter_on_its_clock_lets_links_expire(db):
    db.load(ring_of_cliques(2))
    cypher(db, "MATCH ()-[r:LINK]->() SET r.until = zoned_datetime() + duration('P1D')")
    analysis = db.analysis(label="Node", relationship="LINK", link_where="r.until > zoned_datetime()")
    analysis.detect()
    analysis.sync(scan=True)
    cypher(db, "MATCH (:Node {id: 3})-[r]-() SET r.until = zoned_datetime() + duration('PT1.5S')")
    moved = analysis.sync().nodes_moved
    time.sleep(1.5)
    assert moved + analysis.sync().nodes_moved == 1


def test_values_of_its_vector_type(db, monkeypatch):
    """Community cannot store them, so the statements make them of the stored lists.

    The server stands in for Aura, which calls itself 5.27 and may take a statement for Cypher 5.
    """
    cypher(db, "ALTER DATABASE neo4j SET DEFAULT LANGUAGE CYPHER 5")
    monkeypatch.setattr(neo4j.ServerInfo, "agent", "Neo4j/5.27-aura")
    db.load([], embedding={node: np.eye(3)[node % 3] + node / 999 for node in range(12)})
    statement = Scope.statement
    as_vector = {"n_vector": "[vector(n.embedding, 3, FLOAT32), 0][0]"}  # of no known type, as a property is
    monkeypatch.setattr(Scope, "statement", lambda scope, name, **more: statement(scope, name, **more | as_vector))
    try:
        result = gdc.connect(db.driver).analysis(label="Node", embedding="embedding", top_k=3).detect(write=False)
    finally:
        cypher(db, "ALTER DATABASE neo4j SET DEFAULT LANGUAGE CYPHER 25")
    assert result.to_sets() == [set(range(first, 12, 3)) for first in range(3)]
