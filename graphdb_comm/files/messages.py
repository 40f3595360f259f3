"""Pieces of one-line messages."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from graphdb_comm.errors import InputError

Where = Callable[[int], str]  # from a row's position to words such as "edges.csv, line 7"


def shown(value: Any) -> str:
    """A value from the data, short and safe to print."""
    if isinstance(value, np.generic):
        value = value.item()
    try:
        text = " ".join(repr(value).splitlines())
    except (ValueError, RecursionError):  # an integer of thousands of digits, or deep nesting
        text = "..."
    return text if len(text) <= 60 else text[:57] + "..."


def listed(values: Sequence[Any], most: int = 12) -> str:
    return ", ".join(map(shown, values[:most])) + (", ..." if len(values) > most else "")


def cause(error: BaseException) -> str:
    """A library's own message, as part of one line."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(error)[:160])
    return text.strip().rstrip(".") or type(error).__name__


@contextmanager
def refusing(fault: str, fix: str, *kinds: type[Exception]) -> Iterator[None]:
    """Around a library's work on the input: its errors of these kinds are refusals, with their cause."""
    try:
        yield
    except (InputError, Warning):  # the caller's filters may raise a library's warning, which is no damage
        raise
    except kinds as error:
        raise InputError(f"{fault} ({cause(error)}). {fix}.") from error


@contextmanager
def read_apart(header: str, flags: Sequence[str] = ()) -> Iterator[None]:
    """Around the reading of a second file, which only these flags reach: advice to pass another would not work."""
    try:
        yield
    except InputError as error:
        fault, _, advice = str(error).rpartition(". ")
        if not fault or set(re.findall(r"--[a-z-]+", advice)) <= set(flags):
            raise
        raise InputError(f"{fault}. Save it as complete CSV in UTF-8, with a header such as {header}.") from None
