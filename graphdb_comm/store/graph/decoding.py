"""From the lists that statements return to arrays."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import HEAVIEST, Nodes, OddWeights
from graphdb_comm.core.tenants import tenant_of
from graphdb_comm.errors import InputError

# Stands for a missing weight, since a list cannot hold null. No real weight is this number.
MISSING = -1.2345678901234567e-300
TEXT, NEGATIVE = "text", "negative"  # faults that have a remedy of their own


def decode_nodes(record: Any) -> Nodes:
    """From the lists of parts/node_columns."""
    ids, keys, count = record["ids"], record["names"], len(record["ids"])
    is_keyless, serials = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    if not set(map(type, keys)) <= {int, str}:
        for at, key in enumerate(keys):
            if type(key) is dict and "serial" in key:
                serial = key["serial"]
                is_keyless[at], serials[at] = True, serial if type(serial) is int and serial > 0 else 0
            keys[at] = ids[at] if is_keyless[at] else hashable(key)
    holds, (known, tenants) = (
        np.array(record["holds"], np.int64),
        (decode_values(record[it], count) for it in ("known", "tenants")),
    )
    return Nodes(ElementIds.plain(ids), name_array(keys), is_keyless, serials, holds, known, tenants)


def decode_values(wrapped: list[list[Any]], count: int) -> np.ndarray:
    """Each node's tenant or known label, from a list of its values. NaN counts as none."""
    if not wrapped:
        return np.full(count, None)
    if len(wrapped[0]) == 1:
        return np.fromiter((hashable(it) if it == it else None for (it,) in wrapped), object)
    return np.fromiter((tenant_of([hashable(it) if it == it else None for it in own]) for own in wrapped), object)


def hashable(value: Any) -> Any:
    """A property's value in a form that can be a key of a dict."""
    if type(value) is list:
        return tuple(map(hashable, value))
    # Driver 5 gets a map for a type that it does not know, and driver 6 an UnsupportedType.
    if (type(value) is dict and "originalType" in value) or type(value).__name__ == "UnsupportedType":
        kind = value["originalType"] if type(value) is dict else value.name
        raise InputError(
            f"A key, tenant or known member has the type {kind}, which the installed Neo4j driver cannot read. "
            "Upgrade it: pip install 'neo4j>=6.2'"
        )
    return bytes(value) if type(value) is bytearray else value


def decode_weights(
    values: list[Any], kept: np.ndarray, link_at: Callable[[int], str], *, signed: bool = False
) -> tuple[np.ndarray, OddWeights]:
    """The weights of the kept rows. `link_at` describes a row."""
    if not values:  # no row has one
        return np.ones(count := int(kept.sum())), OddWeights(count)
    numbers = values
    if not set(map(type, values)) <= {int, float}:
        numbers = [value if type(value) in (int, float) else np.nan for value in values]
    weights = np.fromiter(numbers, np.float64, len(numbers))
    missing = weights == MISSING
    weights[missing] = 1.0
    bad, example, fault = np.flatnonzero(kept & ~(((weights >= 0) | signed) & (np.abs(weights) <= HEAVIEST))), "", ""
    if len(bad):
        fault = _fault_of(values[bad[0]], weights[bad[0]])
        example = f"{link_at(bad[0])} has the weight {repr(values[bad[0]])[:60]}, which is {fault}."
        weights[bad] = 0.0
    return weights[kept], OddWeights(int((missing & kept).sum()), len(bad), example, fault)


def _fault_of(value: Any, weight: float) -> str:
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", value, re.ASCII):
        return TEXT
    return "not a number" if weight != weight else "too large" if abs(weight) > HEAVIEST else NEGATIVE


def describe_link(one: Any, other: Any) -> str:
    shown = [repr(name.item() if isinstance(name, np.generic) else name) for name in (one, other)]
    return f"The relationship between {shown[0]} and {shown[1]}"
