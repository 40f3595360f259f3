"""What tenants, vectors, titles and Leiden cost, each beside the plain way or a peer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import graphdb_comm as gdc
from benchmarks import gds
from benchmarks.generator import generate
from benchmarks.graphs import dataset
from benchmarks.timing import medians, timed
from benchmarks.updates import Updates
from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.core.vectors import DEFAULT_TOP_K, Closeness

TENANTS, LINKS_EACH = 1_000, 1_000
VECTORS, WIDTH, TOPICS = 100_000, 384, 500
_SAMPLE = 1_000  # of the nodes whose neighbours are checked

_SET = "MATCH (n:Node) CALL (n) {{ SET {} }} IN TRANSACTIONS OF 20000 ROWS"
_TRAITS = "n.town = 'town ' + n.id % 300, n.age = 18 + n.id % 60, n.tags = ['a' + n.id % 7, 'b' + n.id % 50]"
_CREATE = "UNWIND $rows AS row MERGE (n:Node {id: row[0]}) SET n.vector = row[1]"


def _first_detect(analysis: gdc.Analysis, algorithm: str = "msc") -> float:
    analysis.drop()
    return timed(lambda: analysis.detect(algorithm))


def _set(db: gdc.Database, assignments: str) -> None:
    with db.driver.session() as session:
        session.run(_SET.format(assignments)).consume()


def tenants(repeats: int) -> dict[str, float]:
    parts = (generate(LINKS_EACH, seed)[0] for seed in range(TENANTS))
    edges = pd.concat(part + np.array([at, at, 0]) * LINKS_EACH for at, part in enumerate(parts))
    with gds.database() as (db, _):
        db.load(edges.astype({"source": int, "target": int}))
        _set(db, f"n.tenant = n.id / {LINKS_EACH}")
        db.load(generate(TENANTS * LINKS_EACH)[0], label="Whole", relationship="WHOLE")
        analyses = {
            "tenants": db.analysis("parted", label="Node", relationship="LINK", partition_by="tenant"),
            "one graph": db.analysis("whole", label="Whole", relationship="WHOLE"),
        }
        return medians({name: partial(_first_detect, it) for name, it in analyses.items()}, repeats)


def vectors(_: int) -> dict[str, float]:
    """Each is timed once, after a small run to warm up. Topics overlap, as they lie in a space of 32 dimensions."""
    rng = np.random.default_rng(1)
    latent = rng.normal(size=(TOPICS, 32))[rng.integers(TOPICS, size=VECTORS)] + 0.7 * rng.normal(size=(VECTORS, 32))
    values = latent @ rng.normal(size=(32, WIDTH)) + 2 * rng.normal(size=(VECTORS, WIDTH))
    with gds.database() as (db, _):
        db.driver.execute_query("CREATE CONSTRAINT FOR (n:Node) REQUIRE n.id IS UNIQUE")
        analysis = db.analysis(label="Node", embedding="vector")

        def store(nodes: range, rows: np.ndarray) -> None:
            db.driver.execute_query(_CREATE, rows=list(zip(nodes, rows.tolist(), strict=True)))

        def both() -> dict[str, float]:
            theirs = gds.nearest_leiden_write(db.driver, "Node", "vector", DEFAULT_TOP_K)
            return {"gds knn": theirs, "vectors": _first_detect(analysis)}

        for at in range(0, VECTORS, 2_000):
            store(range(at, at + 2_000), values[at : at + 2_000])
            if not at:
                both()
        seconds = both()
        store(range(100), values[-100:] + rng.normal(size=(100, WIDTH)))
        return seconds | {
            "vectors, sync": timed(analysis.sync),
            "recall": _recall(Closeness().prepared(list(values))[0]),
        }


def _recall(units: np.ndarray) -> float:
    links = Nearest(units, Closeness()).links()
    found = set(zip(links.sources.tolist(), links.targets.tolist(), strict=True))
    exact = np.argpartition(-units[:_SAMPLE] @ units.T, DEFAULT_TOP_K)[:, : DEFAULT_TOP_K + 1].tolist()
    pairs = [(node, other) for node, others in enumerate(exact) for other in others if other != node]
    return float(np.mean([pair in found or pair[::-1] in found for pair in pairs]))


def on_dblp(repeats: int) -> dict[str, float]:
    if (data := dataset("dblp")) is None:
        return {}
    with gds.database() as (db, _):
        db.load(data.edges)
        _set(db, _TRAITS)
        analysis, updates = db.analysis(label="Node", relationship="LINK"), Updates(db, data.edges, repeats)

        def choosing() -> float:
            result = analysis.detect(write=False)
            return timed(lambda: result.at("auto"))

        trials = {
            "detect": partial(_first_detect, analysis),
            "describe": lambda: timed(lambda: analysis.describe(by=["town", "age", "tags"])),
            "auto": choosing,
        }
        seconds = medians(trials, repeats)
        for algorithm in ("msc", "leiden"):
            _first_detect(analysis, algorithm)
            seconds |= {f"{name}, {algorithm}": it for name, it in updates.applies().items()}
        return seconds


PARTS: dict[str, Callable[[int], dict[str, float]]] = {"tenants": tenants, "vectors": vectors, "answers": on_dblp}
