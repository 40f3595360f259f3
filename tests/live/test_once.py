"""Each change of a batch goes in once, and the job says what went in."""

import re

import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import batch_writes, receipts
from graphdb_comm.store.session import connection
from tests.cutting_proxy import CuttingProxy
from tests.live.graphs import check_invariants, cypher, detected, ring_of_cliques, stored_links

ADDS = [(node, node + 1, 1, "add") for node in (0, 1, 2, 5, 6, 7, 10, 11, 12)] + [(0, 99, 1, "add")]


@pytest.fixture
def far(db, neo4j_server):
    """An analysis behind a proxy, and the links that it must have after `ADDS`."""
    detected(db, ring_of_cliques(3))
    expected = stored_links(db)
    expected |= {(u, v): expected.get((u, v), 0) + 1 for u, v, *_ in ADDS}
    with CuttingProxy(neo4j_server.uri) as proxy, gdc.connect(proxy.uri, auth=neo4j_server.auth) as through:
        yield through.analysis(), proxy, expected


@pytest.mark.parametrize("passing", [None, 0, 1, 3])
@pytest.mark.parametrize(
    ("where", "told"),
    [
        ("before a commit", "had not gone in"),
        ("after a commit", "had gone in"),
        ("during a slow commit", "had gone in"),
    ],
)
def test_the_job_finds_out_how_a_cut_commit_ended(db, far, caplog, request, where, told, passing):
    analysis, proxy, expected = far
    if passing is not None:
        request.getfixturevalue("in_batches")
    proxy.cut(where, passing=passing or 0)
    analysis.apply(ADDS)
    assert told in caplog.text
    assert stored_links(db) == expected
    assert len(analysis.events()) == 1
    check_invariants(db)


def test_it_finds_out_even_after_another_job_has_written(db, far, monkeypatch):
    analysis, proxy, expected = far
    settle = connection.Connection._settle_doubt

    def settle_late(*arguments):
        db.analysis().sync()
        return settle(*arguments)

    monkeypatch.setattr(connection.Connection, "_settle_doubt", settle_late)
    proxy.cut("after a commit")
    analysis.apply(ADDS)
    assert stored_links(db) == expected


@pytest.mark.parametrize(
    ("where", "passing", "told"),
    [
        ("before a commit", None, "not known"),
        ("after a commit", None, "not known"),
        ("after a commit", 1, "not known"),
        ("after a request", None, "applied none"),
        ("after a commit", 3, "went in whole"),
    ],
)
def test_the_advice_after_a_lost_server_works(db, far, monkeypatch, request, where, passing, told):
    analysis, proxy, expected = far
    if passing is not None:
        request.getfixturevalue("in_batches")
    monkeypatch.setattr(connection, "RETRY_SECONDS", 0.1)
    proxy.cut(where, passing=passing or where == "after a request", stay_down=True)
    with pytest.raises(gdc.ConnectError, match=told) as failure:
        analysis.apply(ADDS)
    cypher(db, "MATCH (a:CommunityAnalysis) SET a.lease_until = 0")
    if "Run sync" in str(failure.value):
        db.analysis().sync()
    else:
        advised = re.search(r"--batch-id (\w+)", str(failure.value))
        db.analysis().apply(ADDS, batch_id=advised and advised[1])
    assert stored_links(db) == expected
    check_invariants(db)


def test_a_batch_with_an_id_goes_on_where_it_stopped(db, monkeypatch, in_batches):
    analysis = detected(db, [(0, leaf, 1.0) for leaf in range(1, 12)])
    changes = [(1, 2, 1, "add"), (0, None, None, "remove_node"), *[(0, 1, 1, "add")] * 6, (1, 2, 5, "append")]
    write, transactions = batch_writes.BatchWrite.commit, 0

    def write_one_and_die(*arguments, **settings):
        write(*arguments, **settings)
        raise KeyboardInterrupt

    monkeypatch.setattr(batch_writes.BatchWrite, "commit", write_one_and_die)
    while True:
        try:
            assert analysis.apply(changes, batch_id="monday").already_applied == len(changes)
            break
        except KeyboardInterrupt:
            transactions += 1
    assert transactions == 6
    assert stored_links(db) == {(0, 1): 6, (1, 2): 6}
    check_invariants(db)
    with pytest.raises(gdc.InputError, match="used for other changes"):
        analysis.apply(changes[:1], batch_id="monday")


def test_an_id_holds_for_a_batch_that_changed_nothing_and_for_a_replay(db):
    analysis = detected(db, ring_of_cliques(3))
    analysis.apply([(0, 1, 3)], batch_id=1)
    analysis.apply([(0, 1, 7)])
    analysis.apply([(0, 1, 3)], batch_id=1)
    events = pd.DataFrame({"source": [0, 0], "target": [1, 1], "time": [0, 100]})
    for skipped in (0, 1):
        assert [step["already_applied"] for step in analysis.replay(events, every=10, batch_id="x")] == [skipped] * 2
    assert stored_links(db)[0, 1] == 9


def test_old_receipts_are_pruned(db, monkeypatch):
    analysis = detected(db, ring_of_cliques(3))
    monkeypatch.setattr(receipts, "KEPT_WITHOUT", 2)
    for id in ("kept", None, None, None, None, None):
        analysis.apply([(0, 1, 1, "add")], batch_id=id)
    assert cypher(db, "MATCH (b:CommunityReceipt) RETURN count(b)")[0][0] == 4
    assert analysis.apply([(0, 1, 1, "add")], batch_id="kept").already_applied == 1
