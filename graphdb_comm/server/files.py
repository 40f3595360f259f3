"""File operations that are safe beside other processes and other users."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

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
    """Replace a file in one step. It has mode 0600 from its first byte on."""
    descriptor, temporary = tempfile.mkstemp(dir=file.parent, prefix=f".{file.name}.")
    try:
        with open(descriptor, "w", encoding="utf-8", newline="\n") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(descriptor)
        os.replace(temporary, file)
    finally:
        Path(temporary).unlink(missing_ok=True)
