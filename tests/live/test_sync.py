import pytest

from tests.live.graphs import (
    check_invariants,
    clique,
    cypher,
    detected,
    events_of,
    held,
    planted,
    ring_of_cliques,
    write_outside,
)

OUTSIDE_WORK = {
    "a new link": ("MATCH (a:Node {id: 2}), (b:Node {id: 12}) CREATE (a)-[:LINK]->(b)", 2),
    "a parallel link": ("MATCH (a:Node {id: 2}), (b:Node {id: 3}) CREATE (b)-[:LINK {weight: 1}]->(a)", 0),
    "a deleted link": ("MATCH (:Node {id: 2})-[r]-(:Node {id: 3}) DELETE r", 0),
    "a slight reweigh": ("MATCH (:Node {id: 2})-[r]-(:Node {id: 3}) SET r.weight = 3.000001", 0),
    "a weight of zero": ("MATCH (:Node {id: 2})-[r]-(:Node {id: 3}) SET r.weight = 0", 0),
    "a rewiring that keeps degrees and strengths": (
        """MATCH (a:Node {id: 2})-[r]-(b:Node {id: 3}), (c:Node {id: 12})-[s]-(d:Node {id: 13})
           DELETE r, s CREATE (a)-[:LINK {weight: 3.0}]->(c), (b)-[:LINK {weight: 3.0}]->(d)""",
        4,
    ),
    "a new node": ("MATCH (a:Node {id: 2}) CREATE (a)-[:LINK]->(:Node {id: 99})", 1),
    "a new component": ("CREATE (:Node {id: 98})-[:LINK]->(:Node {id: 99})", 2),
    "a deleted node": ("MATCH (n:Node {id: 2}) DETACH DELETE n", 2),
    "a deleted community": ("MATCH (n:Node) WHERE n.id >= 200 DETACH DELETE n", 0),
    "a lost label": ("MATCH (n:Node {id: 2}) REMOVE n:Node", 3),
    "a community that lost its label": ("MATCH (n:Node) WHERE n.id >= 200 REMOVE n:Node", 3),
    "a gained label": ("MATCH (n:Waiting) SET n:Node", 1),
    "a label swapped": ("MATCH (n:Waiting), (m:Node {id: 12}) SET n:Node REMOVE m:Node", 4),
    "properties replaced": ("MATCH (n:Node {id: 2}) SET n = {id: 2}", 1),
    "one property removed": ("MATCH (n:Node {id: 2}) REMOVE n.community", 1),
    "a node cloned": ("MATCH (n:Node {id: 2}) CREATE (m:Other) SET m = properties(n), m.id = 99 SET m:Node", 1),
    "links outside the selection": (
        "MATCH (a:Node {id: 2}), (b:Node {id: 9}) CREATE (a)-[:OTHER]->(b), (a)-[:LINK]->(:Other), (a)-[:LINK]->(a)",
        0,
    ),
    "everything deleted": ("MATCH (n:Node) DETACH DELETE n", 0),
}


@pytest.mark.parametrize("work", OUTSIDE_WORK)
def test_sync_finds(db, work):
    # In so small a graph one change has the levels checked, which may write any node.
    analysis = detected(db, ring_of_cliques(4) + clique([200, 201, 202]), levels=False)
    cypher(db, "MATCH (a:Node {id: 3}) CREATE (a)-[:LINK]->(:Waiting {id: 77})")
    text, written = OUTSIDE_WORK[work]
    cypher(db, text)
    assert analysis.sync().nodes_written == written
    check_invariants(db)
    version = analysis.status()["version"]
    again = analysis.sync()
    assert (again.nodes_written, again.nodes_read, again.version) == (0, 0, version)


def test_a_community_whose_nodes_are_deleted_dies(db):
    analysis = detected(db, clique(range(4)) + clique([7, 8, 9]))
    (doomed,) = held(db)[7]
    cypher(db, "MATCH (n:Node) WHERE n.id >= 7 DETACH DELETE n")
    assert events_of(analysis.sync()) == [("died", doomed, None)]


