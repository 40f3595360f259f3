"""What a commit finds out about the nodes reaches the stored model, and the commit leaves the job's model alone."""

import neo4j
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.neo4j_store import Neo4jStore
from tests.live.graphs import clique, cypher, detected


def stored_element_ids(db):
    store = gdc.connect(db.driver).analysis()._named.store
    model = store.load(store.read_state("community"), with_graph=True)
    rows = model.memberships.counts(slice(model.nodes.count)).nonzero()[0]
    return dict(zip(model.nodes.now.name[rows].tolist(), model.element_ids(rows).tolist(), strict=True))


def element_ids(db):
    return dict(map(tuple, cypher(db, "MATCH (n:Node) WHERE n.community IS NOT NULL RETURN n.id, elementId(n)")))


def test_one_transaction_creates_nodes_and_logs_where_they_are(db, monkeypatch):
    analysis, commits, addresses = detected(db, clique(range(4))), [], []
    commit, store_commit = neo4j.Transaction.commit, Neo4jStore.commit

    def watched(store, lease, plan, *more, **settings):
        answer = store_commit(store, lease, plan, *more, **settings)
        addresses.extend(plan.delta.model.nodes.now.address[4:6].tolist())
        return answer

    monkeypatch.setattr(neo4j.Transaction, "commit", lambda own: commits.append(commit(own)))
    monkeypatch.setattr(Neo4jStore, "commit", watched)
    analysis.apply([(0, 8), (8, 9)])
    assert (len(commits), addresses) == (1, [-1, -1])
    assert stored_element_ids(db) == element_ids(db)


@pytest.mark.parametrize("batched", [False, True])
def test_a_node_that_was_made_anew_is_found_and_logged(db, batched, request):
    analysis = detected(db, clique(range(4)) + clique(range(10, 16)), "components")
    cypher(
        db,
        """MATCH (old:Node {id: 3})--(m) WITH old, properties(old) AS held, collect(m) AS others
           REMOVE old.id CREATE (new:Node) SET new = held FOREACH (m IN others | CREATE (new)-[:LINK]->(m))
           DETACH DELETE old""",
    )
    if batched:
        request.getfixturevalue("in_batches")
    assert analysis.apply([(0, 10)]).nodes_written == 4
    assert cypher(db, "MATCH (n:Node) RETURN count(DISTINCT n.community)")[0][0] == 1
    assert stored_element_ids(db) == element_ids(db)
