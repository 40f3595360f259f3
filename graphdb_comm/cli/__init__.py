"""The command line. Its modules import the package's heavy parts only inside a command, so that --help is quick."""

import atexit
import gc
import warnings

from graphdb_comm.cli import detecting, events, judging, live, matching, server, syncing, viewing  # noqa: F401  (importing registers the commands)
from graphdb_comm.cli.app import app


def main() -> None:
    # Jobs make many short-lived lists and few cycles, and each full collection walks all that the imports made.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # so do the collections at exit
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which do not matter here
    app(prog_name="graphdb-comm")