def test_single_changes_need_only_their_ends(db):
    analysis = detected(db, ring_of_cliques(10, 12))
    write_outside(db, [(2, 3, 0), (26, 27, 4.0), (50, 100, 0.5)])
    assert analysis.sync().nodes_read == 6


@pytest.mark.parametrize("listed", [[3, 4], [3], [4]])
def test_named_nodes_skip_the_scan(db, listed):
    analysis = detected(db, [(0, leaf, 1.0) for leaf in (1, 2, 3)] + [(3, 4, 1.0), (4, 5, 1.0)])
    analysis.detect(k=1)
    write_outside(db, [(3, 4, 0), (50, 51, 1.0)])
    update = analysis.sync(nodes=listed)
    assert "scan" not in update.seconds
    assert held(db)[4] != held(db)[3]
    analysis.sync()
    check_invariants(db)


def test_named_nodes_may_be_new_or_deleted(db):
    analysis = detected(db, ring_of_cliques(30))
    cypher(db, "MATCH (n:Node {id: 2}) DETACH DELETE n")
    write_outside(db, [(12, 999, 1.0)])
    update = analysis.sync(nodes=[2, 999])
    assert update.nodes_read < 30
    check_invariants(db)


def test_a_change_that_an_apply_saw_from_one_end_and_that_was_then_undone(db):
    analysis = detected(db, ring_of_cliques(6))
    write_outside(db, [(0, 6, 1.25)])
    analysis.apply([(6, 7, 3.5)])
    write_outside(db, [(0, 6, 1.0)])
    analysis.sync()
    check_invariants(db)


def test_apply_beside_changes_that_no_sync_has_seen(db):
    analysis = detected(db, ring_of_cliques(6))
    cypher(db, "MATCH (n:Node {id: 2}) DETACH DELETE n")
    write_outside(db, [(3, 99, 1.0), (3, 4, 0)])
    analysis.apply([(3, 20, 0.5)])
    analysis.sync()
    check_invariants(db)


def test_a_copy_of_the_graph_with_new_element_ids_needs_no_work(db):
    analysis = detected(db, planted(4))
    cypher(db, "MATCH (n:Node) WITH n ORDER BY n.id DESC CREATE (m:Copy) SET m = properties(n)")
    cypher(
        db,
        """MATCH (a:Node)-[r]->(b:Node), (c:Copy {id: a.id}), (d:Copy {id: b.id})
           CREATE (c)-[s:LINK]->(d) SET s = properties(r)""",
    )
    cypher(db, "MATCH (n:Node) DETACH DELETE n")
    cypher(db, "MATCH (n:Copy) REMOVE n:Copy SET n:Node")
    assert analysis.sync().nodes_read == 0


def test_status_tells_when_it_was_brought_up_to_date(db):
    analysis = detected(db, clique(range(4)))
    first = analysis.status()
    analysis.apply([(0, 9)])
    second = analysis.status()
    analysis.sync()
    third = analysis.status()
    assert first["updated_at"] == first["synced_at"] == second["synced_at"] < second["updated_at"] < third["synced_at"]
    assert third["detected_at"] == first["detected_at"]


def test_cbcd_runs_again_once_a_quarter_of_the_links_has_changed(db):
    links = ring_of_cliques(20)
    analysis = detected(db, links, "cbcd")
    reads = [analysis.apply([(u, v, 4.0) for u, v, _ in links[at : at + 20]]).nodes_read for at in (0, 20, 40, 60)]
    assert [read == 100 for read in reads] == [False, False, True, False]


def test_several_changes_at_a_node_wear_its_community_as_they_would_by_apply(db):
    analysis = detected(db, ring_of_cliques(6, 8))
    write_outside(db, [(2, 5, 0), (1, 2, 3.5), (2, 20, 0.25), (500, 2, 1.0), (500, 3, 1.0)])
    analysis.sync()
    churn = analysis.communities().set_index("community")["churn"]
    # Both ends of each change, but for node 20; the new node brings its weight.
    assert churn[held(db)[2][0]] == pytest.approx(2 * (3 + 0.5 + 1 + 1) + 0.25)
