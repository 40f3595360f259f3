"""Killed jobs, a killed server and a busy graph lose nothing, and the next job repairs the rest."""

import random
import sys
import threading

import neo4j
import pytest
from neo4j.exceptions import ResultFailedError, TransientError

from graphdb_comm.store.analysis import commit
from tests.live import doomed
from tests.live.graphs import (
    check_invariants,
    clique,
    cypher,
    detected,
    held,
    planted,
    ring_of_cliques,
    stored_links,
    write_outside,
)

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")

LINKS = ring_of_cliques(8)
CHANGES = [*clique(range(10), 3.0), *clique([50, 51, 52]), *clique(range(35, 40), 0)]


@needs_signals
@pytest.mark.parametrize(
    ("job", "batch_rows", "kills"),
    [
        ("first detect", 20, 8),
        ("detect", 10, 5),
        ("apply", 1000, 6),
        ("apply", 60, 6),
        ("sync", 1000, 3),
        ("sync", 10, 6),
    ],
)
def test_a_job_killed_at_any_point(db, neo4j_server, job, batch_rows, kills):
    def run_until(point):
        cypher(db, "MATCH (n) WHERE NOT n:CommunityMigration DETACH DELETE n")
        db.load(LINKS) if job == "first detect" else detected(db, LINKS)
        if job in ("detect", "sync"):
            write_outside(db, CHANGES)
        before, keywords = stored_links(db), {"changes": CHANGES} if job == "apply" else {}
        work = doomed.Job(neo4j_server.uri, neo4j_server.auth, "community", job.split()[-1], keywords, batch_rows)
        return work.run(point), before

    run_until(0)  # makes and drops indexes, so that every later run has as many points
    (killed, points, error), _ = run_until(0)
    assert (killed, error) == (False, None)
    after, sizes = stored_links(db), sorted(map(len, check_invariants(db).values()))
    # The late points, among the writes, are tried more densely.
    for point in sorted(
        {points - 2 - (points - 5) * step**2 // (kills - 1) ** 2 - (step == 1) for step in range(kills)}
    ):
        outcome, before = run_until(point)
        assert outcome.killed
        links = stored_links(db)
        assert links in (before, after), "the batch went in whole or not at all"
        analysis = db.analysis(label="Node", relationship="LINK")
        analysis.sync() if db.analyses() else analysis.detect()
        members = check_invariants(db)
        assert stored_links(db) == links
        if links == after:
            assert sorted(map(len, members.values())) == sizes


@pytest.mark.parametrize("key", ["id", None])
def test_another_client_adds_and_deletes_nodes_all_the_while(db, key):
    db.load(planted(30))
    analysis, stop, rng = db.analysis(label="Node", relationship="LINK", key=key), threading.Event(), random.Random(1)

    def churn():
        for node in range(1000, 6000):
            if stop.is_set():
                return
            victim = rng.choice([rng.randrange(300), node - 3, node - 5])
            try:
                cypher(db, "MATCH (n:Node {id: $id}) DETACH DELETE n CREATE (:Bystander {id: $id})", id=victim)
                text = "CREATE (n:Node {id: $id}) WITH n MATCH (m:Node) WHERE m.id IN $to CREATE (n)-[:LINK]->(m)"
                cypher(db, text, id=node, to=rng.sample(range(300), 3))
            except neo4j.exceptions.ClientError:  # it can meet a node that a moment ago was there
                continue

    other = threading.Thread(target=churn)
    other.start()
    try:
        for step in range(6):
            analysis.detect() if step % 3 == 0 else analysis.sync()
            if key:
                analysis.apply([(10_000 + step, 10_001 + step)])
    finally:
        stop.set()
        other.join()
    analysis.sync()
    check_invariants(db)
    assert analysis.sync().nodes_written == 0


@pytest.mark.parametrize("key", ["id", None])
@pytest.mark.parametrize("first_run", [True, False])
def test_an_element_id_that_passed_to_another_node_is_not_written(db, monkeypatch, key, first_run):
    db.load(ring_of_cliques(3))
    analysis = db.analysis(label="Node", relationship="LINK", key=key)
    if not first_run:
        analysis.detect()
    write = commit.Commit.write

    def write_after_a_swap(*arguments, **settings):
        # To the job, this is a delete whose element id was then given to a new node.
        cypher(db, "MATCH (n:Node {id: 2}) SET n = {id: 77} WITH n MATCH (n)-[r]-() DELETE r")
        return write(*arguments, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(commit.Commit, "write", write_after_a_swap)
        analysis.detect(k=1)
    assert cypher(db, "MATCH (n:Node {id: 77}) RETURN keys(n)")[0][0] == ["id"]
    assert set(held(db)) >= set(range(5, 15))
    analysis.sync()
    check_invariants(db)


def test_a_deadlock_is_tried_again_even_if_the_driver_hides_it(db):
    """It does so when the connection breaks before the transaction is rolled back."""
    attempts = []

    def work(transaction):
        attempts.append(result := transaction.run("RETURN 1"))
        if len(attempts) == 1:
            raise ResultFailedError(result, "The result has failed.") from TransientError("A deadlock.")
        return result.single()[0]

    assert db._open.connection.write(work) == 1
