"""Files of this machine that only the user may read."""

from __future__ import annotations

import hashlib
import os
import re
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_NAME_LENGTH = 24
_OWN_NAME = re.compile(rf"[0-9a-f]{{{_NAME_LENGTH}}}(\.[0-9a-f]{{8}})?")  # the folder may hold the user's files too
_UNUSED_SECONDS = 30 * 86_400


@contextmanager
def replacing_privately(path: Path) -> Iterator[BinaryIO]:
    """It has mode 0600 from its first byte on. The old file is never changed under a process that has it open."""
    temporary = path.with_name(f"{path.name}.{secrets.token_hex(4)}")
    try:
        with open(temporary, "x+b", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def copy_name(about: str) -> str:
    return hashlib.sha256(about.encode()).hexdigest()[:_NAME_LENGTH]


def save_copy(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """Of data that spares this machine's next process a read. Failing to keep one is no error."""
    remove_copy(path)
    _remove_unused(path.parent)
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with replacing_privately(path) as file:
            write(file)


def remove_copy(path: Path) -> None:
    """With what killed writers have left of it."""
    with suppress(OSError):
        for each in path.parent.glob(f"{path.name}*"):
            each.unlink(missing_ok=True)


def _remove_unused(folder: Path) -> None:
    """No job comes for the copy of an analysis that was dropped elsewhere, or whose server has another address."""
    long_ago = time.time() - _UNUSED_SECONDS
    with suppress(OSError):
        for each in folder.iterdir():
            if _OWN_NAME.fullmatch(each.name) and max((times := each.stat()).st_atime, times.st_mtime) < long_ago:
                each.unlink()
