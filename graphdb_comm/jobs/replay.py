"""Cutting a history of timed links into batches of changes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.changes.pair_links import SeveralRelationships
from graphdb_comm.core.changes import Change
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.apply import check_on_graph
from graphdb_comm.jobs.named_analysis import NamedAnalysis


class Step(NamedTuple):
    until: float  # it holds the events before this time
    arrived: int
    expired: int
    changes: list[Change]


def check_pairs(analysis: NamedAnalysis, events: pd.DataFrame, tenant: Any) -> None:
    """Refuse, before the first step goes in, to add to the weight of a pair that has several relationships."""
    pairs = events[events["weight"] != 0].drop_duplicates(["source", "target"])
    ends = zip(pairs["source"].tolist(), pairs["target"].tolist(), strict=True)
    try:
        check_on_graph(analysis, [Change("add", source, target, 0.5, "an event") for source, target in ends], tenant)
    except SeveralRelationships as error:
        raise InputError(
            f"The pair {error.source!r} - {error.target!r} has several relationships, and replay would overwrite their "
            "weights. Give its events to apply with the op append, or first replace the relationships by one: "
            "delete the link (weight 0) and then set its weight."
        ) from None


def steps(events: pd.DataFrame, every: float, window: float | None, *, weighted: bool) -> Iterator[Step]:
    """Each event adds its weight to its link until it leaves the window. Steps with no change are left out."""
    times = events["time"].to_numpy()
    if not len(times):
        return
    sources, targets, weights = (events[name].tolist() for name in ("source", "target", "weight"))
    arrival = np.floor((times - times[0]) / every)
    expiry = np.floor((times - times[0] + window) / every) if window else np.full(len(times), np.inf)
    active: Counter[frozenset[Any]] = Counter()
    for step in np.unique(np.concatenate([arrival, expiry[expiry <= arrival[-1]]])):
        arrived, expired = (range(*np.searchsorted(steps_of, [step, step + 1])) for steps_of in (arrival, expiry))
        net: dict[frozenset[Any], list[Any]] = {}
        for sign, rows in ((1, arrived), (-1, expired)):
            for row in rows:
                if arrival[row] != expiry[row]:
                    pair = frozenset((sources[row], targets[row]))
                    net.setdefault(pair, [sources[row], targets[row], 0.0])[2] += sign * weights[row]
                    active[pair] += sign
        where = f"step {int(step) + 1}"
        changes = [
            Change("add", source, target, weight, where)
            if weighted
            else Change("set", source, target, float(active[pair] > 0), where)
            for pair, (source, target, weight) in net.items()
        ]
        yield Step(float(times[0] + (step + 1) * every), len(arrived), len(expired), changes)
