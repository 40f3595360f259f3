"""A change beside a hub leaves the hub's links unread, and all that is stored still equals a recount."""

import pytest

from graphdb_comm.store import region
from graphdb_comm.store.session.connection import Connection
from tests.live.graphs import check_invariants, clique, cypher, detected, held, ring_of_cliques, write_outside

HUB, RAYS = 1000, range(1001, 1601)
FEW = 30  # nodes


@pytest.fixture
def analysis(db, monkeypatch):
    """A hub whose links do not fit a page, so that reading them shows as a read of the whole graph."""
    rays = [(ray, HUB, 1.0) if ray % 2 else (HUB, ray, 1.0) for ray in RAYS]
    analysis = detected(db, [*ring_of_cliques(6), *rays, (0, HUB, 1.0), (1001, 1003, 0.5)])
    monkeypatch.setattr(region, "PAGE_ROWS", 500)
    return analysis


def assert_current(db, analysis):
    check_invariants(db)
    assert analysis.sync(scan=True).nodes_read == 0


BESIDE = {
    "a new node": [(5000, HUB, 1.0)],
    "a new node with two links": [(5000, HUB, 1.0), (5000, 7, 0.5)],
    "a new link": [(7, HUB, 1.0)],
    "a new weight": [(1005, HUB, 3.0)],
    "a ray's only link goes": [(1005, HUB, 0)],
    "a ray leaves": [(1005, 12, 2.0)],
    "a link from the hub": [(HUB, 7, 1.0)],
    "a new node from the hub": [(HUB, 5000, 2.0)],
    "a new weight from the hub": [(HUB, 1002, 4.0)],
    "a link from the hub goes": [(HUB, 1002, 0)],
    "several at the hub": [(HUB, 7, 1.0), (HUB, 13, 0.5), (HUB, 19, 0.5), (HUB, 1002, 0), (1005, HUB, 2.0)],
    "several new weights from the hub": [(HUB, 1002, 2.0), (HUB, 1004, 0.25), (HUB, 1006, 3.0)],
    "a new weight from the hub, and a link goes": [(HUB, 1002, 3.0), (HUB, 1004, 0)],
    "many links from the hub go": [(HUB, ray, 0) for ray in range(1002, 1012, 2)],
    "changes at the hub that look like one": [(HUB, 1002, 2.0), (7, HUB, 2.0), (1005, HUB, 0), (1007, HUB, 0)],
    "several at a ray": [(1005, HUB, 2.0), (1005, 7, 0.25), (12, 1005, 0.5)],
}


@pytest.mark.parametrize("changes", BESIDE.values(), ids=BESIDE)
def test_apply(db, analysis, changes):
    assert analysis.apply(changes).nodes_read < FEW
    assert_current(db, analysis)


@pytest.mark.parametrize("changes", BESIDE.values(), ids=BESIDE)
def test_sync(db, analysis, changes):
    write_outside(db, changes)
    assert 0 < analysis.sync().nodes_read < FEW
    assert_current(db, analysis)


@pytest.mark.parametrize(
    ("write", "is_summed"),
    [
        ("MATCH (n:Node {id: 7}) CREATE (n)-[r:LINK]->(hub)", False),
        ("MATCH (n:Node) WHERE n.id IN [7, 13, 19] CREATE (hub)-[r:LINK]->(n)", False),
        ("CREATE (hub)-[r:LINK]->(:Node {id: 5000})", False),
        ("MATCH (hub)-[r]->(:Node {id: 1002}) SET r.weight = 3", True),
    ],
)
def test_sync_by_timestamps(db, analysis, monkeypatch, write, is_summed):
    stamped = db.analysis(changed_at="at")
    stamped.sync()
    cypher(db, f"MATCH (hub:Node {{id: $hub}}) {write} SET r.at = datetime()", hub=HUB)
    read, texts = Connection.read, []
    monkeypatch.setattr(Connection, "read", lambda own, text, **values: texts.append(text) or read(own, text, **values))
    update = stamped.sync()
    assert any("AS hubs" in text for text in texts) == is_summed
    assert not update.seconds.get("scan")
    assert 0 < update.nodes_read < FEW
    assert_current(db, analysis)


