"""What a web service asks, each beside plain Cypher: `python -m benchmarks.serving`."""

from __future__ import annotations

import argparse
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import graphdb_comm as gdc
from benchmarks import gds
from benchmarks.graphs import DATA
from benchmarks.new_nodes import SELECTIONS, TENANT_SIZE, WIDTH
from benchmarks.pages import PAGE, Rows, fill
from benchmarks.tenant_graph import TenantGraph
from benchmarks.timing import medians, timed
from graphdb_comm.runtime.progress import log

THREADS, CALLS, SYNC_EVERY, LEFT_OUT, VOTERS = 16, 400, 0.25, 300, 10
_VOTE = "RETURN n.{0} AS community, count(*) AS votes ORDER BY votes DESC LIMIT 5"
_BY_NODES = "MATCH (n:Node) WHERE n.id IN $ids " + _VOTE.format("of_plain")
_BY_PHONE = "MATCH (:Phone {number: $number})<-[:HAS]-(n:Node) " + _VOTE.format("of_shared")
_BY_VECTOR = """MATCH (n:Node {tenant: $tenant})
WITH n ORDER BY vector.similarity.cosine(n.vector, $vector) DESC LIMIT 10
""" + _VOTE.format("of_vectors")
_OF_NODE = "MATCH (n:Node {id: $id}) RETURN n.of_plain_all, n.of_plain_scores"
_SUMS = "MATCH (n:Node) RETURN n.of_shared AS community, sum(n.id) AS total ORDER BY total DESC"
_NUMBER = (
    "MATCH (p:Phone) CALL (p) { SET p.number = COLLECT { MATCH (p)--(n) RETURN min(n.id) / 4 }[0] } IN TRANSACTIONS"
)

Ask = Callable[[int], Any]  # about the node with this key


def questions(db: gdc.Database, analyses: dict[str, gdc.Analysis]) -> dict[str, tuple[str, Ask, Ask]]:
    """For each, the analysis that it is put to, our call, and the query."""
    query, vector = partial(db.driver.execute_query, database_=db.name), np.sin(np.arange(WIDTH)).tolist()
    plain, shared, vectors = analyses["plain"], analyses["shared"], analyses["vectors"]
    return {
        "`match` by 3 nodes": (
            "plain",
            lambda id: plain.match([id, id + 1, id + 20]),
            lambda id: query(_BY_NODES, ids=[id, id + 1, id + 20]),
        ),
        "`match` by a phone": (
            "shared",
            lambda id: shared.match(shares={"Phone": id // 4}),
            lambda id: query(_BY_PHONE, number=id // 4),
        ),
        "`match` by a vector, in one tenant": (
            "vectors",
            lambda id: vectors.match(vector=vector, tenant=id // TENANT_SIZE),
            lambda id: query(_BY_VECTOR, vector=vector, tenant=id // TENANT_SIZE),
        ),
        "a node's `memberships`": ("plain", lambda id: plain.memberships(node=id), lambda id: query(_OF_NODE, id=id)),
    }


@contextmanager
def _syncing(graph: TenantGraph, analysis: gdc.Analysis) -> Iterator[None]:
    done = threading.Event()

    def follow() -> None:
        while not done.wait(SYNC_EVERY):
            analysis.sync(graph.add_nodes(1))

    with ThreadPoolExecutor(1) as thread:
        following = thread.submit(follow)
        try:
            yield
        finally:
            done.set()
        following.result()


def _each(ask: Ask, keys: list[int], threads: int) -> float:
    with ThreadPoolExecutor(threads) as pool:
        return timed(lambda: list(pool.map(ask, keys))) / len(keys)


def times(db: gdc.Database, nodes: int, repeats: int) -> Rows:
    graph = TenantGraph(db.driver, nodes // TENANT_SIZE, TENANT_SIZE, WIDTH)
    with db.driver.session() as session:
        for text in (_NUMBER, "CREATE INDEX FOR (p:Phone) ON (p.number)", "CALL db.awaitIndexes(600)"):
            session.run(text).consume()
    analyses = {it: db.analysis(f"of_{it}", label="Node", **SELECTIONS[it]) for it in ("plain", "shared", "vectors")}
    for name, analysis in analyses.items():
        analysis.detect("components" if name == "shared" else "msc")
    keys = np.random.default_rng(1).integers(nodes - 20, size=CALLS).tolist()

    yield ["", "asked from", "time", "plain Cypher", "ratio"]
    for what, (name, ours, theirs) in questions(db, analyses).items():
        for threads, beside in ((1, "1 thread"), (THREADS, f"{THREADS} threads, beside a sync")):
            with _syncing(graph, analyses[name]) if threads > 1 else nullcontext():
                trials = {"ours": partial(_each, ours, keys, threads), "theirs": partial(_each, theirs, keys, threads)}
                yield _row(what, beside, medians(trials, repeats, warm_ups=2))
    trials = {
        "ours": partial(timed, lambda: analyses["shared"].communities(aggregate={"total": "sum(n.id)"})),
        "theirs": partial(timed, lambda: db.driver.execute_query(_SUMS)),
    }
    yield _row("all communities, ranked by a sum", "1 thread", medians(trials, repeats))


def _row(what: str, how: str, seconds: dict[str, float]) -> list[object]:
    ours, theirs = seconds["ours"], seconds["theirs"]
    return [what, how, *(f"{1000 * it:,.{int(it < 0.1)}f} ms" for it in (ours, theirs)), f"{ours / theirs:.1f}×"]


def routing(db: gdc.Database, draws: int = 5) -> Rows:
    """How often the first community's commonest topic is that of a paper which was left out."""
    links, truth, table = (pd.read_csv(DATA / f"labelled/cora_words{it}.csv.gz") for it in ("", ".truth", ".vectors"))
    topic, vectors = truth.set_index("node")["community"], table.set_index("node")
    units, right = vectors.div(np.linalg.norm(vectors, axis=1), axis=0), []
    for draw in range(draws):
        new = vectors.sample(LEFT_OUT, random_state=draw).index
        kept, label = links[~links.isin(new.tolist()).any(axis=1)], f"Paper{draw}"
        db.load(kept, label=label, relationship="CITES", embedding=vectors.drop(new).reset_index())
        analysis = db.analysis(f"topic{draw}", label=label, embedding="embedding")
        community = pd.Series(analysis.detect().to_dict())
        usual, known = topic.groupby(community).agg(lambda it: it.mode()[0]), units.loc[community.index]
        for paper in new:
            cited = [*links["target"][links["source"] == paper], *links["source"][links["target"] == paper]]
            chosen = (
                community[(known @ units.loc[paper]).nlargest(VOTERS).index].mode()[0],
                analysis.match(vector=vectors.loc[paper])["community"][0],
                analysis.match(cited, vector=vectors.loc[paper])["community"][0],
            )
            right.append([usual[it] == topic[paper] for it in chosen])
    yield [f"a vote of the {VOTERS} nearest vectors", "`match` by the vector", "by the vector and the citations"]
    yield np.mean(right, axis=0).tolist()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.serving", description=__doc__)
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3, help="rounds to take the median of")
    arguments = parser.parse_args()
    log.setLevel(logging.ERROR)
    with gds.database() as (db, _):
        fill(PAGE, {"serving": times(db, arguments.nodes, arguments.repeats)})
        if DATA.is_dir():
            fill(PAGE, {"routing": routing(db)})


if __name__ == "__main__":
    main()
