"""Formats 1 and 2 had no model. Their towns are ten cliques of five: 0 to 4, 5 to 9, and so on."""

import itertools
import sys

import neo4j
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis.indexes import drop_unneeded_indexes
from graphdb_comm.store.session.migrations import current_format
from tests.history.processes import Job, Kill, WarmParent
from tests.live.graphs import cypher
from tests.neo4j_server import delete_graph
from tests.promises import record
from tests.promises.recorded import FORMATS, assert_as_recorded, recorded, restored

pytestmark = pytest.mark.parametrize("release", ["85e816c", "4d96715"])

TOWNS = ("towns", "keyless")
KILLED = {"85e816c": [("keyless", Job(None, "migrate", {}))], "4d96715": [("towns", Job("towns", "sync", {}))]}
UNSYNCED = [
    "MATCH (a:Town {code: 7}) CREATE (a)-[:ROAD {weight: 3}]->(:Town {code: 50})",
    "MATCH (a:Town {code: 12}), (b:Town {code: 13}) CREATE (a)-[:ROAD {weight: 3}]->(b)",
    "MATCH (n:Town) WHERE n.code = 18 OR 40 <= n.code < 50 DETACH DELETE n",
    # This keeps every degree, strength and score.
    """MATCH (a:Town {code: 20})-[one]->(b {code: 23}), (c:Town {code: 22})-[other]->(d {code: 24})
       DELETE one, other CREATE (a)-[:ROAD {weight: 3}]->(d), (c)-[:ROAD {weight: 3}]->(b)""",
    "MATCH (n:Town {code: 28}) SET n = {code: 28}",
]


@pytest.fixture(scope="module")
def driver(neo4j_server):
    """The indexes are there as the user's own, so the schema never changes and the server keeps its plans."""
    with neo4j.GraphDatabase.driver(neo4j_server.uri, auth=neo4j_server.auth) as driver:
        delete_graph(driver)
        gdc.connect(driver).migrate()
        drop_unneeded_indexes(gdc.connect(driver)._open.connection)
        for name in record.ANALYSES:
            driver.execute_query(f"CREATE INDEX FOR (n:{'Town' if name in TOWNS else 'Person'}) ON (n.{name})")
        yield driver


def with_unsynced_changes(driver, release, names):
    db = restored(driver, release, names)
    for text in UNSYNCED:
        cypher(db, text)
    return db


def migrate_by(way, db, name):
    analysis = db.analysis(name)
    if way == "migrate":
        db.migrate()
    elif way == "apply":  # of a weight that the link has
        text = """MATCH (n:Town) WHERE n.code IN [30, 31]
                  RETURN CASE $name WHEN 'towns' THEN n.code ELSE elementId(n) END"""
        analysis.apply([(*(end for (end,) in cypher(db, text, name=name)), 3, "set")])
    else:
        getattr(analysis, way)()
    assert analysis.status()["format"] == current_format()


def assert_nothing_old_is_left(db):
    text = "MATCH (n) UNWIND labels(n) + keys(n) AS word RETURN DISTINCT word"
    assert [word for (word,) in cypher(db, text) if word.lower().endswith(("_salt", "_seen", "roster"))] == []


def assert_texts_stay(db, release, name):
    """The user had put one on each summary."""
    had = {it["id"] for *_, it in recorded("database", release)["nodes"] if it.get("analysis") == name and "text" in it}
    text = "MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name}) RETURN s.id, s.text"
    texts = dict(map(tuple, cypher(db, text, name=name)))
    assert texts == {id: f"about {id}" if id in had else None for id in texts} and had & texts.keys()


def test_reading_writes_nothing(release, driver):
    def last_commit():
        with driver.session() as session:
            session.run("RETURN 1").consume()
            return session.last_bookmarks().raw_values

    db = restored(driver, release)
    before, towns = last_commit(), db.analysis("towns")
    assert_as_recorded(db, release)
    assert towns.apply([(0, 50)], dry_run=True).nodes_moved == 1
    assert [name for name in record.ANALYSES if db.analysis(name).sync(dry_run=True).nodes_moved] == []
    assert len(towns.result().communities) == len(towns.detect(write=False).communities) == 10
    towns.explain(0)
    assert (towns.status()["format"], towns.status()["communities"]) == (FORMATS[release], 10)
    assert last_commit() == before
    db.migrate()
    assert last_commit() != before


@pytest.mark.parametrize("way", ["migrate", "sync", "apply"])
def test_all_stays_as_it_was(release, driver, way):
    names = record.ANALYSES if way == "migrate" else TOWNS
    db = restored(driver, release, names)
    for name in names:
        migrate_by(way, db, name)
        assert_texts_stay(db, release, name)
    assert_nothing_old_is_left(db)
    assert_as_recorded(db := gdc.connect(driver), release, names)
    assert [name for name in names if db.analysis(name).sync(scan=True).nodes_written] == []


