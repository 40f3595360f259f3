"""Run a long history on a server of its own: python -m tests.history"""

import argparse
import logging
import sys
import tempfile
from pathlib import Path

from tests.history.running import History
from tests.neo4j_server import QuickServer

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tests.history", description=__doc__)
    parser.add_argument("--faults", type=int, default=1000)
    parser.add_argument("--upset-every", type=int, default=75, help="faults between restarts of the server")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--old-lock", action="store_true", help="lock as format 1 did, to see the checker fail")
    arguments = parser.parse_args()
    logging.getLogger("neo4j").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        server = QuickServer(Path(folder))
        try:
            history = History(server, **vars(arguments))
            differences = history.run()
        finally:
            server.stop()
    for what, count in sorted(history.counts.items()):
        print(f"{count:7,}  {what}")
    print(f"{history.faults:,} faults, {len(differences)} differences")
    print(*differences, sep="\n")
    sys.exit(bool(differences))
