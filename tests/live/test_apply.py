import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import commit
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


def everything(db, but="CommunityAnalysis"):
    nodes = cypher(db, f"MATCH (n) WHERE NOT n:{but} RETURN properties(n) ORDER BY elementId(n)")
    return nodes, stored_links(db)


@pytest.mark.parametrize("batched", [False, True])
def test_each_kind_of_change(db, batched, request):
    analysis, expected = detected(db, ring_of_cliques(4)), stored_links(db)
    if batched:
        request.getfixturevalue("in_batches")
    changes = [
        (0, 1, 7.0),
        (2, 1, 0),
        (3, 4, 1.5, "add"),
        (5, 6, -1.0, "add"),
        (7, 8, -3.0, "add"),
        (100, 10, 2.0),
        (101,),
        (19, None, None, "remove_node"),
        (102, 103, 0),
    ]
    update = analysis.apply(changes)
    expected |= {(0, 1): 7.0, (3, 4): 4.5, (5, 6): 2.0, (10, 100): 2.0}
    assert stored_links(db) == {
        pair: w for pair, w in expected.items() if pair not in [(1, 2), (7, 8)] and 19 not in pair
    }
    assert [id for (id,) in cypher(db, "MATCH (n:Node) WHERE n.id >= 19 RETURN n.id ORDER BY n.id")] == [19, 100, 101]
    assert sorted(update.moved["node"]) == [19, 100]
    assert held(db)[100] == held(db)[10]
    check_invariants(db)
    assert analysis.sync().nodes_written == 0


def test_changes_of_one_batch_play_in_order(db):
    analysis = detected(db, clique(range(4)))
    analysis.apply([(0, 9, 2.0), (9, 0, 1.0, "add"), (1, 8), (1, None, None, "remove_node"), (1, 2, 5.0)])
    assert stored_links(db) == {(0, 2): 1, (0, 3): 1, (2, 3): 1, (0, 9): 3, (1, 2): 5}
    check_invariants(db)


def test_tuples_frames_and_files_are_alike(db, tmp_path):
    analysis = detected(db, ring_of_cliques(3))
    frame = pd.DataFrame({"source": [0, 50], "target": [50, 1], "weight": [2.0, 4.0]})
    frame.to_csv(tmp_path / "changes.csv", index=False)
    for changes in (frame.values.tolist(), frame, tmp_path / "changes.csv"):
        given = [(int(u), int(v), w) for u, v, w in changes] if isinstance(changes, list) else changes
        assert analysis.apply(given, dry_run=True).moved.values.tolist() == [[50, [], held(db)[0]]]


def test_a_new_key_takes_the_type_of_the_graphs_keys(db, tmp_path):
    analysis = detected(db, clique(["007", "7", "a"]))
    (tmp_path / "changes.csv").write_text("source,target\n7,8\n")
    analysis.apply(tmp_path / "changes.csv")
    assert set(held(db)) == {"007", "7", "8", "a"}


def test_keys_may_look_like_element_ids(db):
    analysis = detected(db, clique(["a:b:c", "4:x:0", "12:30:00"]))
    assert analysis.apply([("a:b:c", "4:y:1"), ("4:x:0", "12:30:00", 2.0)]).links_changed == 2
    assert len(held(db)) == 4


def test_a_change_keeps_other_types_and_other_properties(db):
    analysis = detected(db, clique(range(4), 2.0))
    cypher(db, "MATCH (a:Node {id: 0})-[r]-(b:Node {id: 1}) SET r.note = 'x' CREATE (a)-[:OTHER]->(b)")
    analysis.apply([(0, 1, 6.0), (0, 1, 2.0, "append")])
    rows = cypher(db, "MATCH (:Node {id: 0})-[r]-(:Node {id: 1}) RETURN type(r), r.weight, r.note ORDER BY r.weight")
    assert list(map(tuple, rows)) == [("LINK", 2.0, None), ("LINK", 6.0, "x"), ("OTHER", None, None)]
    check_invariants(db)
    assert analysis.sync().nodes_written == 0
    analysis.apply([(1, 0, 0)])
    assert [type for (type,) in cypher(db, "MATCH (:Node {id: 0})-[r]-(:Node {id: 1}) RETURN type(r)")] == ["OTHER"]


