"""The package changes nothing in the process that imports it, and needs no folder to write to."""

import gc
import os
import subprocess
import sys
import threading
import time

import pytest

from graphdb_comm.store.session import lease
from graphdb_comm.store.session.connection import Connection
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


@pytest.mark.parametrize("is_freed_by_a_write", [False, True])
def test_no_thread_of_a_job_goes_on_using_the_driver_which_the_user_may_close(driver, monkeypatch, is_freed_by_a_write):
    connection, run_briefly = Connection(driver, None, None), Connection.run_briefly
    under_way, own = threading.Barrier(3), []  # the look at a slow write, the renewal, and the job

    def run_late(*arguments, **parameters):
        if threading.current_thread() not in (threading.main_thread(), *own):
            own.append(threading.current_thread())
            under_way.wait(60)
            time.sleep(0.5)
        return run_briefly(*arguments, **parameters)

    with lease.Lease(connection, "warm", 0) as held:  # so that the server has planned the statements
        held.write([], {})
    monkeypatch.setattr(Connection, "run_briefly", run_late)
    monkeypatch.setenv(lease.LENGTH_VARIABLE, "6")
    with lease.Lease(connection, "community", 0) as held:
        held._watch.giving_way(lambda tags: under_way.wait(60))
        if is_freed_by_a_write:
            held.write([], {}, changes=lease.FREED)
    assert [thread.is_alive() for thread in own] == [False, False]
