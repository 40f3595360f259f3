"""Named arrays as bytes: a line of JSON that lists them, and then their plain little-endian values."""

from __future__ import annotations

import json
import uuid
from typing import Any

import neo4j.spatial
import neo4j.time
import numpy as np
import pytz

from graphdb_comm.model.saving import Arrays

_WORTH_SHRINKING = 256  # values
_TIMES: dict[str, Any] = {name: getattr(neo4j.time, name) for name in ("Date", "Time", "DateTime")}

Packed = list[memoryview]  # of bytes, one after another


def pack(arrays: Arrays) -> Packed:
    """It empties `arrays` as it goes, and joins nothing, since they can be as large as the graph."""
    listing, parts = [], []
    while arrays:
        name, values = arrays.popitem()
        kind, lengths = values.dtype.str, np.zeros(0, np.int8)
        if len(values) >= _WORTH_SHRINKING:
            is_last = np.append(values[1:] != values[:-1], True)
            if 4 * np.count_nonzero(is_last) < len(values):  # runs of one value
                values, lengths = values[is_last], _narrowest(np.diff(np.flatnonzero(is_last), prepend=-1))
            values = _narrowest(values)
        stored = values.dtype.newbyteorder("<")
        if values.dtype == object:
            items = values.tolist()
            items = items if set(map(type, items)) <= {str, int, type(None)} else list(map(as_json, items))
            values = np.frombuffer(json.dumps(items, ensure_ascii=False).encode(errors="surrogatepass"), np.uint8)
        listing.append([name, kind, stored.str, values.nbytes, lengths.dtype.str, lengths.nbytes])
        parts += [np.ascontiguousarray(values, None if stored.hasobject else stored), lengths]
    return [memoryview(json.dumps(listing).encode() + b"\n"), *(part.view(np.uint8).data for part in parts)]


def unpack(data: bytes) -> Arrays:
    arrays, view, at = {}, memoryview(data), data.index(b"\n") + 1
    for name, kind, stored, size, length_kind, length_size in json.loads(data[:at]):
        if stored == "|O":
            items = json.loads(data[at : at + size].decode(errors="surrogatepass"))
            is_plain = not set(map(type, items)) & {list, dict}
            values = np.fromiter(items if is_plain else map(from_json, items), object, len(items))
        else:
            values = np.frombuffer(view[at : at + size], stored).astype(np.dtype(kind).newbyteorder("="))
        at += size + length_size
        arrays[name] = (
            np.repeat(values, np.frombuffer(view[at - length_size : at], length_kind)) if length_size else values
        )
    return arrays


def _narrowest(values: np.ndarray) -> np.ndarray:
    """In the smallest type that holds them exactly."""
    if values.dtype.kind in "if":
        low, high = values.min(), values.max()
        for kind in ("<i1", "<i2", "<i4", "<f4")[: 3 + (values.dtype.kind == "f")]:
            limit = 2.0**127 if kind == "<f4" else 2 ** (8 * int(kind[-1]) - 1)
            fits = -limit <= low and high < limit and np.array_equal(values[:64].astype(kind), values[:64])
            if fits and np.array_equal(narrow := values.astype(kind, copy=False), values):
                return narrow
    return values


def as_json(value: Any) -> Any:
    """For the types that a key, a label or a stamp can have."""
    if isinstance(value, neo4j.time.Duration):
        return {"Duration": [value.months, value.days, value.seconds, value.nanoseconds]}
    if isinstance(value, neo4j.spatial.Point):
        return {"Point": [value.srid, *value]}
    if isinstance(value, tuple | list):
        return list(map(as_json, value))
    if isinstance(value, bytes):
        return {"bytes": [value.hex()]}
    if isinstance(value, uuid.UUID):
        return {"UUID": [value.hex]}
    if type(value).__name__ in _TIMES:
        return {type(value).__name__: [value.iso_format(), getattr(getattr(value, "tzinfo", None), "zone", None)]}
    return value


def from_json(value: Any) -> Any:
    if type(value) is not dict:
        return tuple(map(from_json, value)) if type(value) is list else value
    ((kind, (first, *rest)),) = value.items()
    if kind == "Duration":
        return neo4j.time.Duration(months=first, days=rest[0], seconds=rest[1], nanoseconds=rest[2])
    if kind == "Point":
        return (neo4j.spatial.WGS84Point if first in (4326, 4979) else neo4j.spatial.CartesianPoint)(rest)
    if kind == "bytes":
        return bytes.fromhex(first)
    if kind == "UUID":
        return uuid.UUID(first)
    time = _TIMES[kind].from_iso_format(first)
    return time.astimezone(pytz.timezone(rest[0])) if kind == "DateTime" and rest[0] else time
