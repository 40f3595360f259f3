"""Run the product and its peers side by side: `python -m benchmarks`.

Each part's figures are printed and kept in benchmarks/results.json. Once that holds every part on every graph, the
tables and the chart of docs/performance.md are written from it. Run nothing else on the machine meanwhile.
"""

from __future__ import annotations

import argparse
import json
import logging
from pathlib import Path

from benchmarks import figures, in_database, in_memory, start_up
from benchmarks.graphs import NAMES, dataset
from graphdb_comm.runtime.progress import log

RESULTS = Path(__file__).with_name("results.json")
PARTS = ["start", "memory", "database"]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--graphs", nargs="*", choices=NAMES, default=NAMES)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of, after one to warm up")
    arguments = parser.parse_args()
    log.setLevel(logging.ERROR)
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() else {"start": {}, "memory": {}, "database": {}}

    def keep(part: str, measured: dict[str, object]) -> None:
        print(part, json.dumps(measured), flush=True)
        results[part] |= measured
        RESULTS.write_text(json.dumps(results, indent=1))

    if "start" in arguments.parts:
        keep("start", dict(start_up.measure(arguments.repeats)))
    for name in arguments.graphs if {"memory", "database"} & set(arguments.parts) else ():
        if (data := dataset(name)) is None:
            print(f"Skipping {name}: set GRAPHDB_COMM_DATA to the folder with the reference graphs.")
            continue
        if "memory" in arguments.parts:
            keep("memory", {name: in_memory.measure(data, arguments.repeats)})
        if "database" in arguments.parts:
            keep("database", {name: in_database.measure(name, data, arguments.repeats)})
    if results["start"] and results["memory"].keys() & results["database"].keys() >= {*NAMES}:
        figures.publish(results)


if __name__ == "__main__":
    main()
