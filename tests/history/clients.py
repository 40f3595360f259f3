"""The clients: jobs of the package under faults, and plain Cypher writers."""

import itertools
import re
import time

import neo4j

from graphdb_comm.store.analysis import model_file, pages
from graphdb_comm.store.session import statements
from tests.cutting_proxy import CUTS, CuttingProxy
from tests.history.expected import ANALYSES, HOT, LEDGERS, NODES, PHONES, TEAMS, owned_pairs
from tests.history.processes import Job, Kill

_PATIENCE_SECONDS = 300
_PASSING = ("ConnectError", "CommitInDoubt", "BusyError")


def use_the_old_lock():
    """`SET r.weight = r.weight`, which reads before it locks."""
    template = statements._template
    lock = "SET r.graphdb_comm_lock = true\nREMOVE r.graphdb_comm_lock"
    assert lock in template("lock/relationships")
    statements._template = lambda name: template(name).replace(lock, "SET r.{{weight}} = r.{{weight}}")


def checkpoint_often():
    """After about five steps, in several transactions, and each with a file on this machine."""
    pages.LEAST_LOG_BYTES, pages.PAGE_BYTES, pages.PAGES_AT_ONCE = 4 * pages.LEAST_STEP_BYTES, 1_000, 4
    model_file.LEAST_BYTES, model_file.MOST_LAG_BYTES = 0, 2 * pages.LEAST_STEP_BYTES


def run_jobs(history, client, rng):
    """The first client has a new process for each job, and the others keep theirs until it is killed."""
    with CuttingProxy(history.uri) as proxy, history.parent.worker(proxy.uri) as worker:
        for step in history.steps():
            name, methods, keywords = rng.choice([*ANALYSES]), ["sync", "sync", "detect"], {}
            method = rng.choice(methods if "via" in ANALYSES[name] else methods + ["apply"] * 4)
            if method == "apply":
                id = rng.choice([f"{client}/{step}", None])
                keywords = {"changes": _batch(history, client, name, rng), "batch_id": id}
            elif method == "sync" and rng.random() < 0.3:
                keywords = {"nodes": rng.sample(NODES, 8)}
            see_through(history, Job(name, method, keywords, rng.choice([5, None])), worker, proxy, rng)
            history.acknowledge(keywords.get("changes", []))
            if not client:
                worker.close()


