"""From the lists that statements return to arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import HEAVIEST, Nodes, OddWeights, Placements

# Stands for a missing weight, since a list cannot hold null. No real weight is negative.
MISSING = -1.2345678901234567e-300

_NOTHING: tuple[Any, ...] = ()
_UNSEEN = (0.0, 0.0, 0.0)


def decode_nodes(rows: Sequence[Sequence[Any]], *, levels: bool = False) -> Nodes:
    """Rows of element id, key, keyless degree, extra, five properties of the analysis, and whether its `levels` fit."""
    element_ids, keys, degrees, extra, *stored = zip(*rows, strict=True) if rows else [()] * 10
    return Nodes(
        ElementIds.plain(element_ids),
        _names(element_ids, keys),
        np.array([-1 if degree is None else degree for degree in degrees], np.int64),
        np.fromiter(extra, object, len(rows)),
        _placements(levels, *stored),
    )


def decode_border(element_ids: Sequence[str], keys: Sequence[Any], salts: Sequence[Any], lists: Sequence[Any]) -> Nodes:
    """Nodes whose scores and fingerprints were not read. `lists` has their communities."""
    count = len(element_ids)
    held = [
        ids if type(salt) is float and type(ids) is list and ids and type(ids[0]) is int else _NOTHING
        for salt, ids in zip(salts, lists, strict=True)
    ]
    counts, ids = np.fromiter(map(len, held), np.int64, count), np.fromiter(chain.from_iterable(held), np.int64)
    damaged = np.zeros(count, np.bool_)
    damaged[[at for at in np.flatnonzero(counts == 0).tolist() if not salts[at] is lists[at] is None]] = True
    stored = Placements(counts, ids, np.zeros(len(ids)), _salts(salts), np.zeros((count, 4)), damaged)
    return decode_bare(element_ids, keys)._replace(stored=stored)


def decode_bare(element_ids: Sequence[str], keys: Sequence[Any]) -> Nodes:
    count, names = len(element_ids), _names(element_ids, keys)
    return Nodes(
        ElementIds.plain(element_ids), names, np.full(count, -1), np.full(count, None), Placements.empty(count)
    )


def _names(element_ids: Sequence[str], keys: Sequence[Any]) -> np.ndarray:
    return name_array(keys if set(map(type, keys)) <= {int, str} else list(map(name_of, element_ids, keys)))


def name_of(element_id: str, key: Any) -> Any:
    return element_id if key is None else tuple(key) if isinstance(key, list) else key


def _placements(needs_levels: bool, *columns: Sequence[Any]) -> Placements:
    if all(column.count(None) == len(column) for column in columns):
        return Placements.empty(len(columns[0]))
    ids, scores, seen, damaged = [], [], [], []
    for primary, its_ids, its_scores, salt, its_seen, levels_fit in zip(*columns, strict=True):
        # A list in Neo4j holds one type, so its first item speaks for all.
        if (
            type(salt) is float
            and type(its_ids) is type(its_scores) is type(its_seen) is list
            and len(its_ids) == len(its_scores) > 0
            and len(its_seen) in (3, 4)
            and type(its_ids[0]) is int
            and type(its_scores[0]) is type(its_seen[0]) is float
            and primary == its_ids[0]
        ):
            damaged.append(needs_levels and not levels_fit)
        else:
            damaged.append(not (primary is its_ids is its_scores is salt is its_seen is levels_fit is None))
            its_ids, its_scores, its_seen = _NOTHING, _NOTHING, _UNSEEN
        ids.append(its_ids)
        scores.append(its_scores)
        seen.append(its_seen if len(its_seen) == 4 else (*its_seen, 0.0))
    return Placements(
        np.fromiter(map(len, ids), np.int64, len(ids)),
        np.fromiter(chain.from_iterable(ids), np.int64),
        np.fromiter(chain.from_iterable(scores), np.float64),
        _salts(columns[3]),
        np.fromiter(chain.from_iterable(seen), np.float64).reshape(-1, 4),
        np.array(damaged, np.bool_),
    )


def _salts(values: Sequence[Any]) -> np.ndarray:
    if not set(map(type, values)) <= {float}:
        # A merge of two nodes can leave a list of their salts.
        firsts = (value[0] if type(value) is list and value else value for value in values)
        values = [salt if type(salt) is float else 0.0 for salt in firsts]
    salts = np.array(values, np.float64)
    return np.where((salts > 1) & (salts < 2), salts, 0.0)


def decode_weights(values: list[Any], kept: np.ndarray, link_at: Callable[[int], str]) -> tuple[np.ndarray, OddWeights]:
    """The weights of the kept rows. `link_at` describes a row."""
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
