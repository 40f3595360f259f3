"""Databases that were misread, or that a job could not get through."""

import json
import shlex
import uuid

import neo4j
import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis.packing import pack, unpack
from graphdb_comm.store.graph import placeholders
from graphdb_comm.store.graph.keys import as_stored, check_new_key
from tests.api.graphs import groups, indexes, rows, sets
from tests.cli.running import answer, invoke, refusal
from tests.live.graphs import ring_of_cliques, stored_links

TRIANGLES = "UNWIND [[1, 2], [2, 3], [1, 3], [4, 5], [5, 6], [4, 6], [3, 4]] AS r"


def test_the_advice_on_weights_that_are_text_works(named_server, db):
    rows(
        db,
        f"""{TRIANGLES} MERGE (a:Node {{id: r[0]}}) MERGE (b:Node {{id: r[1]}})
                 CREATE (a)-[:LINK {{weight: CASE r WHEN [3, 4] THEN '0.25' ELSE '9.50' END}}]->(b)""",
    )
    fault, _, advice = refusal("detect --label Node --relationship LINK").partition("run: ")
    assert "which is text" in fault and "toFloat" in advice
    rows(db, advice)
    assert groups(db.analysis(label="Node", relationship="LINK").detect()) == sets({1, 2, 3}, {4, 5, 6})


def test_a_unique_property_is_the_key_of_a_new_analysis(named_server, db):
    rows(db, "CREATE CONSTRAINT FOR (c:Client) REQUIRE c.code IS UNIQUE")
    db.load([(1, 2)])
    rows(db, "MATCH (n:Node) DETACH DELETE n")  # its constraint stays
    rows(
        db,
        f"{TRIANGLES} MERGE (a:Client {{code: 'C' + r[0]}}) MERGE (b:Client {{code: 'C' + r[1]}})"
        " CREATE (a)-[:REFERS]->(b)",
    )
    assert "go by 'code'" in invoke("detect").stderr
    assert groups(db.analysis().detect()) == sets({"C1", "C2", "C3"}, {"C4", "C5", "C6"})
    db.analysis(key=None).detect()
    assert db.analysis().detect().nodes_written == 0 and db.analysis().status()["key"] is None


def test_constraints_give_keys_by_label_and_by_tenant(db):
    rows(db, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:Buyer) REQUIRE n.number IS UNIQUE")
    rows(db, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:Seller) REQUIRE n.number IS UNIQUE")
    rows(db, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:Term) REQUIRE (n.user, n.word) IS UNIQUE")
    rows(db, "CREATE (:Buyer {number: 1})-[:PAID]->(:Seller {number: 1})")
    assert groups(db.analysis("trade").detect()) == sets({"Buyer:1", "Seller:1"})
    assert db.analysis("trade").explain("Seller:1").degree == 1
    rows(
        db, "UNWIND [1, 2] AS user CREATE (:Term {user: user, word: 'tea'})-[:NEAR]->(:Term {user: user, word: 'cup'})"
    )
    terms = db.analysis("terms", label="Term", partition_by="user").detect(write=False)
    assert terms.to_sets() == [{(user, "tea"), (user, "cup")} for user in (1, 2)]


def test_an_id_that_holds_words_is_a_caption(db):
    rows(db, "CREATE (:Concept {entity_id: 'tea', source_id: 'chunk-01'})-[:R]->(:Concept {entity_id: 'milk'})")
    rows(db, "CREATE (:Gene {id: 1, symbol: 'TP53', kind: 'x'})-[:R]->(:Gene {id: 2, symbol: 'MDM2', kind: 'x'})")
    for label, captions in (("Concept", {"tea", "milk"}), ("Gene", {"TP53", "MDM2"})):
        assert set(db.analysis(label=label).detect(write=False).memberships["caption"]) == captions


def test_a_uuid_can_be_a_key():
    """Neo4j Community cannot store one, so this goes only as far as the driver."""
    key = uuid.uuid4()
    check_new_key(key)
    stored = b"".join(pack({"names": np.array([key], object)}))
    assert as_stored(str(key), "uuid") == key == unpack(stored)["names"][0]