def test_a_relationship_of_weight_zero_can_be_reweighed(db):
    analysis = detected(db, clique(range(4)))
    cypher(db, "MATCH (a:Node {id: 0}) CREATE (a)-[:LINK {weight: 0}]->(:Node {id: 9})")
    analysis.apply([(0, 9, 2.0)])
    assert cypher(db, "MATCH (:Node {id: 9})-[r]-() RETURN collect(r.weight)")[0][0] == [2.0]
    check_invariants(db)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ((0, 1, -4.0, "add"), "from 3 to -1"),
        ((0, 1, "heavy"), "heavy"),
        ((0, 2**70), "cannot store"),
        ((0, 1, 1e200), "limit"),
    ],
)
def test_a_bad_change_stops_the_whole_batch(db, bad, message):
    analysis = detected(db, ring_of_cliques(3))
    before = everything(db)
    with pytest.raises(gdc.InputError, match=message):
        analysis.apply([(0, 77, 1.0), bad])
    assert everything(db) == before
    assert analysis.status()["held_by"] is None


def test_a_dry_run_foretells_and_writes_nothing(db):
    analysis = detected(db, ring_of_cliques(4))
    before, changes = everything(db), [(0, v, 9.0) for v in range(10, 15)]
    dry = analysis.apply(changes, dry_run=True)
    assert everything(db) == before
    assert (dry.nodes_moved, dry.nodes_written) == (1, 0)
    assert analysis.apply(changes).moved.equals(dry.moved)


def test_nothing_to_do_writes_nothing(db):
    analysis = detected(db, planted(6))
    before = everything(db)
    outcomes = [analysis.apply([]), analysis.apply([planted(6)[0]]), analysis.sync()]
    assert everything(db) == before
    published = everything(db, but="CommunityAnalysis|CommunityPage")  # a full run always stores a checkpoint
    outcomes.append(analysis.detect())
    assert everything(db, but="CommunityAnalysis|CommunityPage") == published
    assert [(outcome.nodes_written, len(outcome.events)) for outcome in outcomes] == [(0, 0)] * 4
    assert analysis.status()["version"] == 1


@pytest.mark.parametrize("algorithm", ["msc", "bncsa", "expansion"])
def test_a_change_in_one_component_leaves_the_others_alone(db, algorithm):
    analysis = detected(db, planted(5) + [(u + 100, v + 100, w) for u, v, w in planted(5, seed=2)], algorithm)
    before = held(db)
    update = analysis.apply([(u, v, 500.0) for u in range(100, 125) for v in range(125, 150)])
    assert update.nodes_moved
    assert {node: ids for node, ids in held(db).items() if node < 100} == {n: i for n, i in before.items() if n < 100}


def test_a_dry_run_gives_what_the_real_one_gives(db):
    links, other = planted(40), planted(40, 10, seed=3)
    analysis = detected(db, links)
    for step in range(3):
        changes = [(u, v, 0) for u, v, _ in links[step * 30 :][:22]]
        changes += [((u + 5) % 400, (v + 5) % 400, w) for u, v, w in other[step * 30 :][:22]]
        dry, real = analysis.apply(changes, dry_run=True), analysis.apply(changes)
        assert real.moved.values.tolist() == dry.moved.values.tolist() != []
        assert real.events.drop(columns="at").equals(dry.events.drop(columns="at"))
    check_invariants(db)
    stored = analysis.memberships()
    assert stored.equals(analysis.result().memberships), "stored scores are those of the graph as it is"


