"""Races with other clients, each forced by a transaction that stays open."""

import json
import threading

import pytest

import graphdb_comm as gdc
from graphdb_comm.jobs import apply
from graphdb_comm.store.analysis import commit
from graphdb_comm.store.graph import links as link_pages
from graphdb_comm.store.graph import paging, whole
from graphdb_comm.store.session import connection, locks
from tests.live.graphs import check_invariants, clique, cypher, detected, held, own_graph, ring_of_cliques, stored_links
from tests.live.races import after_waiting_for, uncommitted, wait_until_blocked

THE_LINK = "MATCH (:Node {id: 0})-[r]-(:Node {id: 1})"


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize(
    ("other", "weight"),
    [
        (f"{THE_LINK} SET r.weight = r.weight + 100", 104),
        (f"{THE_LINK} SET r.weight = 0 DELETE r", 1),
        ("MATCH (n:Node {id: 1}) DETACH DELETE n", 1),
    ],
)
def test_an_uncommitted_change_to_the_link_is_not_lost(db, other, weight, batched, request, lock_is_seen_ahead):
    analysis = detected(db, ring_of_cliques(3))
    if batched:
        request.getfixturevalue("in_batches")
    after_waiting_for(db, other, lambda: analysis.apply([(0, 1, 1, "add"), *clique(range(5, 10), 2.0)]))
    assert stored_links(db)[0, 1] == weight
    analysis.sync()
    check_invariants(db)


