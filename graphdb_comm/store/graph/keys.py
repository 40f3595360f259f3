"""Node keys: which a caller may give, and the form in which the driver returns them."""

from __future__ import annotations

import datetime
import uuid
from contextlib import suppress
from typing import Any

import neo4j.time
from neo4j.spatial import Point

from graphdb_comm.core.names import LONGEST_KEY, is_long_key
from graphdb_comm.errors import InputError

_STORED = (str, bool, bytes, tuple, uuid.UUID, Point, neo4j.time.Date, neo4j.time.DateTime, neo4j.time.Time)


def as_stored(name: Any, key_kind: str) -> Any:
    """The value that equals the key of the node with this name."""
    if key_kind in ("date", "uuid") and isinstance(name, str) and name.count(":") != 2:
        with suppress(ValueError):
            name = datetime.date.fromisoformat(name) if key_kind == "date" else uuid.UUID(name)
    if type(name) is datetime.date:
        return neo4j.time.Date.from_native(name)
    if isinstance(name, datetime.datetime):
        return neo4j.time.DateTime.from_native(name)
    if isinstance(name, datetime.time):
        return neo4j.time.Time.from_native(name)
    if isinstance(name, datetime.timedelta):
        return neo4j.time.Duration(days=name.days, seconds=name.seconds, microseconds=name.microseconds)
    return bytes(name) if isinstance(name, bytearray) else name


def check_new_key(key: Any) -> None:
    check_key(key)
    if is_long_key(key):
        raise InputError(f"The node {key[:30]!r}... has an id of over {LONGEST_KEY} bytes. Shorten it.")


def check_key(key: Any) -> None:
    if not is_storable(key):
        raise InputError(f"Neo4j cannot store the node id {key!r}. Give the nodes text or 64-bit integer ids.")


def is_storable(key: Any) -> bool:
    if type(key) is tuple:
        return len(set(map(type, key))) == 1 and not isinstance(key[0], tuple) and all(map(is_storable, key))
    if isinstance(key, int | float):
        return key == key and (isinstance(key, float) or -(2**63) <= key < 2**63)
    return isinstance(key, _STORED)