@pytest.mark.parametrize("way", ["migrate", "sync", "apply", "detect"])
def test_changes_that_were_not_synced_are_followed_and_reported(release, driver, way):
    db = with_unsynced_changes(driver, release, TOWNS)
    for name in TOWNS:
        version = db.analysis(name).status()["version"]
        migrate_by(way, db, name)
        if way == "migrate":
            assert db.analysis(name).events(version).empty
            reported = gdc.connect(driver).analysis(name).sync().events
            assert len(reported) == len(db.analysis(name).events(version))
        assert_changes_are_followed(gdc.connect(driver), release, name, version, has_new_levels=way == "detect")
    assert_nothing_old_is_left(db)


def assert_changes_are_followed(db, release, name, version, *, has_new_levels=False):
    def placed(results, level):
        return dict(zip(*(results[f"memberships {level}"][column] for column in ("node", "community")), strict=True))

    old, new = recorded("database", release)["results"][name], record.what_it_reads(db, [name])[name]
    for level in range(1 if has_new_levels else len(old) // 3):
        was = placed(old, level)
        assert placed(new, level) == {town: was[town] for town in range(40) if town != 18} | {50: was[7]}
        for column, values in old[f"events {level}"].items():
            assert new[f"events {level}"][column][: len(values)] == values

    was, analysis = placed(old, 0), db.analysis(name)
    expected = [["grew", was[7], 1, 0], ["shrank", was[18], 0, 1], ["died", was[40], 0, 5], ["died", was[45], 0, 5]]
    # Only the roster knew a wiped node, and by an element id, if it had no key, that a dump does not keep.
    may_be_new = ["grew", was[28], 1, 1] if FORMATS[release] == 1 or name == "keyless" else None
    events = analysis.events(version)[["kind", "community", "gained", "lost"]].values.tolist()
    assert sorted(event for event in events if event != may_be_new) == sorted(expected)
    changed = set(analysis.communities(changed_since=version)["community"])
    assert changed >= {was[town] for town in (7, 12, 18, 20)} and was[30] not in changed
    if FORMATS[release] > 1 and not has_new_levels:
        died = analysis.events(version, level=1).query("kind == 'died'")
        assert died["community"].tolist() == [placed(old, 1)[40]]

    assert_texts_stay(db, release, name)
    published = cypher(db, f"MATCH (n:Town) RETURN n.code, n.{name}")
    assert dict(map(tuple, published)) == placed(new, 0)
    assert analysis.sync(scan=True).nodes_written == 0


def test_a_projection_follows_changes_that_were_not_synced(release, driver):
    db = restored(driver, release, ["cast"])
    old = recorded("database", release)["results"]["cast"]["memberships 0"]
    was, cast = dict(zip(old["node"], old["community"], strict=True)), db.analysis("cast")
    cypher(db, "MATCH (:Person {id: 'p1'})-[:SAW]->(f) CREATE (:Person {id: 'late'})-[:SAW]->(f)")
    cypher(db, "MATCH (n:Person {id: 'p13'}) DETACH DELETE n")
    db.migrate()
    events = cast.sync().events[["kind", "community"]].values.tolist()
    assert sorted(events) == [["grew", was["p1"]], ["shrank", was.pop("p13")]]
    assert dict(cast.memberships()[["node", "community"]].values) == was | {"late": was["p1"]}


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")
@pytest.mark.long
def test_the_next_job_finishes_a_killed_migration(release, driver, neo4j_server):
    def outcome(db):
        results = record.what_it_reads(db, [name])[name]
        towns = f"""MATCH (n:Town) RETURN n.code, n.{name}, n.{name}_all, n.{name}_scores, n.{name}_levels,
                    [(n)-[:IN_COMMUNITY]->(s) | s.id] ORDER BY n.code"""
        summaries = "MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN properties(s) ORDER BY s.id"
        return (
            cypher(db, towns),
            cypher(db, summaries),
            {part: columns | {"at": None} for part, columns in results.items()},
        )

    with_unsynced_changes(driver, release, TOWNS)
    with WarmParent(neo4j_server.uri, neo4j_server.auth, [Job("towns", "sync", {"dry_run": True})]) as parent:
        for name, job in KILLED[release]:
            db = with_unsynced_changes(driver, release, [name])
            db.analysis(name).sync()
            undisturbed = outcome(db)
            for write in itertools.count(1):
                db = with_unsynced_changes(driver, release, [name])
                with parent.worker(neo4j_server.uri) as worker:
                    killed, error, *_ = worker.run(job, Kill(write, "writes"))
                assert not error
                db.analysis(name).sync()
                assert outcome(gdc.connect(driver)) == undisturbed, (job, write)
                assert_nothing_old_is_left(db)
                if not killed:
                    break
            assert write > 8
