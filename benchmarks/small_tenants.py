"""CPU time of `detect` on many small tenants, beside the same graph as one: `python -m benchmarks.small_tenants`."""

from __future__ import annotations

import argparse
import logging
import time
from functools import partial

import graphdb_comm as gdc
from benchmarks import gds
from benchmarks.pages import PAGE, fill
from benchmarks.tenant_graph import TenantGraph
from benchmarks.timing import medians, timed
from graphdb_comm.runtime.progress import log


def measure(tenants: int, tenant_size: int, repeats: int) -> dict[str, float]:
    """Seconds of this process, on all its threads. The server's are not counted."""

    def first_detect(analysis: gdc.Analysis) -> float:
        analysis.drop()
        return timed(analysis.detect, time.process_time)

    with gds.database() as (db, _):
        TenantGraph(db.driver, tenants, tenant_size, width=0)
        graph = {"label": "Node", "relationship": "LINK"}
        analyses = {
            "tenants": db.analysis("parted", **graph, partition_by="tenant"),
            "plain": db.analysis("whole", **graph),
        }
        for analysis in analyses.values():  # loads the kernels
            analysis.detect(write=False)
        return medians({name: partial(first_detect, it) for name, it in analyses.items()}, repeats, warm_ups=0)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.small_tenants", description=__doc__)
    parser.add_argument("tenants", nargs="?", type=int, default=10_000)
    parser.add_argument("--tenant-size", type=int, choices=range(10, 501, 10), default=20, metavar="NODES")
    parser.add_argument("--repeats", type=int, default=1, help="runs to take the median of")
    arguments = parser.parse_args()
    log.setLevel(logging.ERROR)
    seconds = measure(arguments.tenants, arguments.tenant_size, arguments.repeats)
    rows: list[list[object]] = [
        ["tenants", "nodes in each", "CPU seconds", "as one plain graph", "ratio"],
        [f"{arguments.tenants:,}", arguments.tenant_size, *seconds.values(), seconds["tenants"] / seconds["plain"]],
    ]
    fill(PAGE, {"small_tenants": iter(rows)})


if __name__ == "__main__":
    main()
