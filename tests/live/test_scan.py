"""The scan counts a node's incoming relationships by its degree where it may, and one by one where it may not."""

import pytest

from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection
from tests.live.graphs import cypher, ring_of_cliques

SELECTIONS = {
    "one label": Selection(("Node",), ("LINK",)),
    "several labels and types": Selection(("Spare", "Node"), ("LINK", "SPARE")),
    "everything": Selection(),
}
# A node of the package's own is outside even a selection of everything.
LINK_FROM_OUTSIDE = "MATCH (n:Node {id: 2}) CREATE (:CommunityEvent)-[:LINK]->(n)"


@pytest.fixture(params=SELECTIONS)
def selection(request, db):
    """Node 2 has loops, and so has node 500, which has links enough for Neo4j to store their count."""
    db.load(ring_of_cliques(4) + [(leaf, 500, 1.0) for leaf in range(400, 470)])
    cypher(db, "MATCH (n:Node) WHERE n.id IN [2, 500] CREATE (n)-[:LINK]->(n), (n)-[:LINK {weight: 'odd'}]->(n)")
    cypher(db, "MATCH (a:Node {id: 7}), (b:Node {id: 8}) CREATE (a)-[:SPARE]->(b) SET a:Spare")
    return SELECTIONS[request.param]


def all_start_inside(db, selection):
    text = f"PROFILE RETURN {Scope(None, 'community', selection).placeholders['all_start_inside']}"
    records, summary, _ = db.driver.execute_query(text)
    return records[0][0], summary.profile["args"]["string-representation"]


def test_the_count_store_tells_whether_all_start_inside(db, selection):
    answer, plan = all_start_inside(db, selection)
    assert answer is True
    assert "RelationshipCountFromCountStore" in plan and "Scan" not in plan and "Expand" not in plan
    cypher(db, LINK_FROM_OUTSIDE)
    assert all_start_inside(db, selection)[0] is False


@pytest.mark.parametrize("from_outside", [False, True])
def test_loops_and_links_from_outside_are_no_change_and_hide_none(db, selection, from_outside):
    analysis = db.analysis(label=selection.labels or None, relationship=selection.types or None)
    analysis.detect()
    if from_outside:
        cypher(db, LINK_FROM_OUTSIDE)
    assert analysis.sync().nodes_read == 0

    cypher(db, "MATCH (:Node {id: 1})-[r]->(:Node {id: 2}) DELETE r")
    assert analysis.sync().nodes_written == 2
    assert analysis.sync().nodes_read == 0
