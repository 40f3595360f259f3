import json
import threading

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import commit
from graphdb_comm.store.session import lease
from tests.live.graphs import check_invariants, clique, cypher, detected, held, ring_of_cliques, stored_links
from tests.live.races import uncommitted, wait_until_blocked


def hold_from_elsewhere(db, milliseconds):
    cypher(
        db,
        """MATCH (a:CommunityAnalysis)
           SET a.lease_token = 'x', a.lease_holder = $holder, a.lease_until = timestamp() + $ms""",
        holder=json.dumps({"host": "elsewhere", "pid": 7}),
        ms=milliseconds,
    )


def test_a_second_job_is_turned_away_but_may_read(db):
    analysis = detected(db, clique(range(4)))
    hold_from_elsewhere(db, 600_000)
    for job in (analysis.detect, analysis.sync, analysis.drop, lambda wait: analysis.apply([(0, 9)], wait=wait)):
        with pytest.raises(gdc.BusyError, match="process 7 on elsewhere"):
            job(wait=0)
    assert "elsewhere" in analysis.status()["held_by"]
    assert analysis.apply([(0, 9)], dry_run=True).nodes_moved == 1
    assert db.analysis("other").detect(wait=0).nodes_written == 4


def test_a_second_job_waits_until_the_lease_runs_out(db):
    analysis = detected(db, clique(range(4)))
    hold_from_elsewhere(db, 700)
    assert analysis.apply([(0, 9)]).nodes_moved == 1


@pytest.mark.parametrize("taken_over", [False, True])
@pytest.mark.parametrize("job", ["apply", "detect"])
def test_a_job_that_stalled_past_its_lease_cannot_write(db, monkeypatch, job, taken_over):
    analysis = detected(db, ring_of_cliques(3))
    links, write = stored_links(db), commit.Commit.write

    def write_after_a_stall(*arguments, **settings):
        monkeypatch.setattr(commit.Commit, "write", write)
        cypher(db, "MATCH (a:CommunityAnalysis) SET a.lease_until = timestamp() - 1")
        if taken_over:
            db.analysis().sync(wait=0)
        return write(*arguments, **settings)

    monkeypatch.setattr(commit.Commit, "write", write_after_a_stall)
    with pytest.raises(gdc.BusyError, match="stalled"):
        analysis.apply([(0, 99)]) if job == "apply" else analysis.detect(k=1)
    assert stored_links(db) == links
    assert len(check_invariants(db)) == 3


def test_a_job_that_stalls_between_batches_writes_no_further_one(db, monkeypatch, in_batches):
    analysis = detected(db, ring_of_cliques(3))
    before, write_batch = held(db), lease.Lease.write_beside_others

    def write_after_a_stall(*arguments, **keywords):
        cypher(db, "MATCH (a:CommunityAnalysis) SET a.lease_until = timestamp() - 1")
        return write_batch(*arguments, **keywords)

    with monkeypatch.context() as patch, pytest.raises(gdc.BusyError, match="stalled"):
        patch.setattr(lease.Lease, "write_beside_others", write_after_a_stall)
        analysis.detect(k=1)
    assert held(db) == before
    analysis.sync()
    assert len(check_invariants(db)) == 1


def test_the_lease_is_renewed_while_the_job_works(db, monkeypatch):
    analysis = detected(db, clique(range(4)))
    monkeypatch.setenv(lease.LENGTH_VARIABLE, "2")
    write = commit.Commit.write

    def write_slowly(*arguments, **settings):
        with pytest.raises(gdc.BusyError):
            db.analysis().sync(wait=3)
        return write(*arguments, **settings)

    monkeypatch.setattr(commit.Commit, "write", write_slowly)
    assert analysis.apply([(0, 9)]).nodes_moved == 1


def test_jobs_at_once_take_turns(db):
    detected(db, ring_of_cliques(4))
    start, failures = threading.Barrier(3), []

    def work(node):
        try:
            start.wait()
            for step in range(4):
                db.analysis().apply([(0, 1, 1.0, "add"), (node, 100 + 10 * node + step)], wait=120)
                db.analysis().detect(wait=120) if step == node else db.analysis().sync(wait=120)
        except Exception as error:
            failures.append(error)

    threads = [threading.Thread(target=work, args=(node,)) for node in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert failures == []
    assert stored_links(db)[0, 1] == 3 + 12
    check_invariants(db)


def test_a_statement_that_the_server_ends_is_an_error_to_try_again_after(db):
    """A server that shuts down ends its transactions in the same way."""
    analysis = detected(db, clique(range(4)))
    with uncommitted(db, "MATCH (a:CommunityAnalysis) SET a.held = true REMOVE a.held") as (_, pool):
        job = pool.submit(analysis.apply, [(0, 9)])
        wait_until_blocked(db, job)
        ((id,),) = cypher(
            db, "SHOW TRANSACTIONS YIELD transactionId, status WHERE status =~ 'Blocked.*' RETURN transactionId"
        )
        cypher(db, "TERMINATE TRANSACTION $id", id=id)
        with pytest.raises(gdc.ConnectError, match=r"shutting down.*Run the job again.*applied none"):
            job.result()
    assert analysis.apply([(0, 9)]).nodes_moved == 1
