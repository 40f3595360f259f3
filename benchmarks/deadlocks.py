"""How often other clients meet a deadlock during a first `detect`: `python -m benchmarks.deadlocks`.

Each of two clients updates three of 5,000 nodes in a transaction, in any order, and does not retry.
"""

from __future__ import annotations

import random
import tempfile
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import neo4j

import graphdb_comm as gdc
from benchmarks.generator import generate
from benchmarks.pages import PAGE, fill
from graphdb_comm.server import LocalServer

RUNS = 8


def client(db: gdc.Database, nodes: list[int], over: threading.Event) -> Counter[str]:
    counts: Counter[str] = Counter()
    with db.driver.session() as session:
        while not over.is_set():
            counts["transactions"] += 1
            try:
                with session.begin_transaction() as transaction:
                    for node in random.sample(nodes, 3):
                        transaction.run("MATCH (n:Node {id: $id}) SET n.x = rand()", id=node).consume()
            except neo4j.exceptions.TransientError:
                counts["deadlocks"] += 1
    return counts


def during_detect(db: gdc.Database, nodes: list[int], link: bool) -> Counter[str]:
    analysis, over = db.analysis(label="Node", relationship="LINK"), threading.Event()
    analysis.drop()
    with ThreadPoolExecutor(2) as pool:
        clients = [pool.submit(client, db, nodes, over) for _ in range(2)]
        try:
            analysis.detect(link=link)
        finally:
            over.set()
    return sum((it.result() for it in clients), Counter())


def main() -> None:
    edges, truth = generate(50_000)
    rows: list[list[object]] = [["beside", "transactions", "failed by a deadlock"]]
    with tempfile.TemporaryDirectory() as folder:
        server = LocalServer(folder)
        try:
            with gdc.connect(server.start().credentials_file) as db:
                db.load(edges)
                for link in (False, True):
                    runs = (during_detect(db, truth["node"].unique().tolist(), link) for _ in range(RUNS))
                    counts = sum(runs, Counter())
                    job = "`detect --link`" if link else "`detect`"
                    rows.append([job, f"{counts['transactions']:,}", counts["deadlocks"]])
        finally:
            server.stop()
    fill(PAGE, {"deadlocks": iter(rows)})


if __name__ == "__main__":
    main()