@pytest.mark.parametrize(
    "write",
    [
        "MATCH (n:Node {id: 1005}) DETACH DELETE n",
        "MATCH (n:Node)-[r]-() WHERE n.id IN [1002, 1004] SET r.weight = n.id - 1000",
        "MATCH (:Node {id: 1001})-[r]->() SET r.weight = 4",
        "MATCH (n:Node {id: 1005}), (hub:Node {id: 1000}) DETACH DELETE n CREATE (:Node {id: 5000})-[:LINK]->(hub)",
    ],
)
def test_a_change_that_its_start_does_not_explain_is_followed_too(db, analysis, write):
    cypher(db, write)
    analysis.sync()
    assert_current(db, analysis)


def test_small_changes_add_up_until_the_hub_is_read(db, analysis):
    reads = [analysis.apply([(ray, HUB, 2.0)]).nodes_read for ray in RAYS[10:30]]
    (first,) = [at for at, read in enumerate(reads) if read > FEW]
    assert 10 <= first <= 12  # 2% of its 601 links, where a ray that moves counts again
    assert_current(db, analysis)


def test_a_hub_moves_with_its_links(db):
    groups = clique(range(70)) + clique(range(100, 170))
    analysis = detected(db, groups + [(HUB, node, 1.0 if node < 70 else 0.01) for node in {link[0] for link in groups}])
    assert held(db)[HUB] == held(db)[0]
    for first in range(0, 69, 3):
        analysis.apply([(HUB, first + at + side, 1.0 if side else 0.01) for at in range(3) for side in (0, 100)])
    assert held(db)[HUB] == held(db)[100]
    assert_current(db, analysis)


@pytest.mark.parametrize(
    "change", [(HUB, 2000, 0), (HUB, 2000, 2.0), (2000, HUB, 50.0), (2000, None, None, "remove_node")]
)
def test_two_hubs(db, change):
    rays = [(ray, HUB, 1.0) for ray in RAYS] + [(ray, 2000, 1.0) for ray in range(2001, 2201)]
    analysis = detected(db, [*rays, (HUB, 2000, 1.0)])
    update = analysis.apply([change])
    assert update.links_changed >= 1
    assert (update.nodes_read == 0) == (change[2] in (0, 2.0))
    assert_current(db, analysis)


def test_new_weights_from_one_hub_to_another_and_to_a_ray_read_neither_hub(db):
    rays = [(HUB, ray, 1.0) for ray in RAYS] + [(ray, 2000, 1.0) for ray in range(2001, 2201)]
    analysis = detected(db, [*rays, (HUB, 2000, 1.0)])
    write_outside(db, [(HUB, 2000, 2.0), (HUB, 1002, 3.0)])
    assert analysis.sync().nodes_read == 1
    assert_current(db, analysis)


@pytest.mark.parametrize("weight", ["weight", None])
@pytest.mark.parametrize("changed_at", ["at", None])
def test_a_new_link_between_two_hubs_reads_neither(db, weight, changed_at):
    rays = [(ray, HUB, 1.0) for ray in RAYS] + [(ray, 2000, 1.0) for ray in range(2001, 2201)]
    detected(db, rays, weight=weight)
    analysis = db.analysis(changed_at=changed_at)
    analysis.sync()
    link = "MATCH (a:Node {id: $hub}), (b:Node {id: 2000}) CREATE (a)-[:LINK {at: datetime()}]->(b)"
    for time in range(2):  # without weights, the second adds no strength
        cypher(db, link, hub=HUB)
        assert analysis.sync().nodes_read == 0 or (time and not weight)
        check_invariants(db, weighted=bool(weight))
        assert analysis.sync(scan=True).nodes_written == 0
