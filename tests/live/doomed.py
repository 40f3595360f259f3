"""A job in its own process, which is killed at a chosen point of its talk with the server."""

import itertools
import os
import signal

import neo4j

import graphdb_comm as gdc
from graphdb_comm.algorithms.method import Method
from graphdb_comm.store import writing

Method().warm_up()  # once, in the process that the jobs are forked from


def run(uri, auth, job, changes, batch_rows, point, points_passed):
    """A point lies before and after each statement and each commit."""
    writing.ONE_TRANSACTION_ROWS = writing.BATCH_ROWS = batch_rows
    analysis = gdc.connect(uri, auth=auth).analysis(label="Node", relationship="LINK")
    counter = itertools.count(1)

    def pass_a_point():
        points_passed.value = next(counter)
        if points_passed.value == point:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(method):
        def call(*arguments, **keywords):
            pass_a_point()
            result = method(*arguments, **keywords)
            pass_a_point()
            return result

        return call

    for owner, name in ((neo4j.Session, "run"), (neo4j.Transaction, "run"), (neo4j.Transaction, "_commit")):
        setattr(owner, name, watched(getattr(owner, name)))
    {"detect": analysis.detect, "sync": analysis.sync, "apply": lambda: analysis.apply(changes)}[job]()
