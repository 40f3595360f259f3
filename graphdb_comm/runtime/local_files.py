"""Copies of the user's data that spare this machine's next process a read. Failing to keep one is no error."""

from __future__ import annotations

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO


def save_privately(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """Only the user may read it. It replaces the old file, which is never changed under a process that has it open."""
    remove(path)
    temporary = path.with_suffix(f".{secrets.token_hex(4)}")
    with suppress(OSError):
        try:
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
            with open(temporary, "w+b", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                write(file)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def remove(path: Path) -> None:
    """With what killed writers have left of it."""
    with suppress(OSError):
        for each in path.parent.glob(f"{path.name}*"):
            each.unlink(missing_ok=True)