def test_a_failed_name_look_up_is_a_connect_error(db, monkeypatch):
    def unresolved(*_, **__):
        raise ValueError("Cannot resolve address gone.invalid:7687")  # as driver 5 does

    monkeypatch.setattr(neo4j.Session, "run", unresolved)
    with pytest.raises(gdc.ConnectError, match="Cannot resolve address"):
        db.analysis().sync()


@pytest.mark.parametrize("job", ["load", "apply"])
def test_a_commit_that_is_answered_with_a_passing_error_is_in_doubt(db, monkeypatch, job):
    links, commit, sent = ring_of_cliques(3), neo4j.Transaction.commit, []
    expected = {(min(u, v), max(u, v)): weight for u, v, weight in links}

    def commit_and_fail(transaction):
        commit(transaction)
        if not sent and stored_links(db) == expected:
            sent.append(transaction)
            raise neo4j.exceptions.Neo4jError._hydrate_neo4j(
                code="Neo.TransientError.Cluster.ReplicationFailure", message="?"
            )

    if job == "apply":
        db.load(links[:5])
        db.analysis(label="Node", relationship="LINK").detect()
    monkeypatch.setattr(neo4j.Transaction, "commit", commit_and_fail)
    if job == "apply":
        db.analysis().apply([(*link, "add") for link in links[5:]])
    else:
        with pytest.raises(gdc.ConnectError, match=r"ReplicationFailure\. Run the job again"):
            db.load(links)
        db.load(links)
    assert sent and stored_links(db) == expected


def test_every_job_works_with_2000_types_and_500_labels(all_indexes, named_server, db, tmp_path):
    rows(db, "UNWIND range(0, 499) AS id CREATE (:$('Kind' + id) {id: id, name: 'thing ' + id})")
    rows(
        db,
        """MATCH (n) WHERE n.name STARTS WITH 'thing' WITH n ORDER BY n.id WITH collect(n) AS nodes
                UNWIND range(0, 1999) AS at
                WITH at, nodes[at % 500] AS a, nodes[at % 500 / 10 * 10 + (at + 1 + at / 500) % 10] AS b
                CREATE (a)-[:$('TYPE' + at) {at: at}]->(b)""",
    )
    before, outcome = indexes(db), invoke("detect --changed-at at --json")
    assert json.loads(outcome.stdout)["communities"] >= 50 and not any(
        "lookup" in name for (name,) in indexes(db) - before
    )
    assert [outcome.stderr.count(it) for it in ("Without an index on", "gets no indexes")] == [1, 1]
    rows(db, "MATCH (a:Kind1) CREATE (a)-[:TYPE5 {at: 5000}]->(:Kind7 {id: 500})")
    assert answer("sync")["nodes_moved"] == 1
    assert answer("apply - --label Kind3 --relationship TYPE9", "source,target\n2,501\n")["nodes_moved"] == 1
    for line in (
        "describe",
        "explain 1",
        "around 1",
        "members 0",
        f"report {shlex.quote(str(tmp_path / 'r.html'))}",
        "drop",
    ):
        answer(line)


@pytest.mark.parametrize("column", ["n_key", "n_tenant"])
def test_a_type_that_the_driver_lacks_is_named(db, monkeypatch, column):
    """Neo4j Community cannot store a UUID, so the statement gives the map that driver 5.28 gets in its place."""
    rows(
        db, f"{TRIANGLES} MERGE (a:Node {{id: r[0], org: 1}}) MERGE (b:Node {{id: r[1], org: 1}}) CREATE (a)-[:TO]->(b)"
    )
    unknown, filled = "{originalType: 'UUID', reason: 'UNKNOWN_TYPE'}", placeholders.statement
    instead = {column: unknown if column == "n_key" else f"[{unknown}]"}
    monkeypatch.setattr(placeholders, "statement", lambda name, parts=None: filled(name, (parts or {}) | instead))
    with pytest.raises(gdc.InputError, match=r"type UUID.*neo4j>=6\.2"):
        db.analysis(f"lacks_{column}", label="Node", partition_by="org").detect(write=False)
