"""A server with little memory for a transaction gets a large write in parts."""

import pytest

import graphdb_comm as gdc
from benchmarks.generator import generate
from graphdb_comm.store.analysis import commit
from tests.live.graphs import cypher
from tests.neo4j_server import QuickServer


@pytest.mark.long
@pytest.mark.server
def test_a_load_a_sync_and_an_apply_that_do_not_fit_one_transaction(tmp_path, monkeypatch):
    server = QuickServer(tmp_path, settings={"db.memory.transaction.max": "8m"})
    in_batches, refused = commit.Commit._in_batches, []
    monkeypatch.setattr(commit, "ONE_TRANSACTION_ROWS", 10**6)  # so that it is the server that refuses
    monkeypatch.setattr(commit.Commit, "_in_batches", lambda own: refused.append(own) or in_batches(own))
    edges, _ = generate(100_000)
    try:
        with gdc.connect(server.start().credentials_file) as db:
            db.load(edges)
            assert cypher(db, "MATCH ()-[r:LINK]->() RETURN count(r)")[0][0] == len(edges)
            analysis = db.analysis(label="Node", relationship="LINK")
            analysis.detect()
            with db.driver.session() as session:
                doubling = "MATCH (n:Node)-[r]->() WHERE n.id % 2 = 0 CALL (r) { SET r.weight = 2 * r.weight }"
                session.run(f"{doubling} IN TRANSACTIONS OF 2000 ROWS").consume()
            assert analysis.sync().nodes_written > 5_000
            assert len(refused) == 2
            changes = [(u, v, 1.0, "add") for u, v in edges[["source", "target"]][::8].to_numpy().tolist()]
            assert analysis.apply(changes).links_changed == len(changes)
            assert analysis.sync(scan=True).nodes_written == 0
            total = cypher(db, "MATCH ()-[r:LINK]->() RETURN sum(r.weight)")[0][0]
            assert analysis.status()["total_weight"] == pytest.approx(total)
    finally:
        server.stop()
