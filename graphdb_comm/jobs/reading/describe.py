"""`describe`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.reading.stored_result import stored_result
from graphdb_comm.jobs.titling import describe_and_store
from graphdb_comm.results.communities import Level


def describe(
    analysis: NamedAnalysis,
    level: Level | Literal["all"],
    by: str | Iterable[str] | None,
    tenant: Any,
    write: bool,
    wait: Wait,
) -> pd.DataFrame:
    if write:
        return describe_and_store(analysis, level, by, tenant, wait)
    return stored_result(analysis, tenant).describe(level=level, by=by)
