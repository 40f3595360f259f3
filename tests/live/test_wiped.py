"""Upserts and merges by other programs."""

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

UPSERT = "MATCH (n:Node) WHERE {} SET n = {{id: n.id}}"


@pytest.mark.parametrize(
    ("algorithm", "job", "which"),
    [
        ("msc", "sync", "true"),
        ("cbcd", "sync", "n.id = 3"),
        ("expansion", "sync", "true"),
        ("msc", "apply", "n.id < 30"),
    ],
)
def test_an_upsert_changes_no_id_and_is_no_event(db, algorithm, job, which):
    analysis = detected(db, planted(6), algorithm)
    analysis.apply([(u, v + 10, 6.0) for u in range(3) for v in range(4)] + clique([70, 71, 72]))
    before, events = analysis.memberships(), len(analysis.events())
    cypher(db, UPSERT.format(which))
    if job == "apply":
        assert analysis.apply([(3, 3), (70, 70)]).nodes_moved == 0
    assert analysis.sync().nodes_moved == 0
    assert analysis.memberships().equals(before)
    assert len(analysis.events()) == events
    check_invariants(db, connected=algorithm != "cbcd")


def test_text_keys_and_a_new_detect(db):
    analysis = detected(db, [(f"n{u}", f"n{v}", weight) for u, v, weight in ring_of_cliques(4)])
    for step in range(3):
        analysis.apply(clique([f"{step}{letter}" for letter in "abc"]))
    before = held(db)
    cypher(db, UPSERT.format("true"))
    assert len(analysis.detect().events) == 0
    assert held(db) == before


def test_changes_made_with_the_upsert_are_found(db):
    analysis = detected(db, ring_of_cliques(4))
    before = held(db)
    cypher(db, UPSERT.format("true"))
    write_outside(db, [(2, other, 0) for other in (0, 1, 3, 4)] + [(2, other, 3.0) for other in (10, 11, 12)])
    assert sorted(events_of(analysis.sync())) == [("grew", before[10][0], None), ("shrank", before[0][0], None)]
    assert held(db) == before | {2: before[10]}
    check_invariants(db)


def test_a_new_node_with_an_old_key_is_new(db):
    analysis = detected(db, ring_of_cliques(4))
    cypher(db, "MATCH (n:Node {id: 2}) DETACH DELETE n")
    analysis.sync()
    write_outside(db, [(2, 12, 3.0)])
    assert events_of(analysis.apply([(2, 13, 3.0)])) == [("grew", held(db)[12][0], None)]
    analysis.sync()
    check_invariants(db)


@pytest.mark.parametrize("job", ["sync", "detect", "drop"])
@pytest.mark.parametrize(("other", "key"), [(3, 2), (12, 2), (12, [2, 12])])
def test_a_node_whose_properties_a_merge_has_combined_is_repaired(db, job, other, key):
    analysis = detected(db, ring_of_cliques(4))
    # What apoc.refactor.mergeNodes does with "combine": values that differ become one list.
    one, two = cypher(db, "MATCH (a:Node {id: 2}), (b:Node {id: $id}) RETURN properties(a), properties(b)", id=other)[0]
    lists = {name: [one[name], two[name]] if type(one[name]) is not list else one[name] + two[name] for name in one}
    combined = {name: one[name] if one[name] == two[name] else list(dict.fromkeys(lists[name])) for name in one}
    cypher(
        db,
        """MATCH (a:Node {id: 2}), (b:Node {id: $id}) SET a = $combined
           WITH a, b CALL (a, b) { MATCH (b)-[r]-(c) WHERE c <> a CREATE (a)-[:LINK {weight: r.weight}]->(c) }
           DETACH DELETE b""",
        id=other,
        combined=combined | {"id": key, "merged": True},
    )
    getattr(analysis, job)()
    (merged,) = cypher(db, "MATCH (n:Node {merged: true}) RETURN properties(n)")[0]
    if job == "drop":
        assert merged == {"id": key, "merged": True}
    else:
        assert (merged["id"], type(merged["community"]), analysis.sync().nodes_written) == (key, int, 0)
        cypher(db, "MATCH (n:Node {merged: true}) SET n.id = 2")
        check_invariants(db)


def test_a_node_that_had_left_its_community_does_not_come_back_to_it(db):
    analysis = detected(db, ring_of_cliques(8))
    analysis.apply([(2, other, 0) for other in (0, 1, 3, 4)])
    write_outside(db, [(2, 7, 1.0)])
    update = analysis.sync([2, 7])
    assert update.moved["before"].tolist() == [[]]


@pytest.mark.parametrize("named", [None, [3]], ids=["scan", "by name"])
def test_a_node_that_leaves_the_filter_under_a_new_key_loses_its_community(db, named):
    db.load(ring_of_cliques(3))
    analysis = db.analysis(label="Node", relationship="LINK", where="n.closed IS NULL")
    analysis.detect()
    cypher(db, "MATCH (n:Node {id: 3}) SET n.id = -3, n.closed = true")
    analysis.sync(named)
    assert cypher(db, "MATCH (n:Node {id: -3}) RETURN properties(n)")[0][0] == {"id": -3, "closed": True}
