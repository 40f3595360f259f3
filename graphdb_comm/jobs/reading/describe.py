"""`describe`, and storing its titles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.reading.stored_result import stored_result
from graphdb_comm.results.communities import Level
from graphdb_comm.store.analysis.titles import write_titles


def describe(
    analysis: NamedAnalysis,
    level: Level | Literal["all"],
    by: str | Iterable[str] | None,
    tenant: Any,
    write: bool,
    wait: Wait,
) -> pd.DataFrame:
    if write and analysis.finished().lean:
        raise InputError(
            "A lean analysis has no summaries to store titles on. Leave out --write, or run detect with --no-lean."
        )
    frame = stored_result(analysis, tenant).describe(level=level, by=by)
    if write:
        with analysis.leased(wait) as (state, lease):
            assert lease
            titles = list(zip(frame["community"].tolist(), frame["title"].tolist(), strict=True))
            write_titles(analysis.scope(analysis.existing(state)), lease, titles)
    return frame
