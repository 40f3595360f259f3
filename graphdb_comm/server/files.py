"""File operations that are safe beside other processes and other users."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from graphdb_comm.runtime.local_files import replacing_privately
from graphdb_comm.runtime.progress import task


@contextmanager
def locked(file: Path, waiting: str) -> Iterator[None]:
    """Hold a lock that the system frees if this process dies. `waiting` is shown while another holds it."""
    lock = FileLock(file)
    with task(waiting):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def write_private(file: Path, text: str) -> None:
    """Replace a file in one step, and so that it outlasts a crash of the machine."""
    with replacing_privately(file) as stream:
        stream.write(text.encode())
        stream.flush()
        os.fsync(stream.fileno())
