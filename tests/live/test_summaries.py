"""A process keeps the summaries that it knows, for as long as they hold."""

import pytest
from graphdb_comm.store.region_summaries import RegionSummaries

import graphdb_comm as gdc
from graphdb_comm.store import summary_cache, writing
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.lease import Lease
from tests.live.graphs import check_invariants, cypher, detected, held, ring_of_cliques, write_outside

EVERYWHERE = [(node, node + 1, 2.0) for node in range(0, 240, 6)]


@pytest.fixture
def analysis(db):
    return detected(db, ring_of_cliques(40))


@pytest.fixture
def summaries_read(monkeypatch):
    read, rows = Connection.read, []

    def counted(*arguments, **values):
        record = read(*arguments, **values)
        rows.extend(record.get("summaries", []))
        return record

    monkeypatch.setattr(Connection, "read", counted)
    return rows


def test_each_is_read_once(db, analysis, summaries_read):
    analysis.apply(EVERYWHERE)
    assert not summaries_read
    elsewhere = gdc.connect(db.driver).analysis()
    elsewhere.apply([(one, other, 3.0) for one, other, _ in EVERYWHERE])
    assert summaries_read
    summaries_read.clear()
    elsewhere.apply(EVERYWHERE)
    assert not summaries_read
    check_invariants(db)


def test_another_process_and_a_dry_run_leave_none_out_of_date(db, analysis):
    analysis.apply([(0, 1, 9.0)], dry_run=True)
    analysis.apply([(0, 2, 2.0)])
    gdc.connect(db.driver).analysis().apply([(0, 3, 3.0), (0, 500, 1.0)])
    analysis.apply([(0, 4, 1.5)])
    check_invariants(db)


def test_descendants_come_from_the_known_summaries_or_else_from_the_server(db, analysis, monkeypatch):
    named = analysis._named
    state, id = named.stored(), int(analysis.communities(level=1)["community"].iloc[0])
    scope, below = named.scope(state), analysis.communities().query("parent == @id")["community"]
    assert sorted(RegionSummaries(scope, summary_cache.KnownSummaries()).descendants([id])) == sorted(below)
    monkeypatch.setattr(Connection, "read", lambda *_, **__: pytest.fail("The server was asked."))
    assert sorted(RegionSummaries(scope, scope.summary_cache.at(state)).descendants([id])) == sorted(below)


def test_past_its_limit_it_starts_again(db, analysis, summaries_read, monkeypatch):
    monkeypatch.setattr(summary_cache, "MOST_ROWS", 10)
    analysis.detect()
    summaries_read.clear()
    analysis.apply(EVERYWHERE)
    assert summaries_read
    check_invariants(db)


def test_one_that_another_client_has_deleted_is_written_again(db, analysis):
    cypher(db, "MATCH (s:CommunitySummary {id: $id}) DELETE s", id=held(db)[0][0])
    analysis.apply([(0, 1, 1.5)])
    check_invariants(db)


def test_a_recounted_one_comes_with_its_ancestors(db, analysis):
    ids = [own[0] for node, own in held(db).items() if node < 40]
    cypher(db, "MATCH (s:CommunitySummary) WHERE s.id IN $ids SET s.size = s.size + 1", ids=ids)
    cypher(db, "MATCH (n:Node {id: 122}) DETACH DELETE n")
    write_outside(db, [(100, 101, 2.0)])
    assert gdc.connect(db.driver).analysis().sync().nodes_read < 150
    check_invariants(db)


def test_first_ones_whose_commit_is_tried_again_are_there_once(db, monkeypatch):
    write, repeats = Lease.write, []

    def twice(lease, statements, parameters, **settings):
        if parameters.get("summaries") and not repeats:
            repeats.append(write(lease, statements, parameters, **settings))
        return write(lease, statements, parameters, **settings)

    monkeypatch.setattr(Lease, "write", twice)
    monkeypatch.setattr(writing, "OWN_BATCH_ROWS", 3)
    detected(db, ring_of_cliques(12))
    assert repeats
    check_invariants(db)
