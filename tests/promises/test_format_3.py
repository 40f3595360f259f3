"""Format 3 had a model, with tenants, shared nodes, vectors, signs and a history."""

import itertools
import sys

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.session.migrations import current_format
from tests.history.processes import Job, Kill, WarmParent
from tests.live.graphs import cypher
from tests.live.test_graph_builder import assert_it_reads_them
from tests.promises import record
from tests.promises.recorded import assert_as_recorded, recorded, restored

RELEASE = "2cd1266"
NAMES = ("circle", "core", "cast", "towns", *record.LATER_ANALYSES)


def texts(db):
    text = "MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN s.analysis, s.id, s.text, s.title"
    return {(name, id): rest for name, id, *rest in cypher(db, text)}


def assert_past_is_as_recorded(db, names):
    for name, parts in record.its_past(db, names).items():
        for part, columns in recorded("database", RELEASE)["past"][name].items():
            assert {column: parts[part][column] for column in columns} == columns, (name, part)


def test_it_opens_whole_before_and_after_it_is_upgraded(driver, caplog):
    db = restored(driver, RELEASE, NAMES)
    before = texts(db)
    for format in (3, current_format()):
        assert {db.analysis(name).status()["format"] for name in NAMES} == {format}
        assert_as_recorded(db, RELEASE, NAMES)
        assert_past_is_as_recorded(db, NAMES)
        db.migrate()
        db = gdc.connect(driver)
    assert texts(db) == before
    assert max(count for (count,) in cypher(db, "MATCH (a:CommunityAnalysis) RETURN size(keys(a))")) <= 20
    assert "damaged" not in caplog.text


@pytest.mark.parametrize("name", record.LATER_ANALYSES)
def test_its_model_goes_on(driver, name):
    db = restored(driver, RELEASE, [name])
    analysis, version = db.analysis(name), db.analysis(name).status()["version"]
    update = analysis.sync(scan=True)
    assert (update.version, update.nodes_written, analysis.status()["format"]) == (version, 0, current_format())
    assert_past_is_as_recorded(db, [name])

    (community,) = analysis.memberships(node="c13")["community"]
    cypher(db, "MATCH (n:Client {id: 'c13'}) DETACH DELETE n")
    assert ["shrank", community] in analysis.sync().events[["kind", "community"]].values.tolist()
    moves = gdc.connect(driver).analysis(name).moves(since=version, node="c13")
    assert moves[["before", "after"]].values.tolist() == [[[community], []]]


def test_nodes_without_a_key_are_found_again_by_their_serials(driver):
    db = restored(driver, RELEASE, ["keyless"])
    assert db.analysis("keyless").sync().events.empty
    assert_as_recorded(db, RELEASE, ["keyless"])


def test_summaries_with_the_graph_builders_label_gain_what_it_reads(driver):
    db = restored(driver, RELEASE, ["shop"])
    cypher(db, "MATCH (a:CommunityAnalysis) SET a.community_label = '__Community__'")
    cypher(db, "MATCH (s:Group) REMOVE s:Group SET s:__Community__")
    db.migrate()
    assert_it_reads_them(db, db.analysis("shop"))


def test_titles_by_the_best_connected_members_are_told_from_the_users(driver):
    db = restored(driver, RELEASE, record.USERS_TITLES)
    cypher(db, "MATCH (s {analysis: 'circle', title: 'p33, p32'}) SET s.title = 'p32, p33'")
    db.migrate()
    text = "MATCH (s:CommunitySummary|CommunityUpperSummary) WHERE s.auto_title IS NULL RETURN s.title"
    theirs = {*record.USERS_TITLES.values(), "p32, p33"}
    assert {title for (title,) in cypher(db, text) if title} == theirs

    cypher(db, "MATCH (n:Client {id: 'c12'}) DETACH DELETE n")
    db.analysis("shop").sync()
    assert "c12" not in str(texts(db))
    for name in record.USERS_TITLES:
        db.analysis(name).describe(level="all", write=True)
    assert "c28" not in str(texts(db)) and theirs <= {title for _, title in texts(db).values()}


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")
@pytest.mark.long
@pytest.mark.parametrize("name", ["shop", "topic", "ring"])
def test_the_next_job_finishes_a_killed_upgrade(driver, neo4j_server, name):
    def with_unsynced_change():
        db = restored(driver, RELEASE, [name])
        cypher(db, "MATCH (n:Client {id: 'c12'}) DETACH DELETE n")
        return db

    def outcome(db):
        parts = record.what_it_reads(db, [name])[name] | record.its_past(db, [name])[name]
        summaries = "MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN properties(s) ORDER BY s.id"
        return cypher(db, summaries), {part: columns | {"at": None} for part, columns in parts.items()}

    (db := with_unsynced_change()).analysis(name).sync()
    undisturbed = outcome(db)
    with WarmParent(neo4j_server.uri, neo4j_server.auth, [Job(name, "sync", {"dry_run": True})]) as parent:
        for write in itertools.count(1):
            db = with_unsynced_change()
            with parent.worker(neo4j_server.uri) as worker:
                killed, error, *_ = worker.run(Job(name, "sync", {}), Kill(write, "writes"))
            assert not error
            db.analysis(name).sync()
            assert outcome(gdc.connect(driver)) == undisturbed, write
            if not killed:
                break
    assert write > 3
