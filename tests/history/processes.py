"""Processes that run jobs and die at a chosen point. Each is forked from a parent that has loaded the kernels."""

import faulthandler
import logging
import multiprocessing
import os
import signal
import tempfile
import threading
import traceback
from collections import Counter
from contextlib import suppress
from multiprocessing.connection import Client, Listener
from typing import Any, NamedTuple

import neo4j

import graphdb_comm as gdc
from graphdb_comm.store.analysis import commit, pages, removing

_PATIENCE_SECONDS = 300


class Job(NamedTuple):
    name: str | None  # with none, the method is the database's
    method: str
    keywords: dict[str, Any]
    batch_rows: int | None = None  # of one transaction


class Kill(NamedTuple):
    """A point lies before and after each statement and each commit."""

    at: int  # from 1
    among: str = "points"  # or "writes", for the points before those, or "checkpoint", for those since one began


class Outcome(NamedTuple):
    killed: bool = False
    error: str | None = None
    value: Any = None  # of a listing
    counts: Any = ()  # of what the job did with the stored model


class WarmParent:
    """It runs `prepare`, and then the `warming` jobs, which should write nothing."""

    def __init__(self, uri, auth, warming, prepare=()):
        self._folder, context = tempfile.TemporaryDirectory(), multiprocessing.get_context("spawn")
        self._address, self._auth = os.path.join(self._folder.name, "socket"), auth
        self._ready, ready = context.Pipe(duplex=False)
        arguments = (self._address, ready, uri, auth, warming, prepare)
        self._process = context.Process(target=_fork_on_demand, args=arguments, daemon=True)
        self._process.start()
        ready.close()

    def __enter__(self):
        self._ready.recv()
        return self

    def __exit__(self, *exception):
        self._process.kill()
        self._process.join()
        self._folder.cleanup()

    def worker(self, uri):
        return Worker(self._address, uri, self._auth)


class Worker:
    """A process that keeps its connection and its models from job to job. After a kill or `close` it is a new one."""

    def __init__(self, address, uri, auth):
        self._address, self._target, self._pipe = address, (uri, auth), None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def close(self):
        if self._pipe:
            self._pipe.close()
        self._pipe = None

    def run(self, job, kill=None):
        self._pipe = self._pipe or Client(self._address)
        self._pipe.send((self._target, job, kill))
        assert self._pipe.poll(_PATIENCE_SECONDS), f"{job} hangs"
        outcome = self._pipe.recv()
        assert isinstance(outcome, Outcome), f"{job} crashed:\n{outcome}"
        if outcome.killed:
            with suppress(EOFError):
                self._pipe.recv()  # until it is dead
            self.close()
        return outcome


def _call(db, job):
    return getattr(db.analysis(job.name) if job.name else db, job.method)(**job.keywords)


def _fork_on_demand(address, ready, uri, auth, warming, prepare):
    logging.getLogger("neo4j").setLevel(logging.CRITICAL)
    logging.getLogger("graphdb_comm").addHandler(logging.NullHandler())
    faulthandler.enable()
    for function in prepare:
        function()
    with gdc.connect(uri, auth=auth) as db:
        for job in warming:
            _call(db, job)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that the dead need no reaping
    with Listener(address, backlog=16) as listener:
        ready.send(True)
        while True:
            with listener.accept() as pipe:
                if not os.fork():
                    try:
                        _Child(pipe).serve()
                    finally:
                        os._exit(0)


class _Child(logging.Handler):
    def __init__(self, pipe):
        super().__init__(logging.WARNING)
        self._pipe, self._db, self._kill, self._counting = pipe, None, None, threading.Lock()
        self._passed, self._counts = Counter(), Counter()
        self._usual_rows = commit.ONE_TRANSACTION_ROWS, removing.BATCH_ROWS
        logging.getLogger("graphdb_comm").addHandler(self)
        self._watch(neo4j.Session, "run", lambda session: session._config.default_access_mode == neo4j.WRITE_ACCESS)
        self._watch(neo4j.Transaction, "run", lambda _: False)
        self._watch(neo4j.Transaction, "commit", lambda _: True)
        self._watch_pages()

    def serve(self):
        while True:
            (uri, auth), job, kill = self._pipe.recv()
            self._passed, self._counts, value, error = Counter(), Counter(), None, None
            commit.ONE_TRANSACTION_ROWS, removing.BATCH_ROWS = (job.batch_rows or rows for rows in self._usual_rows)
            try:
                self._db = self._db or gdc.connect(uri, auth=auth)
                self._kill = kill
                value = _call(self._db, job)
            except gdc.Error as raised:
                error = f"{type(raised).__name__}: {raised}"
            except Exception:
                return self._pipe.send(traceback.format_exc())
            with self._counting:
                self._kill = None
            self._pipe.send(Outcome(False, error, value if job.method == "communities" else None, self._counts))

    def emit(self, record):
        if "is damaged" in record.getMessage():
            self._counts["damaged pages"] += 1

    def _pass_a_point(self, *, is_write=False):
        with self._counting:
            self._passed.update(points=1, writes=is_write, checkpoint=self._counts["checkpoints begun"] > 0)
            if self._kill and self._passed[self._kill.among] == self._kill.at:
                self._pipe.send(Outcome(killed=True, counts=self._counts))
                os.kill(os.getpid(), signal.SIGKILL)

    def _watch(self, owner, name, is_write):
        method = getattr(owner, name)

        def call(instance, *arguments, **keywords):
            if arguments and "SHOW TRANSACTIONS" in str(arguments[0]):  # these come by the clock
                return method(instance, *arguments, **keywords)
            self._pass_a_point(is_write=is_write(instance))
            result = method(instance, *arguments, **keywords)
            self._pass_a_point()
            return result

        setattr(owner, name, call)

    def _watch_pages(self):
        checkpoint_pages, catch_up = pages.checkpoint_pages, pages.catch_up

        def checkpointing(*arguments, **keywords):
            self._counts["checkpoints begun"] += 1
            return checkpoint_pages(*arguments, **keywords)

        def catching_up(scope, model, own, head, **keywords):
            is_level = catch_up(scope, model, own, head, **keywords)
            if own.token != head.token:
                self._counts["models caught up by the log" if is_level else "models loaded again"] += 1
            return is_level

        pages.checkpoint_pages, pages.catch_up = checkpointing, catching_up
