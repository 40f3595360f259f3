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
from graphdb_comm.results.frames import event_frame
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.store.analysis.history import read_events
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
    """The history up to the version of a state. What later jobs have added is left out.

    So are the versions that only a watcher keeps from being pruned, whose event nodes have gone.
    """

    def __init__(self, scope: Scope, state: AnalysisState) -> None:
        self._scope, self._state = scope, state

    @cached_property
    def times(self) -> dict[int, int]:
        """By version, in milliseconds."""
        return {it: at for it, at in read_times(self._scope, self._state).items() if it > self._state.last_pruned}

    @cached_property
    def oldest(self) -> int:
        version = self._state.version
        while version > self._state.totals.history_from and version in self.times:
            version -= 1
        return version

    def at_least(self, moment: int | pd.Timestamp) -> int:
        """The version of that moment. For a time before all that are kept, it is the latest that is sure: 0 or 1."""
        if isinstance(moment, int):
            return moment
        state, milliseconds = self._state, round(moment.timestamp() * 1e6) // 1000
        times = {state.version: state.milliseconds} | self.times
        had_run = state.detected_at is not None and state.detected_at <= moment
        return max((version for version, at in times.items() if at <= milliseconds), default=int(had_run))

    def version(self, given: Any, option: str, *, may_precede: bool = False) -> int:
        """A time means the last version up to then. If it `may_precede` the first, it means that."""
        version, state = self.at_least(version_or_time(given, option)), self._state
        if may_precede:
            version = min(max(version, 1), state.version)
        if version > state.version:
            raise InputError(f"The analysis {state.name!r} has no version {version}. Its latest is {state.version}.")
        if version < state.version and version < self.oldest:
            raise self._too_old(given, self.oldest)
        return version

    def after(self, version: int) -> dict[int, Superseded]:
        found = self._read_after(version)
        if lacking := set(range(version + 1, self._state.version + 1)) - found.keys():
            raise self._too_old(version, max(lacking))
        return found

    def replaced_after(self, version: int) -> dict[int, Superseded] | None:
        """As `after`, but None where the history does not reach back so far."""
        if version < self._state.version and version < self.oldest:
            return None
        found = self._read_after(version)
        return found if len(found) >= self._state.version - version else None

    def events(self, since: int, level: int) -> pd.DataFrame:
        """Those that are kept, after a version."""
        rows = read_events(self._scope, max(since, self._state.last_pruned), level)
        return event_frame([row for row in rows if row[0] <= self._state.version])

    def require_events_since(self, given: Any) -> None:
        """Call it after reading them, since a job may prune some meanwhile."""
        state, oldest = self._state, Past(self._scope, self._state).oldest
        if oldest <= state.totals.history_from:  # the events may be older than the rest of the history
            oldest = min(oldest, max(state.version - state.keep_versions, 1))
        if max(self.at_least(version_or_time(given, "since")), 1) < oldest:
            raise self._too_old(given, oldest)

    def tenants_of_ids(self, since: int) -> dict[int, Any]:
        """By id, the tenant of each community that a node has left after a version. So it has all that have ended."""
        found: dict[int, Any] = {}
        for placements, _ in read_versions(self._scope, self._state, since).values():
            found |= placements.tenants_by_id()
        return found

    def _read_after(self, version: int) -> dict[int, Superseded]:
        return read_versions(self._scope, self._state, version) if version < self._state.version else {}

    def _too_old(self, given: Any, oldest: int) -> InputError:
        dated = min((it for it in self.times if it >= oldest), default=None)
        time = "" if dated is None else pd.Timestamp(self.times[dated], unit="ms", tz=UTC).isoformat()
        by_time = f" By time, that is from {time}." if time else ""
        return InputError(
            f"The history of {self._state.name!r} does not reach back to {given}. The oldest version that it has is "
            f"{oldest}.{by_time} To keep more from now on, run detect with a higher --keep-versions."
        )
