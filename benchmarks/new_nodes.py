"""Following ten new nodes under each selection, beside the plain graph: `python -m benchmarks.new_nodes 100000`."""

from __future__ import annotations

import argparse
import logging
import statistics
import time
from collections import defaultdict
from typing import Any

from benchmarks import gds
from benchmarks.pages import PAGE, Rows, fill
from benchmarks.tenant_graph import TenantGraph
from graphdb_comm.runtime.progress import log

NEW_NODES, TENANT_SIZE, WIDTH, WARM_UPS = 10, 500, 32, 3
_LINKS = {"relationship": "LINK"}
SELECTIONS: dict[str, dict[str, Any]] = {
    "plain": _LINKS,
    "filters": _LINKS | {"where": "n.active", "link_where": "r.confirmed"},
    "signs": _LINKS | {"weight": "score", "negative": "repel", "min_weight": 0.5},
    "tenants": _LINKS | {"partition_by": "tenant"},
    "shared": {"via": "Phone"},
    "vectors": _LINKS | {"partition_by": "tenant", "embedding": "vector"},
}
WAYS = ("stamps", "nodes")  # stamps first, since a round reads the last minute's stamps again

Seconds = dict[tuple[str, str], float]  # by selection and way


def measure(nodes: int, selections: list[str], repeats: int) -> Seconds:
    """The analyses take turns, and each follows the same new nodes."""
    with gds.database() as (db, _):
        graph, analyses = TenantGraph(db.driver, nodes // TENANT_SIZE, TENANT_SIZE, WIDTH), {}
        for name in selections:
            analyses[name] = db.analysis(f"of_{name}", label="Node", changed_at="at", **SELECTIONS[name])
            analyses[name].detect("components" if name == "shared" else "msc")
        trials = defaultdict(list)
        for way in WAYS:
            for _ in range(WARM_UPS + repeats):
                keys = graph.add_nodes(NEW_NODES)
                for name, analysis in analyses.items():
                    started = time.perf_counter()
                    update = analysis.sync(keys if way == "nodes" else None)
                    trials[name, way].append(time.perf_counter() - started)
                    if not set(keys) <= set(update.moved["node"]):
                        raise SystemExit(f"Under {name}, sync by {way} has not placed the new nodes.")
        return {trial: statistics.median(seconds[WARM_UPS:]) for trial, seconds in trials.items()}


def table(by_size: dict[int, Seconds]) -> Rows:
    least = min(by_size)
    yield ["selection", "found by", "nodes", "time", "times the plain graph's", f"times that at {least:,}"]
    for nodes, own in by_size.items():
        for (name, way), seconds in own.items():
            ratios = seconds / own["plain", way], seconds / by_size[least][name, way]
            yield [name, way, f"{nodes:,}", f"{1000 * seconds:.0f} ms", *(f"{ratio:.2f}" for ratio in ratios)]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.new_nodes", description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 1_000_000], help="counts of nodes")
    parser.add_argument("--selections", nargs="*", choices=SELECTIONS, default=[*SELECTIONS])
    parser.add_argument("--repeats", type=int, default=7, help="rounds to take the median of")
    arguments, by_size = parser.parse_args(), {}
    log.setLevel(logging.ERROR)
    for nodes in arguments.sizes:
        by_size[nodes] = measure(nodes, [*dict.fromkeys(["plain", *arguments.selections])], arguments.repeats)
        fill(PAGE, {"new_nodes": table(by_size)})


if __name__ == "__main__":
    main()
