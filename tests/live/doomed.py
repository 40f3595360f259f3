"""A job in its own process, which is killed at a chosen point of its talk with the server."""

import faulthandler
import itertools
import logging
import multiprocessing.connection
import os
import signal
import threading
from typing import Any, NamedTuple

import neo4j

import graphdb_comm as gdc
from graphdb_comm.algorithms.method import Method
from graphdb_comm.store.analysis import commit, removing

Method().warm_up()  # once, in the process that the jobs are forked from
# Starting a process also reads the others' exit codes. If two threads read one at once, one of them gets 255.
_REAPING = threading.Lock()


class Outcome(NamedTuple):
    killed: bool
    points: int  # that it passed
    error: str | None


class Job(NamedTuple):
    uri: str
    auth: tuple[str, str]
    name: str
    method: str
    keywords: dict[str, Any]
    batch_rows: int
    prepare: Any = None  # a function to call first

    def run(self, kill_at=0):
        """A point lies before and after each statement and each commit."""
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__])
        passed, errors = context.Value("i", 0, lock=False), context.SimpleQueue()
        process = context.Process(target=_run, args=(self, kill_at, passed, errors))
        with _REAPING:
            process.start()
        multiprocessing.connection.wait([process.sentinel])
        with _REAPING:
            process.join()
        assert process.exitcode in (0, -signal.SIGKILL), f"the job crashed with exit code {process.exitcode}"
        return Outcome(process.exitcode != 0, passed.value, None if errors.empty() else errors.get())


def _run(job, kill_at, passed, errors):
    logging.disable()
    faulthandler.enable()
    commit.ONE_TRANSACTION_ROWS = removing.BATCH_ROWS = job.batch_rows
    if job.prepare:
        job.prepare()
    counter = itertools.count(1)

    def pass_a_point():
        passed.value = next(counter)
        if passed.value == kill_at:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(method):
        def call(self, *arguments, **keywords):
            if arguments and "SHOW TRANSACTIONS" in str(arguments[0]):  # these come by the clock
                return method(self, *arguments, **keywords)
            pass_a_point()
            result = method(self, *arguments, **keywords)
            pass_a_point()
            return result

        return call

    try:
        analysis = gdc.connect(job.uri, auth=job.auth).analysis(job.name, label="Node", relationship="LINK")
        for owner, name in ((neo4j.Session, "run"), (neo4j.Transaction, "run"), (neo4j.Transaction, "commit")):
            setattr(owner, name, watched(getattr(owner, name)))
        getattr(analysis, job.method)(**job.keywords)
    except gdc.Error as error:
        errors.put(f"{type(error).__name__}: {error}")
