"""From the lists that statements return to arrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import HEAVIEST, Nodes, OddWeights

# Stands for a missing weight, since a list cannot hold null. No real weight is negative.
MISSING = -1.2345678901234567e-300


def decode_nodes(record: Any) -> Nodes:
    """From the lists of parts/node_columns."""
    ids, keys, count = record["ids"], record["names"], len(record["ids"])
    is_keyless, serials = np.zeros(count, np.bool_), np.zeros(count, np.int64)
    if not set(map(type, keys)) <= {int, str}:
        for at, key in enumerate(keys):
            if type(key) is dict:
                serial = key["serial"]
                is_keyless[at], serials[at] = True, serial if type(serial) is int and serial > 0 else 0
            keys[at] = ids[at] if is_keyless[at] else hashable(key)
    known = np.full(count, None)
    if record["known"]:
        known = np.fromiter((hashable(label) if label == label else None for (label,) in record["known"]), object)
    return Nodes(
        ElementIds.plain(ids), name_array(keys), is_keyless, serials, np.array(record["holds"], np.int64), known
    )


def hashable(value: Any) -> Any:
    return tuple(value) if type(value) is list else bytes(value) if type(value) is bytearray else value


def decode_weights(values: list[Any], kept: np.ndarray, link_at: Callable[[int], str]) -> tuple[np.ndarray, OddWeights]:
    """The weights of the kept rows. `link_at` describes a row."""
    if not values:  # no row has one
        return np.ones(count := int(kept.sum())), OddWeights(count)
    numbers = values
    if not set(map(type, values)) <= {int, float}:
        numbers = [value if type(value) in (int, float) else np.nan for value in values]
    weights = np.fromiter(numbers, np.float64, len(numbers))
    missing = weights == MISSING
    weights[missing] = 1.0
    bad, example = np.flatnonzero(kept & ~((weights >= 0) & (weights <= HEAVIEST))), ""
    if len(bad):
        fault = "negative" if weights[bad[0]] < 0 else "too large" if weights[bad[0]] > 0 else "not a number"
        example = f"{link_at(bad[0])} has the weight {repr(values[bad[0]])[:60]}, which is {fault}."
        weights[bad] = 0.0
    return weights[kept], OddWeights(int((missing & kept).sum()), len(bad), example)


def describe_link(one: Any, other: Any) -> str:
    shown = [repr(name.item() if isinstance(name, np.generic) else name) for name in (one, other)]
    return f"The relationship between {shown[0]} and {shown[1]}"
