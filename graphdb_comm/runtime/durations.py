"""Lengths of time as people type them."""

from __future__ import annotations

import re
from datetime import timedelta

from graphdb_comm.errors import InputError

_UNITS = {
    "ms millisecond milliseconds": 0.001,
    "s sec secs second seconds": 1,
    "m min mins minute minutes": 60,
    "h hr hour hours": 3600,
    "d day days": 86400,
    "w week weeks": 604800,
}
_SECONDS = {unit: seconds for units, seconds in _UNITS.items() for unit in units.split()}
_LONGEST = 1e18


def seconds_in(duration: str | float | timedelta, option: str, *, zero: bool = False) -> float:
    """A plain number is seconds."""
    given = duration.total_seconds() if isinstance(duration, timedelta) else duration
    text = f"{given:.20f}" if isinstance(given, float) else str(given)  # never with an exponent
    match = re.fullmatch(r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*([A-Za-z]*)\s*", text)
    # A capital M may well mean months.
    if match and match[2] != "M" and (unit := _SECONDS.get(match[2].lower() or "s")):
        seconds = float(match[1]) * unit
        if (seconds > 0 or zero) and seconds < _LONGEST:
            return seconds
    raise InputError(f"{option} cannot be {duration!r}. Give a length of time such as 30s, 5m, 12h, 7d or 2w.")
