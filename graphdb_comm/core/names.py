"""Finding nodes by the names that users give."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from typing import Any
from uuid import UUID

import numpy as np

from graphdb_comm.errors import InputError

LONGEST_KEY = 4_000  # bytes; Neo4j cannot index a key of about twice this
_AMBIGUOUS = -2
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


class Typed(str):
    """An id as a file spells it. It may stand for an integer key or for a text key."""

    __slots__ = ()


def plain_integer(text: str) -> int | None:
    """The integer that prints as exactly this text and fits in 64 bits, if there is one."""
    if PLAIN_INTEGER.fullmatch(text) and -(2**63) <= (number := int(text)) < 2**63:
        return number
    return None


def spellings(name: Any) -> list[Any]:
    """The name, and then its other type: a file or a command line cannot tell the text 7 from the number."""
    if isinstance(name, np.generic):
        name = name.item()
    if isinstance(name, str):
        number = plain_integer(name)
        return [str(name)] if number is None else [str(name), number]
    return [name, str(name)] if type(name) is int else [name]


def is_plain(name: Any) -> bool:
    """Whether an index can be asked for it. Any other name is looked for among all the nodes."""
    name = spellings(name)[0]
    return isinstance(name, str | float | UUID) or (isinstance(name, int) and -(2**63) <= name < 2**63)


def key_kind(names: np.ndarray) -> str:
    """What all the keys are: integer, text, date, uuid or some other one type. Empty if they differ."""
    if not len(names):
        return ""
    if names.dtype != object:
        return "integer"
    kinds = {kind.__name__ for kind in set(map(type, names.tolist()))} - {"Typed"} or {"str"}
    return (
        {"str": "text", "Date": "date", "UUID": "uuid", "int": ""}.get(kinds.pop(), "other") if len(kinds) == 1 else ""
    )


def is_long_key(name: Any) -> bool:
    """Whether it is too long for an index."""
    may_be = type(name) is tuple or (isinstance(name, str | bytes) and 4 * len(name) > LONGEST_KEY)
    return may_be and len(str(name).encode(errors="replace")) > LONGEST_KEY


class NameIndex:
    def __init__(self, names: np.ndarray) -> None:
        listed = names.tolist()
        self._positions = dict(zip(listed, range(len(listed)), strict=True))
        if len(self._positions) < len(listed):
            shared = [name for at, name in enumerate(listed) if self._positions[name] != at]
            self._positions.update(dict.fromkeys(shared, _AMBIGUOUS))

    def find(self, name: Any) -> int:
        """The node's position, or -1."""
        if type(name) in (int, str) and (position := self._positions.get(name, -1)) >= 0:
            return position  # as below, but quicker
        for spelling in spellings(name):
            position = self._positions.get(spelling, -1) if isinstance(spelling, Hashable) else -1
            if position == _AMBIGUOUS:
                raise InputError(f"Several nodes have the key {spelling!r}. Make it unique, or run detect --key.")
            if position >= 0:
                return position
        return -1

    def require(self, name: Any, role: str = "node") -> int:
        position = self.find(name)
        if position < 0:
            raise InputError(f"The graph has no {role} {spellings(name)[0]!r}. Check its spelling, label and key.")
        return position


def require_existing(names: Iterable[str], existing: list[str], kind: str, owner: str = "database") -> None:
    for name in names:
        if name not in existing:
            listing = ", ".join(existing[:40]) + (", ..." if len(existing) > 40 else "")
            none = "It has none: load a graph first." if owner == "database" else "It has none: give some with --nodes."
            raise InputError(f"The {owner} has no {kind} {name!r}. {f'It has: {listing}.' if existing else none}")
