"""What the nodes hold is a view of the model: others' writes to it are put right, or left alone if they are theirs."""

import pytest

import graphdb_comm as gdc
from tests.live.graphs import check_invariants, clique, cypher, detected, events_of, held, own_graph, write_outside

CHAIN = [link for at in range(0, 24, 6) for link in clique(range(at, at + 6))] + [
    (at, at + 1, 1.0) for at in (5, 11, 17)
]


def values(db):
    return dict(map(tuple, cypher(db, "MATCH (n:Node) RETURN n.id, n.community")))


def agrees(db, analysis, but=()):
    primary = analysis.memberships().query("primary").set_index("node")["community"].to_dict()
    return all(value == primary.get(node) for node, value in values(db).items() if node not in but)


@pytest.fixture(params=[False, True], ids=["full", "lean"])
def chain(db, request):
    return detected(db, CHAIN, lean=request.param)


def test_a_link_that_is_replaced_at_its_end_marks_the_community_that_lost_it(db, chain):
    write_outside(db, [(0, 3, 0), (20, 3, 1.0)])
    chain.sync()
    assert chain.communities(changed_since=1)["community"].tolist() == [values(db)[0]]


def test_a_stale_save_and_a_wrong_number_are_put_right(db, chain):
    saved = cypher(db, "MATCH (n:Node) WHERE n.id < 6 RETURN collect(properties(n))")[0][0]
    write_outside(db, [(u, v, 5.0) for u in range(6) for v in range(6, 12)])
    version = chain.sync().version
    cypher(db, "UNWIND $saved AS row MATCH (n:Node {id: row.id}) SET n = row", saved=saved)
    cypher(db, "MATCH (n:Node) WHERE n.id IN [13, 14] SET n.community = CASE n.id WHEN 13 THEN 777 ELSE 2.0 END")
    update = chain.sync()
    assert (update.version, update.nodes_moved, events_of(update), agrees(db, chain)) == (version, 0, [], True)
    assert type(values(db)[14]) is int


def test_only_a_thorough_scan_reads_the_lists_links_and_events(db):
    analysis = detected(db, CHAIN, link=True)
    analysis.apply(clique([30, 31, 32]))
    counting = (
        "RETURN COUNT { ()-[:IN_COMMUNITY|IN_UPPER_COMMUNITY]->() }, COUNT { (:CommunityEvent|CommunityUpperEvent) }"
    )
    before = cypher(db, counting), analysis.events()
    cypher(db, "MATCH (n:Node {id: 1}) SET n.community_scores = [0.1] CREATE (m:Archive) SET m = properties(n)")
    cypher(db, "MATCH (:Node {id: 9})-[r:IN_COMMUNITY]->()-[up]->(), (e:CommunityEvent) DELETE r, up, e")
    assert [analysis.sync(scan=scan).nodes_written for scan in (False, True, True)] == [0, 2, 0]
    assert cypher(db, counting) == before[0] and analysis.events().equals(before[1])
    check_invariants(db)


@pytest.mark.parametrize("key", ["n.id", "99"])
def test_a_clone_gives_no_event_until_it_has_a_link(db, chain, key):
    for (name,) in cypher(db, "SHOW CONSTRAINTS YIELD name WHERE name STARTS WITH 'graphdb_comm_key' RETURN name"):
        cypher(db, f"DROP CONSTRAINT {name}")
    cypher(db, f"MATCH (n:Node {{id: 2}}) CREATE (m:Node) SET m = properties(n), m.id = {key}, m.clone = true")
    assert (events_of(chain.sync()), cypher(db, "MATCH (m {clone: true}) RETURN m.community")[0][0]) == ([], None)
    cypher(db, "MATCH (m {clone: true}), (n:Node {id: 20}) CREATE (m)-[:LINK]->(n)")
    assert events_of(chain.sync()) == [("grew", values(db)[20], None)]


