"""A summary with something of the user's on it outlasts its community."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import pages
from graphdb_comm.store.session import other_clients
from graphdb_comm.store.session.statements import folder
from tests.live.graphs import check_invariants, clique, cypher, detected, held, ring_of_cliques
from tests.live.races import after_waiting_for, uncommitted, wait_until_blocked

LIVE = "CommunitySummary|CommunityUpperSummary"
APART = clique(range(100, 104))


@pytest.fixture
def analysis(db):
    return detected(db, ring_of_cliques(12) + APART, link=True, community_label="Group")


def write_texts(db):
    return dict(map(tuple, cypher(db, f"MATCH (s:{LIVE}) SET s.text = 'about ' + s.id RETURN s.id, s.text")))


def texts(db, labels=""):
    return dict(map(tuple, cypher(db, f"MATCH (s{labels}) WHERE s.text IS NOT NULL RETURN s.id, s.text")))


def ended(db):
    """By id: how, and into which."""
    rows = cypher(db, (folder("cypher") / "results/ended_summaries.cypher").read_text(), analysis="community")
    assert all(row["at"] for row in rows)
    return {row["community"]: (row["ended_as"], row["into"]) for row in rows}


def delete_apart(db):
    cypher(db, "MATCH (n:Node) WHERE n.id >= 100 DETACH DELETE n")


@pytest.mark.parametrize("batches", [False, True])
def test_a_death_and_a_merge_keep_the_text_out_of_sight(db, analysis, request, batches):
    if batches:
        request.getfixturevalue("in_batches")
    before, was = write_texts(db), held(db)
    delete_apart(db)
    analysis.sync()
    analysis.apply([(u, v, 9.0) for u in range(5) for v in range(5, 10)])
    (heir,) = held(db)[0]
    (merged,) = {was[0][0], was[5][0]} - {heir}
    assert texts(db) == before
    assert {was[100][0]: ("died", None), merged: ("merged", heir)}.items() <= ended(db).items()
    assert ended(db).keys() == before.keys() - set(analysis.communities(level="all")["community"])
    in_sight = "MATCH (s) WHERE s.id IN $ids AND s.text IS NOT NULL AND (s:Group OR EXISTS { (s)--() }) RETURN s"
    assert not cypher(db, in_sight, ids=list(ended(db)))
    check_invariants(db)
    assert analysis.sync(scan=True).nodes_written == 0


@pytest.mark.parametrize(
    ("mark", "is_kept"),
    [
        ("SET s.name = 'mine'", True),
        ("SET s.title = 'mine'", True),
        ("SET s:Checked", True),
        ("CREATE (:Note)-[:ABOUT]->(s)", True),
        ("CREATE (s)-[:OWNED_BY]->(:Team)", True),
        ("RETURN s", False),
    ],
)
def test_only_one_with_something_of_the_users_is_kept(db, analysis, mark, is_kept):
    (id,) = held(db)[100]
    cypher(db, "MATCH (s:CommunitySummary {id: $id}) " + mark, id=id)
    delete_apart(db)
    analysis.sync()
    assert list(ended(db)) == ([id] if is_kept else [])


def test_lean_and_back_gives_the_same_nodes_with_all_that_they_had(db, analysis):
    def summaries():
        text = f"""MATCH (s:{LIVE}) RETURN elementId(s), properties(s), labels(s), COUNT {{ (s)--() }} ORDER BY s.id"""
        return [(id, properties, sorted(labels), degree) for id, properties, labels, degree in cypher(db, text)]

    before = write_texts(db)
    cypher(db, "MATCH (s:CommunitySummary {id: 1}) CREATE (:Note)-[:ABOUT]->(s)")
    whole = summaries()
    analysis.detect(lean=True)
    assert not summaries() and ended(db) == dict.fromkeys(before, ("lean", None))
    analysis.detect(lean=False, link=True, community_label="Group")
    assert summaries() == whole and not ended(db)


def test_the_end_of_the_levels_and_a_scans_surplus_lose_no_text(db, analysis):
    cypher(db, "CREATE (:CommunitySummary {analysis: 'community', id: 5000})")
    before = write_texts(db)
    analysis.sync()
    assert ended(db) == {5000: ("died", None)}
    analysis.detect(levels=False)
    assert texts(db) == before and len(ended(db)) > 1
    analysis.drop()
    assert not texts(db)


@pytest.mark.parametrize("job", ["apply", "sync", "detect"])
def test_it_is_pruned_after_30_days(db, analysis, job):
    def run_after(days):
        cypher(db, "MATCH (s:CommunityEndedSummary) SET s.ended_at = datetime() - duration({days: $days})", days=days)
        getattr(analysis, job)(*([[(0, 1, days)]] if job == "apply" else []))

    write_texts(db)
    delete_apart(db)
    analysis.sync()
    run_after(29)
    assert ended(db)
    run_after(31)
    assert not ended(db)


def test_a_text_that_a_client_has_yet_to_commit_is_kept(db, analysis):
    (id,) = held(db)[100]
    delete_apart(db)
    after_waiting_for(db, f"MATCH (s:CommunitySummary {{id: {id}}}) SET s.text = 'just in time'", analysis.sync)
    assert texts(db, ":CommunityEndedSummary") == {id: "just in time"}


def test_a_text_that_waits_for_the_jobs_commit_is_kept(db, analysis, monkeypatch):
    """Neo4j tells a client that it has set a property of a node which was deleted while it waited."""
    from graphdb_comm.store.session import lease

    (id,) = held(db)[100]
    delete_apart(db)
    record_of, writers = lease.record_of, []

    def pausing(transaction, text, parameters):
        record = record_of(transaction, text, parameters)
        if "ended" in parameters and not writers:
            writers.append(pool.submit(cypher, db, f"MATCH (s:CommunitySummary {{id: {id}}}) SET s.text = 'late'"))
            wait_until_blocked(db, writers[0], doing="late")
        return record

    monkeypatch.setattr(lease, "record_of", pausing)
    with ThreadPoolExecutor(1) as pool:
        analysis.sync()
    writers[0].result()
    assert texts(db) == {id: "late"}


@pytest.mark.parametrize("job", ["sync", "sync in batches", "detect", "lean"])
def test_a_text_is_kept_whose_statement_outlasts_the_job(db, analysis, request, job):
    """Neo4j does not hand out a lock in the order of asking, so any client may come too late in this way."""
    if job == "sync in batches":
        request.getfixturevalue("in_batches")
    (id,) = held(db)[100]
    delete_apart(db)
    cypher(db, "CREATE (:Gate)")
    text = "MATCH (s:CommunitySummary {id: $id}), (gate:Gate) SET gate.held = false WITH s SET s.text = 'late'"
    with uncommitted(db, "MATCH (gate:Gate) SET gate.held = true") as (_, pool):
        writer = pool.submit(cypher, db, text, id=id)
        wait_until_blocked(db, writer, doing="late")
        analysis.sync() if job.startswith("sync") else analysis.detect(lean=job == "lean")
    writer.result()
    assert texts(db, ":CommunityEndedSummary") == {id: "late"}


@pytest.mark.parametrize("job", ["detect", "lean", "checkpoint"])
def test_a_bare_one_that_is_left_beside_a_long_transaction_goes_later(db, analysis, monkeypatch, job):
    (id,) = held(db)[100]
    delete_apart(db)
    with uncommitted(db, "RETURN 1"):
        analysis.detect(lean=True) if job == "lean" else analysis.sync()
    assert id in ended(db)
    if job == "checkpoint":
        monkeypatch.setattr(pages.Head, "is_checkpoint_due", True)
        analysis.apply([(0, 1, 2.0)])
    else:
        analysis.detect()
    assert not ended(db)


def test_a_short_transaction_is_waited_for_and_a_later_one_is_not(db, analysis, monkeypatch):
    ages, looks = other_clients._ages, []

    def looking(connection):
        looks.append(ages(connection))
        if len(looks) == 2:
            later.enter_context(uncommitted(db, "RETURN 2"))
            short.close()
        return looks[-1]

    monkeypatch.setattr(other_clients, "_ages", looking)
    monkeypatch.setattr(other_clients, "_LONG_MILLISECONDS", 60_000)
    delete_apart(db)
    with ExitStack() as short, ExitStack() as later:
        short.enter_context(uncommitted(db, "RETURN 1"))
        analysis.sync()
    assert len(looks) > 2 and not ended(db)


def test_an_analysis_of_the_whole_database_passes_over_them(db, analysis):
    write_texts(db)
    cypher(db, f"MATCH (s:{LIVE}), (n:Node {{id: 0}}) CREATE (n)-[:WROTE]->(s)")
    analysis.detect(lean=True)
    assert gdc.connect(db.driver).analysis("all").detect(write=False).summary()["nodes"] == 64
