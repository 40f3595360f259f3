"""Who moved and when, and what has changed enough."""

import random
from datetime import UTC, datetime

import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import pages
from tests.cli.running import answer, invoke, refusal
from tests.live.graphs import check_invariants, cypher, detected, planted, ring_of_cliques


def lists_in(memberships):
    return memberships.groupby("node")["community"].agg(list).to_dict()


@pytest.mark.parametrize("lean", [False, True])
def test_each_version_of_a_replay_can_be_read_again(db, monkeypatch, lean):
    monkeypatch.setattr(pages, "LEAST_LOG_BYTES", 3 * pages.LEAST_STEP_BYTES)
    rng, analysis, seen = random.Random(1), detected(db, ring_of_cliques(12), lean=lean), {}
    links = [(u, v, at, weight) for at, (u, v, weight) in enumerate(rng.sample(planted(14), 300))]

    def note():
        status = analysis.status()
        seen[status["version"]] = (
            [analysis.memberships(level=level) for level in range(status["levels"])],
            datetime.now(),
        )

    note()
    for _ in analysis.replay(pd.DataFrame(links, columns=["source", "target", "time", "weight"]), every=30, window=90):
        note()
    cypher(db, "MATCH (n:Node {id: 3}) DETACH DELETE n")
    analysis.detect("leiden")
    note()
    again = gdc.connect(db.driver).analysis()
    for version, (levels, time) in seen.items():
        pd.testing.assert_frame_equal(again.memberships(as_of=time), levels[0])
        for level, frame in enumerate(levels):
            pd.testing.assert_frame_equal(again.memberships(as_of=version, level=level), frame)
    for level in (0, 1):
        expected = []
        for version in list(seen)[1:]:
            before, after = (lists_in(seen[it][0][min(level, len(seen[it][0]) - 1)]) for it in (version - 1, version))
            rows = ([version, node, before.get(node, []), after.get(node, [])] for node in sorted(before | after))
            expected += [row for row in rows if set(row[2]) != set(row[3]) or row[2][:1] != row[3][:1]]
        assert again.moves(level=level)[["version", "node", "before", "after"]].values.tolist() == expected
    assert again.moves(since=seen[5][1]).equals(again.moves(since=5)) and again.moves(5)["version"].min() == 6
    assert again.events(since=seen[5][1]).equals(again.events(since=5))
    assert again.moves(node=3)["after"].tolist()[-1] == [] and again.memberships(node=3, as_of=1)[
        "primary"
    ].tolist() == [True]
    assert again.memberships(0, as_of=1)["node"].sort_values().tolist() == [0, 1, 2, 3, 4]


def test_an_older_version_is_refused_with_the_oldest(named_server, db):
    analysis = detected(db, ring_of_cliques(4), keep_versions=2)
    for node in range(100, 104):
        analysis.apply([(0, node)])
    assert "The oldest version that it has is 3." in refusal("members --as-of 2")
    assert "oldest version that it has is 3" in refusal("moves --since 2020-01-01")
    assert "Its latest is 5" in refusal("members --as-of 6")
    assert "a time such as" in refusal("events --since yesterday")
    assert answer("members --as-of 3")["count"] == 22
    assert [(it["version"], it["node"]) for it in answer("moves")["moves"]] == [(4, 102), (5, 103)]
    assert answer(f"events --since {datetime.now(UTC).isoformat()}")["count"] == 0 < answer("events --since 3")["count"]

    cypher(db, "MATCH (p:CommunityPage {part: 'history', serial: 4}) SET p.checksum = 0")
    assert "oldest version that it has is 4" in refusal("members --as-of 3")


def test_small_changes_add_up_and_repeats_are_left_out(db):
    analysis = detected(db, [*ring_of_cliques(30), (200, 201, 1.0)])
    everything, distinct = analysis.communities(level="all"), analysis.communities(level="all", distinct=True)
    assert everything.groupby("level").size().tolist() == analysis.levels()["communities"].tolist()
    assert (everything["size"] == 2).sum() > (distinct["size"] == 2).sum() == 1

    def changed():
        return analysis.communities(level="all", changed_since=1, min_change=0.2)[
            ["community", "change"]
        ].values.tolist()

    analysis.apply([(5 * team, 5 * team + 1, 3, "add") for team in range(30)])
    assert len(analysis.communities(changed_since=1)) == 30 and changed() == []
    analysis.apply([(0, 2, 3, "add"), (5, 6, -3, "add")])
    assert changed() == []
    analysis.apply([(0, 3, 4, "add")])
    assert changed() == [[0, 0.25]]
    with pytest.raises(gdc.InputError, match="needs a version"):
        analysis.communities(min_change=0.2)


def test_start_level_is_what_the_nodes_hold_and_updates_keep_it(named_server, db):
    db.load(ring_of_cliques(40, 4))
    said = invoke("detect --label Node --relationship LINK --level best").stdout
    assert "It holds the 40 communities of level 0; for it to hold those shown, use --start-level." in said
    best = db.analysis().memberships(level="best")
    count = answer("detect --start-level best")["communities"]
    assert count == best["community"].nunique() < 40
    analysis, before = db.analysis(), set(db.analysis().communities()["community"])
    for step in range(4):
        analysis.apply([(u, v, 3.1 + step / 10) for u, v, weight in ring_of_cliques(40, 4)[:24] if weight > 1])
    assert check_invariants(db).keys() == before


def test_pruned_versions_refuse_events_and_list_all_that_changed(named_server, db):
    analysis = detected(db, ring_of_cliques(4), keep_versions=2)
    start = datetime.now(UTC)
    for node in range(100, 104):
        analysis.apply([(0 if node == 100 else 5, node)])
    for since in (0, 2, start.isoformat()):
        assert "The oldest version that it has is 3." in refusal(f"events --since {since}")
    assert [it["version"] for it in answer("events")["events"]] == analysis.events(3)["version"].tolist() == [4, 5]
    for since in (1, start):
        changed = analysis.communities(changed_since=since, min_change=0.9)
        assert changed[["community", "change"]].values.tolist() == [[1, 1], [0, 1]]
    assert analysis.communities(changed_since=start)["community"].tolist() == [1, 0]
    assert len(analysis.communities(changed_since="2020-01-01", min_change=0.9)) == 4
    assert analysis.communities(changed_since=3, min_change=0.9).empty


@pytest.mark.parametrize("job", ["sync", "detect"])
def test_a_changed_key_counts_as_a_change(db, job):
    analysis = detected(db, ring_of_cliques(4))
    cypher(db, "MATCH (n:Node {id: 7}) SET n.id = 70")
    getattr(analysis, job)()
    for reader in (analysis, gdc.connect(db.driver).analysis()):
        changed = reader.communities(changed_since=1, min_change=0.1)
        assert changed[["community", "changed", "change"]].values.tolist() == [[1, 2, 0.2]]
    assert analysis.events().empty and analysis.moves().empty
    analysis.apply([(5, 6, 0.01, "add")])
    assert analysis.communities(changed_since=2, min_change=0.1).empty
    assert analysis.sync(scan=True).version == 3