@pytest.mark.parametrize("job", ["sync", "apply", "detect"])
def test_the_users_own_value_is_left_alone_with_a_warning(db, chain, job, caplog):
    cypher(db, "CREATE (:Node {id: 98, community: 'mine'}), (:Node {id: 99, community: 5000})")
    cypher(db, "MATCH (n:Node {id: 3}) SET n.community = 'also mine'")
    changes, theirs = [(98, 0, 1.0), (99, 1, 1.0), (97, 2, 1.0)], {98: "mine", 99: 5000, 3: "also mine"}
    chain.apply(changes) if job == "apply" else (write_outside(db, changes), getattr(chain, job)())
    assert "is not this analysis's" in caplog.text
    chain.apply([(node, other, 4.0) for node in theirs for other in range(18, 24)])
    chain.sync(scan=True)
    assert values(db).items() >= theirs.items() and agrees(db, chain, but=theirs)
    assert [chain.sync().seconds["scan"] > 0 for _ in range(2)][-1] is False

    cypher(db, "MATCH (n:Node {id: 98}) REMOVE n.community")
    assert chain.sync().nodes_written == 1
    chain.drop()
    left = cypher(db, "MATCH (n:Node) WHERE size(keys(n)) > 1 RETURN properties(n) ORDER BY n.id")
    assert [row[0] for row in left] == [{"id": 3, "community": "also mine"}, {"id": 99, "community": 5000}]


@pytest.mark.parametrize("is_first", [True, False])
def test_a_duplicate_key_lasts_only_as_long_as_it_is_there(db, is_first):
    own_graph(db, CHAIN)
    analysis = db.analysis(label="Own")
    if not is_first:
        analysis.detect()
    cypher(db, "CREATE (:Own {id: 3, twin: true})")
    analysis.detect()
    before = held(db)
    cypher(db, "MATCH (n {twin: true}) DELETE n")
    assert analysis.detect().events.empty
    assert (analysis.memberships()["node"].tolist(), analysis.status()["key"]) == (list(range(24)), "id")
    assert held(db) == before
    assert cypher(db, "MATCH (n:Own) RETURN count(n.community_serial)")[0][0] == 0


@pytest.mark.parametrize("key", ["id", None])
def test_nodes_are_known_again_under_other_element_ids_and_a_new_key(db, key):
    own_graph(db, CHAIN)
    analysis = db.analysis(label="Own", key=key)
    analysis.detect()
    before = held(db)
    cypher(db, "MATCH (n:Own) WITH n ORDER BY n.id DESC CREATE (m:Copy) SET m = properties(n)")
    cypher(db, "MATCH (a:Own)-[r]->(b), (c:Copy {id: a.id}), (d:Copy {id: b.id}) CREATE (c)-[:LINK {weight: 1}]->(d)")
    cypher(db, "MATCH (n:Own) DETACH DELETE n WITH count(*) AS _ MATCH (n:Copy) REMOVE n:Copy SET n:Own")
    if key:  # it writes the neighbours of a node that moves, which it has not looked up
        analysis.apply([(2, other, 9.0) for other in range(18, 22)])
        check_invariants(db, label="Own", links=links_by_key(db))
        before = held(db)
    version = analysis.status()["version"]
    assert analysis.sync().version == version
    cypher(db, "MATCH (n:Own {id: 7}) SET n.id = 70")
    assert (analysis.sync().nodes_moved, held(db)[70]) == (0, before[7])


def links_by_key(db):
    return {(u, v): weight for u, v, weight in cypher(db, "MATCH (a:Own)-[r]->(b:Own) RETURN a.id, b.id, r.weight")}


@pytest.mark.parametrize("harm", ["DELETE p", "SET p.data = p.data[..-1]", "SET p.checksum = 1"])
def test_a_damaged_page_is_mended_from_the_graph(db, chain, harm, caplog):
    chain.apply(clique([30, 31, 32]))
    before = chain.memberships()
    write_outside(db, [(30, 33, 1.0)])
    cypher(db, f"MATCH (p:CommunityPage {{part: 'members'}}) {harm}")
    other = gdc.connect(db.driver).analysis()
    assert other.memberships()[["node", "community"]].equals(before[["node", "community"]])
    assert "damaged" in caplog.text
    assert other.sync().moved["node"].tolist() == [33]
    caplog.clear()
    assert agrees(db, gdc.connect(db.driver).analysis()) and "damaged" not in caplog.text
    if not chain.status()["lean"]:
        check_invariants(db)


def test_a_process_that_has_the_model_mends_its_pages_at_a_thorough_scan(db, chain, caplog):
    cypher(db, "MATCH (p:CommunityPage {part: 'graph'}) DELETE p")
    chain.sync(scan=True)
    assert gdc.connect(db.driver).analysis().sync(scan=True).version == 1
    assert "damaged" not in caplog.text
