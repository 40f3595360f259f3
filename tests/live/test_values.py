"""Weights keep their types, and odd weights and keys stop no job."""

import datetime
import re

import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.live.graphs import check_invariants, clique, cypher, detected, held, own_graph, ring_of_cliques


def weights(db, one=0, other=1):
    text = "MATCH (:Own {id: $one})-[r]-(:Own {id: $other}) WITH r ORDER BY r.weight RETURN collect(r.weight)"
    return repr(cypher(db, text, one=one, other=other)[0][0])


@pytest.mark.parametrize(
    ("stored", "changes", "expected"),
    [
        ([3], [(2, "add")], [5]),
        ([3], [(2.0, "add")], [5]),
        ([3], [(8.0, "set")], [8]),
        ([3], [(0.5, "add")], [3.5]),
        ([3.0], [(2, "add")], [5.0]),
        ([2**60], [(1, "add")], [2**60 + 1]),
        ([10**12], [(1 - 10**12, "add")], [1]),
        ([None], [(2, "add")], [3]),
        ([], [(2.0, "set")], [2]),
        ([3, 7], [(10, "set")], [3, 7]),
        ([3, 7], [(0, "set"), (15, "set")], [15]),
        ([3, 7], [(0, "set"), (10, "add")], [10]),
        ([3, 7], [(5, "append"), (5.5, "append")], [3, 5, 5.5, 7]),
        ([3, 7], [(0, "set"), (5, "append")], [5]),
        ([-1], [(4, "set")], [4]),
        ([-1, 2], [(4, "add")], [-1, 6]),
        ([-1], [(0, "set")], []),
    ],
)
def test_what_a_change_leaves(db, stored, changes, expected):
    own_graph(db, [(0, 2, 1), (1, 2, 1)])
    analysis = db.analysis(label="Own", relationship="LINK")
    analysis.detect()
    own_graph(db, [(0, 1, weight) for weight in stored])
    analysis.apply([(0, 1, *change) for change in changes])
    assert weights(db) == repr(expected)
    assert analysis.sync().nodes_written == 0


@pytest.mark.parametrize("is_known", [True, False], ids=["known to the model", "found by the write"])
@pytest.mark.parametrize("way", ["at once", "dry run", "in batches", "replay"])
def test_a_new_weight_for_several_relationships_is_refused(db, request, way, is_known):
    own_graph(db, [(0, 2, 1), (1, 2, 1), (0, 1, 3)])
    analysis = db.analysis(label="Own", relationship="LINK")
    analysis.detect()
    own_graph(db, [(1, 0, 7)])
    if is_known:
        analysis.sync()
    if way == "in batches":
        request.getfixturevalue("in_batches")
    harmless = [(2, node, 1) for node in range(10, 16)]
    for change in ((5, "set"), (5, "add"), (-10, "add")):
        with pytest.raises(gdc.InputError, match=r"0 - 1 has several relationships.*append.*delete"):
            if way == "replay":
                events = pd.DataFrame([*harmless, (0, 1, 5)], columns=["source", "target", "weight"])
                list(analysis.replay(events.assign(time=range(7)), every=1))
            else:
                analysis.apply([*harmless, (0, 1, *change)], dry_run=way == "dry run")
    assert weights(db) == "[3, 7]"
    assert cypher(db, "MATCH (n:Own) RETURN count(n)")[0][0] == 3


def test_under_weights_by_type_a_change_is_about_one_type(db):
    own_graph(db, [(0, 2, 1), (1, 2, 1), (0, 1, 3), (2, 3, 1)])
    cypher(db, "MATCH (a:Own {id: 0}), (b:Own {id: 1}) CREATE (a)-[:LIKES]->(b), (b)-[:LIKES]->(a)")
    analysis = db.analysis(label="Own", relationship=["LINK", "LIKES"], weight={"LINK": "weight", "LIKES": 0.5})
    analysis.detect()
    changes = [(0, 1, 5, "add"), (3, 0, 9)]
    assert analysis.apply(changes, dry_run=True).moved.equals(analysis.apply(changes).moved)
    assert (weights(db), analysis.status()["total_weight"]) == ("[8]", 21)


