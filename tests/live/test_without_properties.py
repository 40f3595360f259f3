"""`properties=False`."""

import pytest

import graphdb_comm as gdc
from tests.live.graphs import clique, cypher, detected, write_outside

LINKS = clique(range(6)) + clique(range(5, 11)) + clique(range(20, 24))


def properties(db):
    return {name for (name,) in cypher(db, "MATCH (n:Node) UNWIND keys(n) AS name RETURN name")} - {"id"}


def check_links(db, analysis, key="n.id"):
    text = f"MATCH (n)-[r:IN_COMMUNITY]->(s:CommunitySummary) RETURN {key}, s.id, r.score, r.primary"
    listed = analysis.memberships()[["node", "community", "score", "primary"]]
    assert sorted(map(list, cypher(db, text))) == sorted(listed.values.tolist())
    assert properties(db) == set()
    assert analysis.sync(scan=True).nodes_written == 0


@pytest.mark.parametrize("batches", [False, True])
def test_the_links_follow_every_update_and_are_repaired(db, request, batches):
    if batches:
        request.getfixturevalue("in_batches")
    analysis = detected(db, LINKS, link=True, properties=False)
    check_links(db, analysis)
    analysis.apply([(0, 30, 1.0), (30, 31, 1.0), (20, None, None, "remove_node")])
    check_links(db, analysis)
    cypher(db, "MATCH (n:Node {id: 1}) REMOVE n:Node")
    cypher(db, "MATCH (:Node {id: 2})-[r:IN_COMMUNITY]->() DELETE r")
    write_outside(db, [(7, 40, 1.0)])
    analysis.sync()
    check_links(db, analysis)
    assert cypher(db, analysis.status()["example_query"])[0]["size"] == analysis.communities()["size"][0]


def test_a_node_with_no_key_is_known_by_its_link(db):
    db.load(LINKS)
    (analysis := db.analysis(label="Node", key=None)).detect(link=True, properties=False)
    write_outside(db, [(7, 40, 1.0)])
    assert analysis.sync().nodes_moved == 1
    check_links(db, analysis, "elementId(n)")


def test_without_links_the_nodes_are_left_alone_with_their_own_values(db):
    db.load(LINKS)
    cypher(db, "MATCH (n:Node) SET n.community = 1")
    (analysis := db.analysis(label="Node")).detect(properties=False)
    assert analysis.apply([(0, 30, 1.0)]).nodes_written == 0
    write_outside(db, [(20, 40, 1.0)])
    assert (analysis.sync().nodes_moved, analysis.sync(scan=True).nodes_written) == (1, 0)
    assert len(analysis.memberships(node=40)) == 1 and len(analysis.describe()) == 3
    with pytest.raises(gdc.InputError, match="not this analysis's"):
        analysis.detect(properties=True)
    assert analysis.drop() == 0
    assert cypher(db, "MATCH (n:Node {community: 1}) RETURN count(n)")[0][0] == 15


def test_switching_keeps_the_ids_and_leaves_nothing_behind(db):
    analysis = detected(db, LINKS, link=True)
    before = analysis.memberships()
    analysis.detect(properties=False)
    check_links(db, analysis)
    analysis.detect(properties=True, lean=True)
    assert properties(db) == {"community"}
    analysis.detect(properties=False)
    assert properties(db) == set() and analysis.memberships().equals(before)


def test_a_damaged_model_gets_its_ids_back_from_the_links(db):
    analysis = detected(db, LINKS, "components", link=True, properties=False)
    analysis.apply(clique(range(30, 45)))
    before = analysis.memberships()
    cypher(db, "MATCH (p:CommunityPage {part: 'members'}) DELETE p")
    (analysis := gdc.connect(db.driver).analysis()).sync(scan=True)
    assert analysis.memberships().equals(before)
    check_links(db, analysis)
