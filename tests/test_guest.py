"""The package changes nothing in the process that imports it, and needs no folder to write to."""

import gc
import os
import subprocess
import sys

import pytest

from tests.live.graphs import detected, planted

_WITH_A_KERNEL = """
import logging, numpy as np
from graphdb_comm.core.graph import find_link
logging.basicConfig(level="INFO")
print(find_link(np.array([0, 1]), np.array([5], np.int32), 0, 5))
"""


def run(code, **variables):
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_the_hosts_jitclass_compiles():
    code = """
import numba, graphdb_comm.core.graph
@numba.experimental.jitclass([("value", numba.int64)])
class Counter:
    def __init__(self):
        self.value = 7
print(Counter().value)
"""
    assert run(code).stdout == "7\n"


def test_kernels_run_with_no_writable_cache():
    # Root can write to any folder, so the refusal is put in at the point where numba tries.
    refuse = """
from numba.core import caching
def refuse(locator):
    raise OSError(30, "Read-only file system")
caching._CacheLocator.ensure_cache_path = refuse
"""
    done = run(refuse + _WITH_A_KERNEL)
    assert done.stdout == "0\n"
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_a_cache_that_cannot_be_read_is_made_anew(tmp_path):
    run(_WITH_A_KERNEL, NUMBA_CACHE_DIR=str(tmp_path))
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes().replace(b"numba.core.types", b"numba.gone.types"))
    assert ["Compiling" in run(_WITH_A_KERNEL, NUMBA_CACHE_DIR=str(tmp_path)).stderr for _ in range(2)] == [True, False]


def test_jobs_leave_the_garbage_collector_alone(db, monkeypatch):
    for name in ("disable", "enable", "freeze", "set_threshold"):
        monkeypatch.setattr(gc, name, lambda *_, name=name: pytest.fail(f"gc.{name} was called"))
    analysis = detected(db, planted(3))
    assert (analysis.apply([(0, 99)]).nodes_moved, analysis.sync().nodes_moved) == (1, 0)
