"""Files of this machine that only the user may read."""

from __future__ import annotations

import gc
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
_OWN_NAME = re.compile(rf"[0-9a-f]{{{_NAME_LENGTH}}}(\.[0-9a-f]{{8}})*")  # the folder may hold the user's files too
_UNUSED_SECONDS = 30 * 86_400


@contextmanager
def replacing_privately(path: Path) -> Iterator[BinaryIO]:
    """It has mode 0600 from its first byte on. The old file is never changed under a process that has it open."""
    temporary = _beside(path)
    try:
        with open(temporary, "x+b", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def copy_name(about: str) -> str:
    return hashlib.sha256(about.encode()).hexdigest()[:_NAME_LENGTH]


def save_copy(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """Of data that spares this machine's next process a read. Failing to keep one is no error.

    Windows can neither replace nor delete a file that a process has mapped, so the copy may get a longer name.
    """
    remove_copy(path)
    _remove_unused(path.parent)
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with replacing_privately(_beside(path) if path.exists() else path) as file:
            write(file)


def copies(path: Path) -> list[Path]:
    """Those saved under this name, the newest first, with any that are half written."""
    times = {}
    with suppress(OSError):
        for each in path.parent.glob(f"{path.name}*"):
            with suppress(FileNotFoundError):
                times[each] = each.stat().st_mtime_ns
    return sorted(times, key=lambda each: (times[each], each), reverse=True)


def remove_copy(path: Path) -> None:
    """All of that name, but for those that are in use."""
    for each in copies(path):
        with suppress(OSError):
            each.unlink()


def erase_copy(path: Path) -> list[Path]:
    """Remove all that have its stem or its ending. Returns those that are left, since another process has them."""
    found = [each for pattern in (f"{path.stem}*", f"*{path.suffix}*") for each in path.parent.glob(pattern)]
    found = sorted({each for each in found if _OWN_NAME.fullmatch(each.name)})
    if found:
        gc.collect()  # a model refers to itself, so only this unmaps it
    for each in found:
        with suppress(OSError):
            each.unlink()
    return [each for each in found if each.exists()]


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.{secrets.token_hex(4)}")


def _remove_unused(folder: Path) -> None:
    """No job comes for the copy of an analysis that was dropped elsewhere, or whose server has another address."""
    long_ago = time.time() - _UNUSED_SECONDS
    with suppress(OSError):
        for each in folder.iterdir():
            if _OWN_NAME.fullmatch(each.name) and max((times := each.stat()).st_atime, times.st_mtime) < long_ago:
                each.unlink()
