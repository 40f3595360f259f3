"""Products that are bought together, by Jaccard similarity: a projection beside GDS's nodeSimilarity."""

from __future__ import annotations

import numpy as np
import pandas as pd

import graphdb_comm as gdc
from benchmarks import gds
from benchmarks.timing import medians, timed

TOP_K = 10
_BUY = """
UNWIND $rows AS row
MATCH (p:Product {id: row[0]}), (t:Trip {id: row[1]})
CREATE (p)-[:BOUGHT_ON]->(t)
"""


def measure(trips: pd.DataFrame, repeats: int) -> dict[str, float]:
    with gds.database() as (db, _):
        for label, ids in (("Product", trips["source"]), ("Trip", trips["target"])):
            db.driver.execute_query(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
            db.driver.execute_query(f"UNWIND $ids AS id CREATE (:{label} {{id: id}})", ids=ids.unique().tolist())
        for at in range(0, len(trips), 20_000):
            db.driver.execute_query(_BUY, rows=trips[at : at + 20_000].to_numpy().tolist())
        return _time(db, trips, repeats)


def _time(db: gdc.Database, trips: pd.DataFrame, repeats: int) -> dict[str, float]:
    analysis = db.analysis(label="Product", relationship="BOUGHT_ON", via="Trip", similarity="jaccard", top_k=TOP_K)
    rng = np.random.default_rng(1)

    def detecting() -> float:
        analysis.drop()
        return timed(analysis.detect)

    def syncing() -> float:
        ends = [rng.choice(trips[column], 100).tolist() for column in ("source", "target")]
        db.driver.execute_query(_BUY, rows=list(zip(*ends, strict=True)))
        return timed(analysis.sync)

    seconds = medians({"detect": detecting, "sync": syncing}, repeats)
    return seconds | {"gds": gds.similar_leiden_write(db.driver, "Product", "Trip", "BOUGHT_ON", TOP_K)}  # minutes
