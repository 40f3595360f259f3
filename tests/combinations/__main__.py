"""Run many draws: python -m tests.combinations 100 200"""

import argparse
import logging
import sys
import tempfile
import traceback
from pathlib import Path

import neo4j

from tests import neo4j_server
from tests.combinations.databases import OnNeo4j
from tests.combinations.draw import Draw

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tests.combinations", description=__doc__)
    parser.add_argument("first", type=int, help="seed")
    parser.add_argument("stop", type=int, nargs="?", help="the seed after the last")
    parser.add_argument("--steps", type=int, default=10)
    arguments, failed = parser.parse_args(), []
    logging.disable(logging.WARNING)
    with (
        tempfile.TemporaryDirectory() as folder,
        neo4j_server.running_neo4j(Path(folder)) as server,
        neo4j.GraphDatabase.driver(server.uri, auth=server.auth) as driver,
    ):
        for seed in range(arguments.first, arguments.stop or arguments.first + 1):
            neo4j_server.delete_graph(driver)
            try:
                Draw(OnNeo4j(driver), seed).run(arguments.steps)
            except Exception:
                traceback.print_exc(limit=-4)
                failed.append(seed)
    print(f"Failed: {failed}" if failed else "All passed.")
    sys.exit(bool(failed))