def test_an_unweighted_analysis_stores_no_weights(db):
    analysis = detected(db, clique(range(4), 5.0), weight=None)
    analysis.apply([(0, 9, 3.0), (0, 1, 2.0), (2, 3, 0)])
    assert stored_links(db) == {(0, 1): 5, (0, 2): 5, (0, 3): 5, (1, 2): 5, (1, 3): 5, (0, 9): 1}
    check_invariants(db, weighted=False)
    assert analysis.sync().nodes_written == 0


def test_nodes_without_a_key_go_by_element_id(db):
    db.load([*clique(range(4)), (9, 9, 1.0)])
    analysis = db.analysis(label="Node", key=None)
    analysis.detect()
    ((one, lone),) = cypher(db, "MATCH (a:Node {id: 0}), (b:Node {id: 9}) RETURN elementId(a), elementId(b)")
    assert analysis.apply([(one, lone)]).moved["node"].tolist() == [lone]
    check_invariants(db)
    with pytest.raises(gdc.InputError, match="without a key"):
        analysis.apply([(one, "nobody")])


def test_what_a_batch_creates_needs_one_label_and_type(db):
    db.load(clique(range(4)))
    db.load(clique("abc"), label="Letter", relationship="NEXT")
    analysis = db.analysis()
    analysis.detect()
    cypher(db, "CREATE (:Late {id: 'late'})")
    with pytest.raises(gdc.InputError, match="--label, one of: Late, Letter, Node"):
        analysis.apply([("a", "new")])
    analysis.apply([("a", "new"), ("a", "late")], label="Letter", relationship="NEXT")
    rows = cypher(
        db, "MATCH (:Letter {id: 'a'})-[:NEXT]->(n) WHERE size(n.id) > 1 RETURN n.id, labels(n) ORDER BY n.id"
    )
    assert list(map(tuple, rows)) == [("late", ["Late"]), ("new", ["Letter"])]


def test_a_weight_changed_by_another_client_meanwhile_is_not_lost(db, monkeypatch):
    analysis = detected(db, clique(range(4)))
    write, meddled = commit.Commit.write, []

    def write_late(*arguments, **settings):
        if not meddled:
            meddled.append(write_outside(db, [(0, 1, 10.0)]))
        return write(*arguments, **settings)

    monkeypatch.setattr(commit.Commit, "write", write_late)
    analysis.apply([(0, 1, 1.0, "add"), (2, 3, 1.0, "add")])
    assert (stored_links(db)[0, 1], stored_links(db)[2, 3]) == (11, 2)
    check_invariants(db)


def test_k_holds_through_a_rebuild(db):
    analysis = detected(db, ring_of_cliques(12), k=3)
    analysis.apply([(u, v, 2 * w + (u + v) % 3) for u, v, w in ring_of_cliques(12) if u < 30] + clique(range(5), 40.0))
    assert len(check_invariants(db)) == 3


@pytest.mark.parametrize("batched", [False, True])
def test_member_links_follow_the_properties(db, batched, request):
    def linked():
        rows = cypher(db, "MATCH (n)-[r:IN_COMMUNITY]->(s:CommunitySummary) RETURN n.id, s.id, r.score")
        return sorted(map(tuple, rows))

    def expected():
        return sorted(analysis.memberships()[["node", "community", "score"]].itertuples(index=False, name=None))

    if batched:
        request.getfixturevalue("in_batches")
    db.load(ring_of_cliques(4))
    analysis = db.analysis()
    analysis.detect()
    assert linked() == []
    analysis.detect(link=True)
    assert linked() == expected()
    analysis.apply([*clique([50, 51, 52]), (0, None, None, "remove_node")])
    cypher(db, "MATCH (n:Node {id: 7}) DETACH DELETE n")
    analysis.sync()
    assert linked() == expected()
    check_invariants(db)
    analysis.detect(link=False)
    assert linked() == []
