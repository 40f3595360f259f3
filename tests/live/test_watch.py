import json
import time

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.session.connection import Connection
from tests.live.graphs import clique, cypher, detected, planted, write_outside
from tests.live.watching import Mirror

BESIDE = clique(range(100, 112))
DAY = 86_400_000


def told(changes):
    return [(it.kind, it.joined, it.left) for it in changes]


def pair(number):
    return [(1000 + 2 * number, 1001 + 2 * number, 1.0)]


def stored_watchers(db):
    return cypher(db, "MATCH (w:CommunityWatcher) RETURN count(w)")[0][0]


def kept_versions(db):
    return cypher(db, "MATCH (p:CommunityPage {part: 'history'}) WITH p ORDER BY p.serial RETURN collect(p.serial)")[0][
        0
    ]


@pytest.mark.parametrize("lean", [False, True])
def test_it_gives_the_events_of_other_processes_with_their_keys(db, lean):
    analysis = detected(db, clique(range(7)) + clique(range(7, 11)) + BESIDE, "components", lean=lean)
    changes, merges = analysis.watch(timeout=0), analysis.watch(kinds="merged", timeout=0)
    other = gdc.connect(db.driver).analysis()
    other.apply([(0, 7)])
    write_outside(db, [(0, 7, 0)])
    other.sync()
    write_outside(db, [(50, 51, 1.0)])
    other.detect()
    changes, four = list(changes), [7, 8, 9, 10]
    assert told(changes) == [
        *[("grew", four, []), ("merged", [], four), ("shrank", [], four), ("split", four, [])],
        ("born", [50, 51], []),
    ]
    assert [[it.version, it.at, it.community, it.size] for it in changes] == (
        analysis.events()[["version", "at", "community", "size"]].values.tolist()
    )
    assert list(merges) == [changes[1]] and changes[1].other == changes[0].community
    assert list(analysis.watch(since=2, timeout=0)) == changes[2:]
    assert list(analysis.watch(since="1h", timeout=0)) == changes
    assert list(analysis.watch(timeout=0)) == []
    assert stored_watchers(db) == 0


def test_the_changes_of_all_levels_add_up_to_the_memberships(db):
    links = planted(12, 6)
    analysis = detected(db, links[::2], "leiden")
    mirror = Mirror(analysis)
    for at in range(3):
        analysis.apply(links[1::2][at::3])
    analysis.detect("msc")
    analysis.apply([(u, v, 0) for u, v, _ in links[::3]])
    mirror.check(analysis)
    assert mirror.levels_seen > {0}
    assert {change.level for change in analysis.watch(since=1, level=1, timeout=0)} == {1}


def test_a_crash_repeats_one_event_and_loses_none(db):
    analysis = detected(db, BESIDE)
    analysis.watch("alerts")
    analysis.apply(pair(0) + pair(1) + pair(2))
    analysis.apply(pair(3))
    seen = []
    for taken in (1, 2, 3):
        changes = gdc.connect(db.driver).analysis().watch("alerts", since=3)
        seen.append([next(changes).joined[0] for _ in range(taken)])
    assert seen == [[1000], [1000, 1002], [1002, 1004, 1006]]
    assert told(analysis.watch("alerts", timeout=0)) == [("born", [1006, 1007], [])]
    assert list(analysis.watch("alerts", timeout=0)) == []
    assert analysis.status()["watchers"] == [{"name": "alerts", "tenant": None, "version": 3}]


@pytest.mark.parametrize("settings", [{"keep_versions": 0}, {"keep_versions": 1, "lean": True}])
def test_unread_events_outlast_keep_versions(db, settings):
    analysis = detected(db, BESIDE, **settings)
    named, unnamed = analysis.watch("alerts", timeout=0), analysis.watch(timeout=0)
    for number in range(3):
        analysis.apply(pair(number))
    assert len(analysis.events()) == settings["keep_versions"]
    with pytest.raises(gdc.InputError, match="does not reach back"):
        analysis.events(since=1)
    assert [it.joined[0] for it in named] == [1000, 1002, 1004]
    analysis.apply(pair(3))
    assert kept_versions(db) == [5]
    with pytest.raises(gdc.Error, match="give the watcher a name"):
        next(unnamed)


def test_a_commit_in_batches_keeps_them_too(db, in_batches):
    analysis = detected(db, BESIDE, keep_versions=1)
    changes = analysis.watch("alerts", timeout=0)
    for first in (0, 10, 20):
        analysis.apply(clique(range(first, first + 5)))
    assert [it.joined[0] for it in changes] == [0, 10, 20]


def test_after_30_days_there_is_an_error_and_no_gap(db):
    analysis = detected(db, BESIDE, keep_versions=1)
    analysis.watch("alerts")
    analysis.apply(pair(0))
    for days, kept in ((29, [2, 3]), (2, [4])):
        cypher(db, "MATCH (p:CommunityPage {part: 'history'}) SET p.at = p.at - $age", age=days * DAY)
        analysis.apply(pair(days))
        assert kept_versions(db) == kept
    with pytest.raises(gdc.Error, match="unwatch 'alerts'"):
        next(analysis.watch("alerts"))
    assert (analysis.unwatch("alerts"), analysis.unwatch("alerts")) == (1, 0)
    assert list(analysis.watch("alerts", timeout=0)) == []