@pytest.mark.parametrize("other", [f"{THE_LINK} SET r.weight = r.weight + 1", "MATCH (n:Node {id: 1}) DETACH DELETE n"])
def test_a_link_that_changes_before_every_attempt_gets_its_change(db, monkeypatch, other):
    analysis, write, weights = detected(db, ring_of_cliques(3)), commit.Commit.write, []

    def write_late(*arguments, **settings):
        if len(weights) < 2:
            cypher(db, other)
            weights.append(stored_links(db).get((0, 1), 0))
        return write(*arguments, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(commit.Commit, "write", write_late)
        patch.setattr(apply, "ATTEMPTS_TOGETHER", 2)
        analysis.apply([(0, 1, 10, "add")])
    assert stored_links(db)[0, 1] == weights[-1] + 10
    analysis.sync()
    check_invariants(db)


def test_a_load_waits_for_an_uncommitted_link(db):
    db.load(clique(range(3)) + clique([8, 9]))
    other = "MATCH (a:Node {id: 0}), (b:Node {id: 9}) MERGE (a)-[:LINK {weight: 7}]->(b)"
    after_waiting_for(db, other, lambda: db.load([(0, 9, 2.0)]))
    assert cypher(db, "MATCH (:Node {id: 0})-[r]-(:Node {id: 9}) RETURN collect(toString(r.weight))")[0][0] == ["2"]


@pytest.mark.parametrize("pair", [(0, 7), (0, 99), (98, 99)])
@pytest.mark.parametrize("label", ["Node", "Own"], ids=["constraint", "no constraint"])
def test_two_analyses_apply_the_same_new_pair(db, monkeypatch, pair, label):
    db.load(ring_of_cliques(3)) if label == "Node" else own_graph(db, ring_of_cliques(3))
    analyses = [db.analysis(name, label=label, relationship="LINK") for name in ("community", "other")]
    for analysis in analyses:
        analysis.detect()
    planned, write = threading.Barrier(2, timeout=60), commit.Commit.write
    waited = threading.local()

    def write_together(*arguments, **settings):
        if not vars(waited):
            waited.once = planned.wait()
        return write(*arguments, **settings)

    monkeypatch.setattr(commit.Commit, "write", write_together)
    # Both have planned, and are then let into their transactions at the same moment.
    with uncommitted(db, f"MATCH (n:{label} {{id: 0}}) SET n.busy = true") as (_, pool):
        jobs = [pool.submit(analysis.apply, [(*pair, 1, "add"), (0, 1, 1, "add")]) for analysis in analyses]
        wait_until_blocked(db, jobs[0], count=2)
    assert [job.result().links_changed for job in jobs] == [2, 2]
    text = f"MATCH (a:{label} {{id: $a}}), (b:{label} {{id: $b}}) RETURN [(a)-[r]-(b) | r.weight]"
    assert [row[0] for row in cypher(db, text, a=pair[0], b=pair[1])] == [[2]]


def test_a_node_that_the_user_is_creating_is_not_made_again(db):
    analysis = detected(db, clique(range(4)))
    after_waiting_for(db, "CREATE (:Node {id: 9, mine: true})", lambda: analysis.apply([(0, 9)]))
    assert [row[0] for row in cypher(db, "MATCH (n:Node {id: 9})--() RETURN n.mine")] == [True]


def test_a_property_that_the_user_is_setting_is_not_overwritten(db, lock_is_seen_ahead):
    analysis = detected(db, clique(range(4)))
    cypher(db, "MATCH (a:Node {id: 0}) CREATE (a)-[:LINK]->(:Node {id: 9})")
    after_waiting_for(db, "MATCH (n:Node {id: 9}) SET n.community = 'mine'", analysis.sync)
    assert cypher(db, "MATCH (n:Node {id: 9}) RETURN n.community")[0][0] == "mine"


def test_a_lease_that_another_job_is_taking_is_not_taken_too(db):
    analysis = detected(db, clique(range(4)))
    holder = json.dumps({"host": "elsewhere", "pid": 7})
    taking = f"""MATCH (a:CommunityAnalysis)
                 SET a.lease_token = 'x', a.lease_holder = '{holder}', a.lease_until = timestamp() + 600000"""
    with pytest.raises(gdc.BusyError, match="process 7"):
        after_waiting_for(db, taking, lambda: analysis.apply([(0, 9)], wait=0))


@pytest.fixture(params=[True, False], ids=["seen ahead", "met"])
def lock_is_seen_ahead(request, monkeypatch):
    monkeypatch.setattr(locks, "_FEW_LOCKS" if request.param else "_MOST_AWAITED_AHEAD", 0)


def test_a_small_update_asks_about_locks_only_after_one_has_met_some(db, monkeypatch):
    analysis, asked, run = detected(db, ring_of_cliques(3)), [], connection.Connection.run_briefly

    def noted(own, text, **parameters):
        asked.append("activeLockCount" in text)
        return run(own, text, **parameters)

    def asks():
        asked.clear()
        analysis.apply([(0, 1, 1, "add")])
        return any(asked)

    monkeypatch.setattr(connection.Connection, "run_briefly", noted)
    assert not asks()
    with uncommitted(db, f"{THE_LINK} SET r.weight = 10") as (_, pool):
        wait_until_blocked(db, pool.submit(asks), doing="IN TRANSACTIONS OF 1 ROW")
    assert (asks(), asks()) == (True, False)


@pytest.mark.parametrize("job", ["detect", "apply", "drop", "load"])
def test_the_job_gives_way_and_the_users_transaction_goes_through(db, job, lock_is_seen_ahead):
    analysis = detected(db, ring_of_cliques(6))
    work = {
        "detect": lambda: analysis.detect(k=1, link=True),
        "apply": lambda: analysis.apply([(node, node + 1, 1, "add") for node in range(29)]),
        "drop": analysis.drop,
        "load": lambda: db.load([(node, node + 1, 2.5) for node in range(29)]),
    }[job]
    last = "MATCH (n:Node) WITH n ORDER BY size(elementId(n)) DESC, elementId(n) DESC LIMIT 5 SET n.mine = 1"
    with uncommitted(db, last) as (transaction, pool):
        running = pool.submit(work)
        wait_until_blocked(db, running, doing="IN TRANSACTIONS OF 1 ROW")
        transaction.run("MATCH (n:Node) SET n.mine = 2").consume()  # a deadlock, if the job still held any
    running.result()
    assert cypher(db, "MATCH (n:Node {mine: 2}) RETURN count(n)")[0][0] == 30


def test_an_index_that_waits_for_one_transaction_holds_up_no_other(no_schema, db, monkeypatch):
    db.load(ring_of_cliques(3))
    attempts, run = threading.Semaphore(0), connection.Connection.run_locking

    def counted(self, text, *more):
        if text.startswith("CREATE INDEX"):
            attempts.release()
        return run(self, text, *more)

    monkeypatch.setattr(connection.Connection, "run_locking", counted)
    with uncommitted(db, "CREATE (:Node {id: 99})") as (_, pool):
        running = pool.submit(db.analysis(label="Node").detect)
        assert attempts.acquire(timeout=30) and attempts.acquire(timeout=30), "it gave way and tried again"
        pool.submit(cypher, db, "CREATE (:Node {id: 98})").result(timeout=30)
    assert running.result().nodes_written == 15


def test_a_lock_that_is_never_freed_ends_the_job(db, monkeypatch):
    analysis = detected(db, ring_of_cliques(3))
    with monkeypatch.context() as patch, uncommitted(db, f"{THE_LINK} SET r.weight = 10"):
        patch.setattr(connection, "WRITE_TIMEOUT_SECONDS", 0.5)
        with pytest.raises(gdc.BusyError, match=r"held a lock.*applied none"):
            analysis.apply([(0, 1, 1, "add")])
    analysis.apply([(0, 1, 1, "add")])
    assert stored_links(db)[0, 1] == 11


def once_before(monkeypatch, is_the_moment, work):
    """Do the work just before the first read for whose parameters this holds, with pages read one at a time."""
    read, done = connection.Connection.read, []

    def read_late(self, text, /, **parameters):
        if not done and is_the_moment(text, parameters):
            done.append(work())
        return read(self, text, **parameters)

    monkeypatch.setattr(connection.Connection, "read", read_late)
    monkeypatch.setattr(paging, "in_parallel", map)
    monkeypatch.setattr(paging, "LARGEST_PAGE", 20)
    monkeypatch.setattr(paging, "OVERLAPS", (2, 40))
    return done


@pytest.mark.parametrize("job", ["detect", "sync"])
def test_nodes_deleted_between_pages_hide_no_others(db, monkeypatch, job):
    analysis = detected(db, [link for at in range(0, 60, 3) for link in clique(range(at, at + 3))])
    order = [row[0] for row in cypher(db, "MATCH (n:Node) RETURN n.id")]
    doomed = [node for node in order if node // 3 in {first // 3 for first in order[:12]}]
    dying = {held(db)[node][0] for node in doomed}
    living = [node for node in order if node not in doomed]
    cypher(db, "MATCH (n:Node)-[r]->() WHERE n.id IN $ids SET r.weight = 1.01", ids=living)
    deletion = "MATCH (n:Node) WHERE n.id IN $ids DETACH DELETE n"
    done = once_before(monkeypatch, lambda _, given: given.get("skip") == 20, lambda: cypher(db, deletion, ids=doomed))
    outcome = getattr(analysis, job)()
    assert done
    assert outcome.events[["kind", "community"]].values.tolist() == [["died", id] for id in sorted(dying)]
    check_invariants(db)


def test_links_deleted_between_a_hubs_pages_hide_no_others(db, monkeypatch):
    analysis = detected(db, [(0, leaf, 1.0) for leaf in range(1, 70)])
    monkeypatch.setattr(link_pages, "PAGE_ROWS", 10)
    deletion = "MATCH (:Node {id: 0})-[r]->() WITH r LIMIT 9 DELETE r"
    done = once_before(
        monkeypatch, lambda _, given: "page" in given and given.get("skip") == 20, lambda: cypher(db, deletion)
    )
    assert analysis.detect().summary()["edges"] == 60
    assert done


def test_an_element_id_that_passes_on_during_the_read_mixes_up_no_nodes(db, monkeypatch):
    analysis, read_links = detected(db, clique(range(4)) + clique(range(10, 14))), whole.read_links

    def read_after_a_swap(*arguments):
        # To the job, this is a delete whose element id was then given to a new node with other links.
        cypher(db, "MATCH (n:Node {id: 2})-[r]-() SET n = {id: 77} DELETE r")
        cypher(db, "MATCH (n:Node {id: 77}), (m:Node) WHERE 10 <= m.id < 14 CREATE (n)-[:LINK]->(m)")
        return read_links(*arguments)

    monkeypatch.setattr(whole, "read_links", read_after_a_swap)
    assert sorted(map(sorted, analysis.detect().to_sets())) == [[0, 1, 3], [10, 11, 12, 13]]
