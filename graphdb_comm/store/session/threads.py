"""Having several statements under way at once."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

PARALLEL_STATEMENTS = max(2, min(4, os.cpu_count() or 2))


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`work` on each item, a few at a time, in order. Only a few results are held at once."""
    pending: deque[Future[R]] = deque()
    pool = ThreadPoolExecutor(PARALLEL_STATEMENTS + 1)  # one more, to decode while the server works
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * PARALLEL_STATEMENTS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def meanwhile(*jobs: Callable[[], R]) -> Iterator[list[Future[R]]]:
    """Run the jobs beside the block. It ends when they have, and raises their errors if it has none of its own."""
    with ThreadPoolExecutor(PARALLEL_STATEMENTS) as pool:
        futures = [pool.submit(job) for job in jobs]
        yield futures
    for future in futures:
        future.result()
