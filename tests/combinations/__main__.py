"""Run many draws: python -m tests.combinations 100 200"""

import argparse
import logging
import os
import sys
import tempfile
import traceback
from contextlib import ExitStack
from pathlib import Path

import neo4j

from graphdb_comm.runtime.folders import HOME_VARIABLE
from tests import neo4j_server
from tests.combinations.databases import OnNeo4j
from tests.combinations.draw import Draw
from tests.in_memory.database import InMemory

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tests.combinations", description=__doc__)
    parser.add_argument("first", type=int, help="seed")
    parser.add_argument("stop", type=int, nargs="?", help="the seed after the last")
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("--neo4j", action="store_true", help="on a server of its own, and not in memory")
    arguments, failed = parser.parse_args(), []
    logging.disable(logging.WARNING)
    with ExitStack() as stack:
        os.environ[HOME_VARIABLE] = folder = stack.enter_context(tempfile.TemporaryDirectory())
        if arguments.neo4j:
            server = stack.enter_context(neo4j_server.running_neo4j(Path(folder)))
            driver = stack.enter_context(neo4j.GraphDatabase.driver(server.uri, auth=server.auth))
        for seed in range(arguments.first, arguments.stop or arguments.first + 1):
            if arguments.neo4j:
                neo4j_server.delete_graph(driver)
            try:
                Draw(OnNeo4j(driver) if arguments.neo4j else InMemory(), seed).run(arguments.steps)
            except Exception:
                traceback.print_exc(limit=-2)
                failed.append(seed)
    print(f"Failed: {failed}" if failed else "All passed.")
    sys.exit(bool(failed))
