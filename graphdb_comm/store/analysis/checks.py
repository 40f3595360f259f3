"""When a sync last found nothing to do. That is kept outside the database, where writing it would be news."""

from __future__ import annotations

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.connection import Connection


class Check(NamedTuple):
    state: str  # which state of the analysis it was about
    last_commit: str | None  # from before it began
    at: datetime
    scanned_at: datetime | None


class Checks:
    """In memory, and in a file for the next process. Losing either costs only a scan."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._known: dict[str, Check] = {}

    def last(self, state: AnalysisState) -> Check | None:
        checks = [self._known.get(state.name)]
        with suppress(OSError, ValueError, TypeError):
            about, commit, at, scanned_at = json.loads(self._file(state.name).read_bytes())
            checks.append(
                Check(about, commit, datetime.fromisoformat(at), scanned_at and datetime.fromisoformat(scanned_at))
            )
        return max(
            (check for check in checks if check and check.state == state.identity),
            key=lambda check: check.at,
            default=None,
        )

    def keep(self, name: str, check: Check) -> None:
        self._known[name], file = check, self._file(name)
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(check, default=datetime.isoformat))

    def _file(self, name: str) -> Path:
        return self._connection.local_file("checks", name).with_suffix(".json")
