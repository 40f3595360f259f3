"""The graphs that the benchmark runs on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.generator import generate
from tests.shared_data import DATA

MAIN = "lfr-1M"
_FILES = {
    MAIN: "lfr/n100000_g10",
    "dblp": "real/com_dblp",
    "github": "labelled/github_devs",
    "facebook": "real/ego_facebook",
}
_GENERATED = {"generated-100k": 100_000, "generated-1M": 1_000_000, "generated-10M": 10_000_000}
COMPARED = [MAIN, "dblp", "github"]  # every operation is set beside its peer on these
SCORED = [*COMPARED, "facebook"]
HUGE = ["star-1M", "generated-10M"]  # a full run on these is timed once
TENFOLD = "generated-1M", "generated-10M"  # they show how costs grow
NAMES = [*_FILES, "star-1M", *_GENERATED]


class Dataset(NamedTuple):
    edges: pd.DataFrame
    truth: pd.DataFrame | None


def dataset(name: str) -> Dataset | None:
    """None where it is a file that GRAPHDB_COMM_DATA does not hold."""
    if name in _GENERATED:
        return Dataset(*generate(_GENERATED[name]))
    if name == "star-1M":
        return Dataset(pd.DataFrame({"source": 0, "target": np.arange(1, 1_000_001)}), None)
    paths = [next(DATA.glob(f"{_FILES[name]}{part}.csv*"), None) for part in ("", ".truth")]
    return Dataset(*map(pd.read_csv, paths)) if all(paths) else None


def shopping_trips() -> pd.DataFrame | None:
    path = next(DATA.glob("labelled/walmart_trips.csv*"), None)
    return path and pd.read_csv(path)
