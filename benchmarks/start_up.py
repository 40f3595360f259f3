"""What a new process costs."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path

import graphdb_comm
from benchmarks.timing import medians, timed
from graphdb_comm.server import ServerInfo

_COMMAND = str(Path(sys.executable).with_name("graphdb-comm"))
_ONE_QUERY = """
import os, neo4j
with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=("neo4j", os.environ["NEO4J_PASSWORD"])) as driver:
    driver.execute_query("RETURN 1")
"""


def _seconds(*command: str, **variables: str) -> float:
    return timed(lambda: subprocess.run(command, check=True, capture_output=True, env=os.environ | variables))


def _compile_as_an_install_does() -> None:
    compileall.compile_dir(Path(graphdb_comm.__file__).parent, quiet=1)


def commands(server: ServerInfo, repeats: int) -> dict[str, float]:
    _compile_as_an_install_does()
    run = partial(_seconds, NEO4J_URI=server.uri, NEO4J_PASSWORD=server.password)
    trials = {f"command {name}": partial(run, _COMMAND, *name.split()) for name in ("status", "members 0", "sync")}
    return medians(trials | {"one query": partial(run, sys.executable, "-c", _ONE_QUERY)}, repeats, warm_ups=2)


def measure(repeats: int) -> dict[str, float]:
    _compile_as_an_install_does()
    trials = {
        "help": partial(_seconds, _COMMAND, "--help"),
        "pandas": partial(_seconds, sys.executable, "-c", "import pandas"),
    }
    seconds = medians(trials, repeats)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # away from any .env file
        # No compiled kernel and no database yet, but the jars are there.
        fresh = {"NUMBA_CACHE_DIR": f"{folder}/kernels", "GRAPHDB_COMM_HOME": f"{folder}/server", "NEO4J_URI": ""}
        run = _COMMAND, "run"
        try:
            seconds |= {"first run": _seconds(*run, **fresh), "second run": _seconds(*run, **fresh)}
        finally:
            _seconds(_COMMAND, "server", "stop", **fresh)
    return seconds