def test_a_new_weight_is_a_float_among_floats(db):
    own_graph(db, clique(range(3), 1.0))
    db.analysis(label="Own").detect()
    db.analysis().apply([(0, 9, 2)], relationship="LINK")
    assert weights(db, 0, 9) == "[2.0]"


@pytest.mark.parametrize("weight", ["heavy", -1, float("nan"), float("inf"), [1], True])
def test_a_bad_weight_is_left_out_named_and_counted(db, caplog, tmp_path, weight):
    analysis = detected(db, ring_of_cliques(3))
    reweigh = "MATCH (:Node {id: 2})-[r]-(:Node {id: 3}) SET r.weight = $weight"
    cypher(db, reweigh, weight=weight)
    for job in (
        analysis.sync,
        analysis.sync,
        lambda: analysis.report(tmp_path / "r.html"),
        lambda: analysis.explain(2),
    ):
        caplog.clear()
        job()
        assert re.search(r"between [23] and [23] has the weight .* left out", caplog.text)
    assert [analysis.status()[name] for name in ("bad_weights", "total_weight", "version")] == [1, 90, 2]
    with pytest.raises(gdc.InputError, match="Use the op set"):
        analysis.apply([(2, 3, 1, "add")])
    with pytest.raises(
        gdc.InputError, match=r"between [23] and [23].*--" + ("negative" if weight == -1 else "unweighted")
    ):
        analysis.detect()
    assert db.analysis(weight=None).detect(write=False).summary()["edges"] == 33
    analysis.apply([(2, 3, 3.0)])
    analysis.sync()
    assert analysis.status()["bad_weights"] == 0
    check_invariants(db)


@pytest.mark.parametrize("is_there_at_first", [False, True])
@pytest.mark.parametrize("key", ["$long", "date('+12345-01-01')", "0.0 / 0.0", "[1, 2]", "point({x: 1, y: 2})"])
def test_an_odd_key_gets_its_community(db, caplog, key, is_there_at_first):
    own_graph(db, clique(range(4)))
    analysis = db.analysis(label="Own", relationship="LINK")
    if not is_there_at_first:
        analysis.detect()
    cypher(db, f"MATCH (n:Own {{id: 0}}) CREATE (n)-[:LINK]->(:Own {{id: {key}, odd: true}})", long="k" * 10_000)
    analysis.detect() if is_there_at_first else analysis.sync()
    assert cypher(db, "MATCH (n:Own {odd: true})--(o:Own) RETURN n.community = o.community")[0][0]
    assert analysis.apply([(0, 1, 2.0)]).links_changed == 1
    assert "changed or deleted" not in caplog.text
    assert analysis.sync().nodes_written == 0
    assert cypher(db, "SHOW INDEXES YIELD state WHERE state = 'FAILED' RETURN count(*)")[0][0] == 0
    analysis.drop()


@pytest.mark.parametrize(
    "key",
    [
        lambda day: datetime.date(2024, 1, day),
        lambda day: datetime.datetime(2024, 1, day, 12, tzinfo=datetime.UTC),
        lambda day: bytes([day, 255]),
    ],
    ids=["date", "datetime", "bytes"],
)
def test_apply_takes_the_keys_that_detect_took(db, key, tmp_path):
    own_graph(db, clique(map(key, (1, 2, 3))))
    analysis = db.analysis(label="Own", relationship="LINK")
    analysis.detect()
    assert analysis.apply([(key(1), key(2), 5.0), (key(3), key(4))]).links_changed == 2
    assert analysis.explain(key(4)).degree == len(analysis.memberships(node=key(4))) == 1

    (tmp_path / "changes.csv").write_text("source,target\n2024-01-01,2024-01-05\n")
    if type(key(1)) is datetime.date:
        analysis.apply(tmp_path / "changes.csv")
        assert weights(db, key(1), key(5)) == "[1.0]"
    else:
        with pytest.raises(gdc.InputError, match="no node '2024-01-01'"):
            analysis.apply(tmp_path / "changes.csv")
        assert len(held(db)) == 4