def test_a_damaged_page_is_an_error(db):
    analysis = detected(db, BESIDE)
    analysis.apply(pair(0))
    cypher(db, "MATCH (p:CommunityPage {part: 'events'}) SET p.checksum = 0")
    with pytest.raises(gdc.Error, match="no longer all there"):
        next(analysis.watch(since=1, timeout=0))


def test_an_idle_watcher_asks_once_a_round_and_lets_sync_sleep(db, monkeypatch):
    analysis = detected(db, BESIDE)
    changes, statements, rounds = analysis.watch("alerts"), [], []
    analysis.sync()

    def sleep(seconds):
        rounds.append(len(statements))
        if len(rounds) == 3:
            raise InterruptedError

    with monkeypatch.context() as patch, pytest.raises(InterruptedError):
        once = Connection._once
        patch.setattr(Connection, "_once", lambda *given: statements.append(given) or once(*given))
        patch.setattr(time, "sleep", sleep)
        next(changes)
    assert rounds == [1, 2, 3]
    assert list(analysis.watch("alerts", timeout=0)) == []
    assert analysis.sync().seconds["scan"] == 0


def tenants(db):
    cypher(
        db,
        """UNWIND ['acme', 'rival'] AS org UNWIND ['x', 'y'] AS group
           CREATE (:Node {id: org + group + 1, org: org})-[:LINK]->(:Node {id: org + group + 2, org: org})""",
    )
    analysis = db.analysis(label="Node", relationship="LINK", partition_by="org")
    analysis.detect("components", keep_versions=1)
    return analysis


def test_a_tenant_sees_only_its_own_and_has_its_own_place(db):
    analysis = tenants(db)
    for tenant in (None, "acme", "rival"):
        analysis.watch("alerts", tenant=tenant)
    analysis.apply([("acmex1", "acmey1"), ("rivalx1", "rival3")])
    cypher(db, "MATCH (n {org: 'rival'}) DETACH DELETE n")
    analysis.detect()
    every = list(analysis.watch("alerts", timeout=0))
    for tenant, kinds in (("acme", ["grew", "merged"]), ("rival", ["grew", "died", "died"])):
        own = list(analysis.watch("alerts", tenant=tenant, timeout=0))
        assert own == [it for it in every if it.tenant == tenant]
        assert sorted(it.kind for it in own) == sorted(kinds)
        assert all(key.startswith(tenant) for it in own for key in it.joined + it.left)
    assert told(analysis.watch(since=2, tenant="acme", level="auto", timeout=0)) == []
    assert len(list(analysis.watch(since=2, level="best", timeout=0))) == 2
    with pytest.raises(gdc.InputError, match="no tenant"):
        analysis.watch("alerts", tenant="nobody")
    assert (analysis.unwatch("alerts", tenant="acme"), analysis.unwatch("alerts")) == (1, 2)


def test_forget_erases_keys_that_are_unread_and_the_watchers_of_a_deleted_tenant(db):
    analysis = tenants(db)
    for tenant in ("acme", "rival"):
        analysis.watch("alerts", tenant=tenant)
    analysis.apply([("acmex1", "secret"), ("acmex1", "known")])
    cypher(db, "MATCH (n:Node) WHERE n.id IN ['secret', 'acmey1', 'acmey2'] OR n.org = 'rival' DETACH DELETE n")
    analysis.forget()
    assert [it["tenant"] for it in analysis.status()["watchers"]] == ["acme"]
    changes = told(analysis.watch("alerts", tenant="acme", timeout=0))
    assert sorted(changes) == [("died", [], []), ("grew", ["known"], []), ("shrank", [], [])]


def test_a_watcher_is_no_part_of_the_graph_and_ends_with_drop(db):
    db.load(BESIDE)
    (analysis := db.analysis()).detect()
    first, second = analysis.watch("alerts"), analysis.watch("alerts")
    assert analysis.detect().summary()["nodes"] == 12
    analysis.drop()
    assert stored_watchers(db) == 0
    with pytest.raises(gdc.InputError, match="dropped"):
        next(first)
    analysis.detect()
    with pytest.raises(gdc.Error, match="removed"):
        next(second)


@pytest.mark.parametrize(
    "wrong",
    [{"kinds": ["grown"]}, {"kinds": []}, {"level": -1}, {"every": 0}, {"timeout": "x"}, {"since": 9}, {"name": ""}],
)
def test_bad_input_is_refused_at_the_call(db, wrong):
    with pytest.raises(gdc.InputError):
        detected(db, BESIDE).watch(**{"name": "alerts"} | wrong)
    assert stored_watchers(db) == 0


def test_the_command_prints_a_line_an_event(db, named_server):
    from typer.testing import CliRunner

    from graphdb_comm.cli import app

    def run(words):
        return CliRunner().invoke(app, words.split())

    analysis, follow = detected(db, BESIDE), "events --follow --timeout 0"
    assert run(f"{follow} --watcher alerts").stdout == ""
    analysis.apply(pair(0) + pair(1))
    lines = run(f"{follow} --watcher alerts --kinds born,grew --json").stdout.splitlines()
    assert [json.loads(line)["joined"] for line in lines] == [[1000, 1001], [1002, 1003]]
    assert "version 2  community 1 was born, size 2; joined: 1000, 1001\n" in run(f"{follow} --since 1").stdout
    assert " alerts at version 2\n" in run("status").stdout
    assert json.loads(run("unwatch alerts --json").stdout) == {"removed": 1}
    assert [run(words).exit_code for words in ("events --watcher alerts", f"{follow} --last 1")] == [2, 2]
