"""Earlier versions: which are kept, and which one a time means."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.errors import InputError
from graphdb_comm.model.placements import Superseded
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.versions import read_times, read_versions
from graphdb_comm.store.graph.scope import Scope

Moment = int | str | date | timedelta


def version_or_time(given: Any, option: str) -> int | pd.Timestamp:
    """Text with no time zone is in UTC, as times are printed. A datetime with none is local, as in Python."""
    given = given.to_native() if hasattr(given, "to_native") else given.strip() if isinstance(given, str) else given
    if (isinstance(given, Integral) and not isinstance(given, bool)) or re.fullmatch(r"\d{1,18}", str(given), re.ASCII):
        return int(given)
    try:
        if isinstance(given, timedelta) or (isinstance(given, str) and re.fullmatch(r"[\d.]+\s*[a-z]+", given)):
            return pd.Timestamp(datetime.now(UTC) - timedelta(seconds=seconds_in(given, option, zero=True)))
        if type(given) is datetime:
            return pd.Timestamp(given.astimezone())
        is_text = isinstance(given, str) and re.match(r"\d{4}-\d\d-\d\d", given)
        if (is_text or isinstance(given, date | np.datetime64)) and (time := pd.Timestamp(given)) is not pd.NaT:
            return time if time.tzinfo else time.tz_localize(UTC)
    except (ValueError, OverflowError):
        pass
    raise InputError(
        f"{option} is a version such as 3, a time such as 2024-12-31T18:00Z or an age such as 7d, not {given!r}."
    )


class Past:
    def __init__(self, scope: Scope, state: AnalysisState) -> None:
        self._scope, self._state = scope, state

    @cached_property
    def times(self) -> dict[int, int]:
        """By version, in milliseconds."""
        return read_times(self._scope, self._state)

    @cached_property
    def oldest(self) -> int:
        version = self._state.version
        while version > self._state.totals.history_from and version in self.times:
            version -= 1
        return version

    def version(self, given: Any, option: str, *, may_precede: bool = False) -> int:
        """A time means the last version up to then. If it `may_precede` the first, it means that."""
        moment, state = version_or_time(given, option), self._state
        if isinstance(moment, int):
            version = moment
        else:
            times = {state.version: state.milliseconds} | self.times
            version = max((it for it, at in times.items() if at <= round(moment.timestamp() * 1e6) // 1000), default=0)
        if may_precede:
            version = min(max(version, 1), state.version)
        if version > state.version:
            raise InputError(f"The analysis {state.name!r} has no version {version}. Its latest is {state.version}.")
        if version < state.version and version < self.oldest:
            raise self._too_old(given, self.oldest)
        return version

    def after(self, version: int) -> dict[int, Superseded]:
        found = read_versions(self._scope, self._state, version) if version < self._state.version else {}
        if lacking := set(range(version + 1, self._state.version + 1)) - found.keys():
            raise self._too_old(version, max(lacking))
        return found

    def _too_old(self, given: Any, oldest: int) -> InputError:
        dated = min((it for it in self.times if it >= oldest), default=None)
        time = "" if dated is None else pd.Timestamp(self.times[dated], unit="ms", tz=UTC).isoformat()
        by_time = f" By time, that is from {time}." * bool(time)
        return InputError(
            f"The history of {self._state.name!r} does not reach back to {given}. The oldest version that it has is "
            f"{oldest}.{by_time} To keep more from now on, run detect with a higher --keep-versions."
        )
