"""Run the product and its peers side by side: `python -m benchmarks`.

Each part's figures are printed and kept in benchmarks/results.json. Each table of RESULTS.md is written anew
if that holds all that it needs. Run nothing else on the machine meanwhile.
"""

from __future__ import annotations

import argparse
import json
import logging
from pathlib import Path

from benchmarks import features, figures, in_database, in_memory, projection, start_up
from benchmarks.graphs import COMPARED, NAMES, SCORED, dataset, shopping_trips
from benchmarks.pages import markdown
from graphdb_comm.runtime.progress import log

RESULTS = Path(__file__).with_name("results.json")
PARTS = ["start", "memory", "database", "accuracy", "projection", *features.PARTS]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--graphs", nargs="*", choices=NAMES, default=NAMES)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS, help="accuracy needs memory and database")
    parser.add_argument("--repeats", type=int, default=2, help="runs to take the median of")
    parser.add_argument("--quick", action="store_true", help="only the times beside the peers', and keep nothing")
    arguments = parser.parse_args()
    if is_quick := arguments.quick:
        arguments.graphs = [name for name in arguments.graphs if name in COMPARED]
        arguments.parts, arguments.repeats = {"memory", "database"} & {*arguments.parts}, min(arguments.repeats, 2)
    log.setLevel(logging.ERROR)
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() and not is_quick else {}

    def keep(part: str, measured: dict[str, object]) -> None:
        print(part, json.dumps(measured), flush=True)
        results[part] = results.get(part, {}) | measured
        if not is_quick:
            RESULTS.write_text(json.dumps(results, indent=1))

    if "start" in arguments.parts:
        keep("start", dict(start_up.measure(arguments.repeats)))
    for name in arguments.graphs if {"memory", "database"} & set(arguments.parts) else ():
        if (data := dataset(name)) is None:
            print(f"Skipping {name}: set GRAPHDB_COMM_DATA to the folder with the reference graphs.")
            continue
        how = {"is_quick": is_quick, "is_scored": name in SCORED and "accuracy" in arguments.parts}
        if "memory" in arguments.parts:
            keep("memory", {name: in_memory.measure(name, data, arguments.repeats, **how)})
        if "database" in arguments.parts:
            keep("database", {name: in_database.measure(name, data, arguments.repeats, **how)})
    if "projection" in arguments.parts and (trips := shopping_trips()) is not None:
        keep("projection", dict(projection.measure(trips, arguments.repeats)))
    for part, measure in features.PARTS.items():
        if part in arguments.parts:
            keep(part, dict(measure(arguments.repeats)))
    if is_quick:
        print(markdown(figures.against_peers(results)))
    else:
        figures.publish(results)


if __name__ == "__main__":
    main()
