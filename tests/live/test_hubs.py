"""A change beside a hub leaves the hub's links unread, and all that is stored still equals a recount."""

import pytest

from graphdb_comm.store import region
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
}


@pytest.mark.parametrize(
    "changes", [*BESIDE.values(), [(HUB, 1002, 0)], [(HUB, 5000, 2.0)]], ids=[*BESIDE, "out", "to"]
)
def test_apply(db, analysis, changes):
    assert analysis.apply(changes).nodes_read < FEW
    assert_current(db, analysis)


@pytest.mark.parametrize("changes", BESIDE.values(), ids=BESIDE)
def test_sync(db, analysis, changes):
    write_outside(db, changes)
    assert 0 < analysis.sync().nodes_read < FEW
    assert_current(db, analysis)


def test_sync_by_timestamps(db, analysis):
    stamped = db.analysis(changed_at="at")
    stamped.sync()
    cypher(db, "MATCH (a:Node {id: 7}), (b:Node {id: $hub}) CREATE (a)-[:LINK {at: datetime()}]->(b)", hub=HUB)
    update = stamped.sync()
    assert not update.seconds.get("scan")
    assert 0 < update.nodes_read < FEW
    assert_current(db, analysis)


@pytest.mark.parametrize(
    "write",
    [
        "MATCH (n:Node {id: 1005}) DETACH DELETE n",
        "MATCH (:Node {id: 1002})-[r]-() SET r.weight = 4",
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


@pytest.mark.parametrize("change", [(HUB, 2000, 0), (HUB, 2000, 5.0), (2000, None, None, "remove_node")])
def test_two_hubs(db, change):
    rays = [(ray, HUB, 1.0) for ray in RAYS] + [(ray, 2000, 1.0) for ray in range(2001, 2201)]
    analysis = detected(db, [*rays, (HUB, 2000, 1.0)])
    assert analysis.apply([change]).links_changed >= 1
    assert_current(db, analysis)
