"""Timing things side by side."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Mapping


def timed(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    started = clock()
    work()
    return clock() - started


def medians(trials: Mapping[str, Callable[[], float]], repeats: int, warm_ups: int = 1) -> dict[str, float]:
    """Each trial returns its own seconds. They take turns, so that a slow spell of the machine hits all alike."""
    rounds = [{name: trial() for name, trial in trials.items()} for _ in range(warm_ups + repeats)][warm_ups:]
    return {name: statistics.median(round[name] for round in rounds) for name in trials}
