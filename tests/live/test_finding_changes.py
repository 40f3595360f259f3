"""A sync scans only where neither the bookmark nor the user's stamps can spare it that."""

from datetime import timedelta
from pathlib import Path

import pytest

import graphdb_comm as gdc
from graphdb_comm.jobs import sync
from graphdb_comm.store.graph import stamps
from graphdb_comm.store.session import connection
from graphdb_comm.store.session.lease import Lease
from tests.cli.running import answer, invoke
from tests.live.graphs import check_invariants, cypher, detected, ring_of_cliques, write_outside
from tests.live.races import uncommitted


def scans(*analyses, **keywords):
    return [analysis.sync(**keywords).seconds.get("scan", 0) > 0 for analysis in analyses]


def test_two_analyses_fall_asleep_and_any_commit_wakes_them(db):
    one = detected(db, ring_of_cliques(4))
    two = db.analysis("other", label="Node")
    two.detect()
    for change in (None, (0, 99, 1.0)):
        if change:
            write_outside(db, [change])
            assert [one.sync().nodes_moved, two.sync().nodes_moved] == [1, 1]
        assert scans(one, two, one, two) == [True, True, False, False]
    # A new process has only the file.
    assert scans(gdc.connect(db.driver).analysis()) == [False]
    assert scans(one, scan=True) + scans(one, scan_every="1h") + scans(one, scan_every=1e-6) == [True, False, True]


@pytest.mark.parametrize("moment", ["during the scan", "before our commit", "before the stored time is renewed"])
def test_a_commit_never_hides_behind_ours(db, monkeypatch, moment):
    analysis = detected(db, ring_of_cliques(4))
    owner, name = (connection.Connection, "read") if moment == "during the scan" else (Lease, "write")
    original = getattr(owner, name)

    def with_another_commit(*arguments, **keywords):
        if owner is Lease:
            write_outside(db, [(12, 98, 1.0)])
        result = original(*arguments, **keywords)
        if "missing" in keywords:
            write_outside(db, [(12, 98, 1.0)])
        return result

    if moment == "before our commit":
        write_outside(db, [(0, 99, 1.0)])
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, with_another_commit)
        patch.setattr(sync, "STORED_LAG", timedelta(0) if "renewed" in moment else sync.STORED_LAG)
        analysis.sync()
    assert analysis.sync().moved["node"].tolist() == [98]


def test_the_stored_time_lags_only_so_far(db, monkeypatch):
    analysis, stored = detected(db, ring_of_cliques(3)), "MATCH (a:CommunityAnalysis) RETURN a.synced_at"
    first = cypher(db, stored)
    assert (scans(analysis, analysis), cypher(db, stored)) == ([True, False], first)
    monkeypatch.setattr(sync, "STORED_LAG", timedelta(0))
    assert scans(analysis) == [False]
    assert cypher(db, stored)[0][0] > first[0][0]


def test_it_scans_where_the_clock_matters_or_the_server_gives_no_sign(db, monkeypatch):
    analysis = detected(db, ring_of_cliques(3))
    timed = db.analysis("timed", label="Node", link_where="coalesce(r.until, 1e99) > timestamp()")
    timed.detect()
    assert scans(timed, timed) == [True, True]
    read = connection.Connection.read_with_last_commit
    monkeypatch.setattr(connection.Connection, "read_with_last_commit", lambda *a, **k: (read(*a, **k)[0], None))
    assert scans(analysis, analysis) == [True, True]


LINK = "MATCH (a:Node {{id: {}}}) MERGE (b:Node {{id: {}}}) CREATE (a)-[:LINK {{at: {}}}]->(b)"


@pytest.fixture
def stamped(db):
    detected(db, ring_of_cliques(6))
    cypher(db, "MATCH (a:Node {id: 4}) CREATE (a)-[:LINK]->(a), (a)-[:LINK]->(:Other)")
    assert scans(db.analysis(changed_at="at")) == [True]
    return db.analysis()


@pytest.mark.parametrize(
    "stamp",
    [
        "datetime()",
        "datetime() - duration('PT30S')",
        "localdatetime()",
        "date()",
        "timestamp()",
        "timestamp() / 1000",
        "toString(datetime())",
    ],
)
def test_stamps_of_any_kind_spare_the_scan(db, stamped, stamp):
    for node in (97, 98):
        cypher(db, LINK.format(0, node, stamp))
        update = stamped.sync()
        assert (update.moved["node"].tolist(), "scan" in update.seconds) == ([node], False)
    cypher(db, f"MATCH (:Node {{id: 11}})-[r]-(:Node {{id: 12}}) SET r.weight = 3.5, r.at = {stamp}")
    update = stamped.sync()
    assert (update.nodes_written, update.nodes_read, "scan" in update.seconds) == (1, 2, False)
    check_invariants(db)


def test_a_counter_serves_as_a_stamp(db, stamped):
    for node, scanned in ((97, True), (98, False)):  # the first has no earlier one to be compared with
        cypher(db, LINK.format(0, node, node))
        assert scans(stamped) == [scanned]
    check_invariants(db)


