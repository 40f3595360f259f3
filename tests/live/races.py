"""Forcing a race with a transaction that stays open."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests.live.graphs import cypher


def wait_until_blocked(db, job, *, count=1, doing=""):
    """Until that many transactions, whose statements hold the text `doing`, wait for a lock."""
    text = """SHOW TRANSACTIONS YIELD status, currentQuery
              WHERE status STARTS WITH 'Blocked' AND currentQuery CONTAINS $doing RETURN count(*)"""
    deadline = time.monotonic() + 60
    while cypher(db, text, doing=doing)[0][0] < count:
        assert not job.done(), f"it did not wait for the lock, and gave {job.result()}"
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def uncommitted(db, text):
    """Another client's open transaction, and a pool for jobs. It commits at the end of the block."""
    with ThreadPoolExecutor(4) as pool, db.driver.session() as session, session.begin_transaction() as transaction:
        transaction.run(text).consume()
        yield transaction, pool


def after_waiting_for(db, text, work):
    """What `work` gives, when it has had to wait for this statement's commit."""
    with uncommitted(db, text) as (_, pool):
        job = pool.submit(work)
        wait_until_blocked(db, job)
    return job.result()