def see_through(history, job, worker, proxy, rng, fault_rate=0.7):
    """Run a job under faults, and again, as its error advises or under its id, until it is acknowledged."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for attempt in itertools.count(1):
        assert time.monotonic() < deadline, f"{job} failed for good"
        if outcome := _attempt(history, job, worker, proxy, rng, with_fault=rng.random() < fault_rate**attempt):
            history.count(job.method)
            return outcome


def _attempt(history, job, worker, proxy, rng, *, with_fault):
    kills = {
        "kill": Kill(rng.randrange(1, 40 if job.batch_rows else 16)),
        "kill in a checkpoint": Kill(rng.randrange(1, 24), "checkpoint"),
    }
    # With no id, nobody can know what a killed batch did.
    may_kill = job.keywords.get("batch_id", True)
    fault = rng.choice([*CUTS, *[*kills] * 2 * bool(may_kill)]) if with_fault else None
    proxy.cut(
        fault if fault in CUTS else None,
        passing=rng.randrange(25) if fault == "after a request" else rng.choice([0, 0, 1, 2]),
    )
    outcome = worker.run(job, kills.get(fault))
    if outcome.killed or proxy.has_cut:
        history.count_fault(fault)
    assert "damaged pages" not in outcome.counts, f"{job} could not load the model"
    for what, times in outcome.counts.items():
        history.count(what, times)
    if error := outcome.error:
        was_shut_down = error.startswith("TransactionEnded") and history.was_restarted_lately()
        assert error.startswith(_PASSING) or was_shut_down, f"{job}: {error}"
        history.count(error.partition(":")[0])
        if advised := re.search(r"--batch-id (\S+)", error):
            job.keywords["batch_id"] = advised[1]
        time.sleep(0.5)
    return outcome if not outcome.killed and (not error or "went in whole" in error) else None


def _batch(history, client, name, rng):
    # The same few new nodes are open to all clients at a time, so that they race to create them.
    newcomer = 1000 + history.faults // 4
    kinds = [
        lambda: (*rng.choice(HOT), rng.randint(1, 9), "add"),
        lambda: (*rng.choice(HOT)[::-1], rng.randint(1, 9), "add"),
        lambda: (*rng.choice(LEDGERS), rng.randint(1, 9), "append"),
    ]
    if "partition_by" not in ANALYSES[name]:  # there, a new node's team would depend on who wins the race
        kinds.append(lambda: (newcomer, rng.choice([newcomer + 1, NODES[newcomer % len(NODES)]]), 1, "add"))
    owned = [(*pair, rng.choice([0, 5, 40]), "set") for pair in rng.sample(owned_pairs(client), rng.randint(0, 3))]
    return [rng.choice(kinds)() for _ in range(rng.randint(1, 12))] + owned


_WRITES = {
    "add": "MATCH (:Node {id: $one})-[r:LINK]-(:Node {id: $other}) SET r.weight = r.weight + $weight",
    "append": "MATCH (b:Node {id: $other}) MERGE (a:Node {id: $one}) CREATE (a)-[:LINK {weight: $weight}]->(b)",
    "visit": "MATCH (n:Node {id: $one}) SET n.visits = n.visits + 1",
    "upsert": "MATCH (n:Node {id: $one}) SET n.lock = true WITH n SET n = n {.id, .note, .team, .visits}",
    "change_team": "MATCH (n:Node {id: $one}) SET n.team = $other",
    "change_phone": "MATCH (n:Node {id: $one})-[r:HAS]->(), (p:Phone {number: $other}) DELETE r CREATE (n)-[:HAS]->(p)",
    "delete_node": "MATCH (n:Node {id: $one}) DETACH DELETE n",
}


def write_cypher(history, client, rng):
    """Managed transactions as users write them, each open for a while and with a marker against a lost reply."""

    def work(transaction, marker, changes):
        attempts.append(marker)
        if transaction.run("MATCH (d:Done {marker: $marker}) RETURN d", marker=marker).single():
            return
        transaction.run("CREATE (:Done {marker: $marker})", marker=marker)
        for one, other, weight, op in changes:
            transaction.run(_WRITES[op], one=one, other=other, weight=weight).consume()
            time.sleep(rng.random() * 0.04)

    with neo4j.GraphDatabase.driver(history.uri, auth=history.auth, max_transaction_retry_time=120) as driver:
        for step in history.steps():
            own = [node for node in history.made() if node < 0 and (-1 - node) % 2 == client % 2]
            changes = [(*rng.choice(HOT), 100, "add"), *((node, None, 0, "visit") for node in rng.sample(NODES, 2))]
            if step % 5 == 0:
                own.append(-1 - 2 * step - client % 2)
                changes += [(own[-1], other, 20, "append") for other in rng.sample(NODES, 2)]
            elif step % 5 == 1 and len(own) > 3:
                changes.append((max(own), None, 0, "delete_node"))
            elif step % 5 == 2:
                changes.append((rng.choice(NODES), None, 0, "upsert"))
            elif step % 5 == 3:
                changes.append((rng.choice(NODES[client % 2 :: 2]), rng.choice(TEAMS), 0, "change_team"))
            else:
                changes.append((rng.choice(NODES[client % 2 :: 2]), rng.choice(PHONES), 0, "change_phone"))
            attempts = []
            while not _commits(driver, work, f"{client}/{step}", changes):
                assert history.was_restarted_lately(), "a writer failed for good"
            history.acknowledge(changes)
            history.count("writer's transaction")
            history.count("writer's retry", len(attempts) - 1)
            time.sleep(rng.random() * 0.3)


def _commits(driver, work, *arguments):
    try:
        with driver.session() as session:
            session.execute_write(work, *arguments)
    except (neo4j.exceptions.IncompleteCommit, neo4j.exceptions.Neo4jError) as error:
        if (getattr(error, "code", None) or "").endswith("DeadlockDetected"):
            raise
        time.sleep(1)
        return False
    return True