def test_a_transaction_that_commits_late_is_found(db, stamped, monkeypatch):
    monkeypatch.setattr(stamps, "LATE_SECONDS", 0.01)
    with uncommitted(db, "MATCH (:Node {id: 11})-[r]-(:Node {id: 12}) SET r.weight = 3.5, r.at = datetime()"):
        for node in (97, 98):
            cypher(db, LINK.format(0, node, "datetime()"))
            assert stamped.sync().nodes_moved == 1
    update = stamped.sync()
    assert (update.nodes_written, "scan" in update.seconds) == (1, False)


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (:Node {id: 11})-[r]-(:Node {id: 12}) DELETE r",
        "MATCH (n:Node {id: 12}) DETACH DELETE n",
        "MATCH (n:Node {id: 12}) REMOVE n:Node",
        LINK.format(12, 99, "null"),
    ],
)
def test_counts_reveal_what_has_no_stamp(db, stamped, change):
    cypher(db, change)
    cypher(db, LINK.format(0, 97, "datetime()"))
    assert scans(stamped) == [True]
    check_invariants(db)
    stamped.apply([(0, 1, 0), (20, 96)])
    cypher(db, LINK.format(0, 98, "datetime()"))
    assert scans(stamped) == [False]
    check_invariants(db)


def test_a_weight_with_no_stamp_waits_for_a_scan_and_the_index_advice_works(db, stamped, caplog, monkeypatch):
    write_outside(db, [(11, 12, 3.5)])
    assert [stamped.sync(scan=scan).nodes_written for scan in (False, True)] == [0, 1]
    (message,) = [record.getMessage() for record in caplog.get_records("setup") if "Run: " in record.getMessage()]
    cypher(db, message.partition("Run: ")[2])
    cypher(db, "UNWIND range(1, 2000) AS at CREATE (:Other)-[:LINK {at: at}]->(:Other)")  # for the planner's estimates
    cypher(db, "CALL db.awaitIndexes()")
    cypher(db, "CALL db.prepareForReplanning()")
    read, searches = connection.Connection.read, []
    monkeypatch.setattr(
        connection.Connection,
        "read",
        lambda own, text, **more: searches.append((text, more)) or read(own, text, **more),
    )
    stamped.sync()
    ((text, values),) = [it for it in searches if "most" in it[1]]
    summary = db.driver.execute_query(f"EXPLAIN {text}", values).summary
    plan = summary.plan["args"]["string-representation"]
    assert "IndexSeekByRange" in plan and "Scan" not in plan


def test_a_job_can_be_watched(db, named_server, tmp_path):
    detected(db, ring_of_cliques(3))
    write_outside(db, [(0, 99, 1.0)])
    answer(f"sync --metrics-file {tmp_path / 'sync.prom'}")
    figures = dict(
        line.rsplit(" ", 1) for line in Path(tmp_path / "sync.prom").read_text().splitlines() if line[0] != "#"
    )
    assert figures['graphdb_comm_sync_nodes_moved_total{analysis="community",database="neo4j"}'] == "1.0"
    assert (
        float(figures['graphdb_comm_sync_last_success_timestamp_seconds{analysis="community",database="neo4j"}']) > 1e9
    )
    assert answer("status --max-age 1h")["stale"] is False
    assert "stale" in invoke("status --max-age 0", code=4).stdout


def test_the_metrics_count_a_scan_and_no_idle_round(db, named_server, tmp_path):
    detected(db, ring_of_cliques(3))
    for _ in range(2):
        answer(f"sync --metrics-file {tmp_path / 'sync.prom'}")
        assert 'scans_total{analysis="community",database="neo4j"} 1.0' in (tmp_path / "sync.prom").read_text()


def test_a_check_of_an_earlier_state_says_nothing_of_this_one(db):
    analysis = detected(db, ring_of_cliques(3))
    analysis.sync()
    checked = analysis.status()["synced_at"]
    cypher(db, "MATCH (a:CommunityAnalysis) SET a.version = a.version + 1, a.synced_at = datetime('2020-01-01')")
    assert analysis.status()["synced_at"] != checked


@pytest.mark.parametrize(
    "others",
    ["(a)-[:LINK {at: datetime()}]->(a)", "(a)-[:LINK {at: datetime()}]->(:Other)<-[:LINK {at: datetime()}]-(a)"],
)
def test_stamped_relationships_that_are_no_links_hide_no_deletion(db, stamped, others):
    stamped.apply([(0, 90)])
    cypher(db, f"MATCH (:Node {{id: 90}})-[r]-(), (a:Node {{id: 20}}) DELETE r CREATE {others}")
    assert stamped.sync().moved["node"].tolist() == [90]
    cypher(db, LINK.format(0, 97, "datetime()"))
    assert scans(stamped) == [False]
    check_invariants(db)


def test_a_new_link_with_the_element_id_and_date_of_an_old_one_is_found(db, stamped):
    cypher(db, LINK.format(0, 97, "date()"))
    stamped.sync()
    # To the job, this is a delete whose element id was then given to a new link.
    cypher(db, "MATCH (n:Node {id: 97}) SET n = {id: 98}")
    assert sorted(stamped.sync().moved["node"]) == [97, 98]
    check_invariants(db)


def test_hundreds_of_types_take_one_pass_and_one_warning(db, caplog):
    db.load(ring_of_cliques(3))
    cypher(db, "CREATE (o:Other) WITH o UNWIND range(1, 300) AS type CREATE (o)-[:$('T' + type)]->(o)")
    analysis = db.analysis(label="Node", changed_at="at")
    analysis.detect()
    cypher(db, LINK.format(0, 97, "datetime()"))
    update = analysis.sync()
    assert (update.nodes_moved, "scan" in update.seconds, caplog.text.count("Without an index")) == (1, False, 1)
