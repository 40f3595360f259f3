"""Times as people spell them, in seconds. A date with no zone is in UTC."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd

from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import Where, shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import Table, objects, text_of
from graphdb_comm.files.tables.vocabulary import word_of
from graphdb_comm.files.values.numbers import read_numbers

_DAY = 86_400
_EXCEL_1970 = 25_569
_UNITS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SHORT_DATE = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)\.?,?(.*)", re.ASCII)
_ANY_DATE = re.compile(r"\d+([-/.])\d+\1\d+|\d:\d\d|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d\d")
_ZONE_HOURS = {"UTC": 0, "GMT": 0, "Z": 0, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "EST": -5, "EDT": -4}
_ZONE_HOURS |= {"CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}


def looks_like_times(column: pd.Series, by_order: bool = True) -> bool:
    """Whether a column with no name is more likely to hold times than weights."""
    if column.dtype.kind == "M":
        return True
    texts = [text for text in text_of(column.iloc[:2000]).to_pylist() if text]
    if not texts or all(_ANY_DATE.search(text[:60]) and not re.fullmatch(r"\d+(\.\d{3})+", text) for text in texts):
        return bool(texts)
    values = pd.to_numeric(objects(texts), errors="coerce").to_numpy(np.float64)
    if not np.isfinite(values).all():
        return False
    low, high = values.min(), values.max()
    if any(low >= 3e8 * unit and high < 2.2e9 * unit for unit in _UNITS.values()):
        return True
    if (values != np.floor(values)).any():
        return False
    is_clock = by_order and len(set(texts)) >= 10 and high - low >= 500 and (np.diff(values) >= 0).all()
    are_years = len(values) > 2 and low >= 1900 and high <= 2100
    return bool(is_clock or are_years or (low >= 19000101 and high <= 21001231))


def read_times(table: Table, column: int, options: ReadOptions) -> np.ndarray:
    cells, form = table.columns[column], options.date_format
    if form is not None and "%" not in form and form not in (*_UNITS, *_ORDERS, "excel"):
        raise InputError(
            f"--date-format {shown(form)} is not known. "
            "Use dmy, mdy, ymd, seconds, milliseconds, excel or a pattern such as %d/%m/%Y."
        )
    if cells.dtype.kind == "M":
        seconds = _seconds(pd.to_datetime(cells, utc=True))
    elif cells.dtype.kind == "m":
        seconds = cells.dt.total_seconds().to_numpy(np.float64, na_value=np.nan)
    else:
        seconds = _spelled_times(table, column, options)
    if not np.isfinite(seconds).all():
        row = int(np.isfinite(seconds).argmin())
        text = text_of(cells.iloc[row : row + 1])[0].as_py()
        raise InputError(
            f"{table.where(row)}: {shown(text)} is not a time like the others. "
            "Correct it, or give the spelling with --date-format, such as '%d/%m/%Y %H:%M'."
        )
    return seconds


def _spelled_times(table: Table, column: int, options: ReadOptions) -> np.ndarray:
    cells, form = table.columns[column], options.date_format or ""
    if not len(cells):
        return np.zeros(0)
    readings = (read_numbers(cells.iloc[:100], table.where, [], point).values for point in ".,")
    if "%" not in form and any(np.isfinite(values).any() for values in readings):
        values = read_numbers(cells, table.where, table.notes, options.decimal, table.delimiter).values
        form = form if form in (*_UNITS, "excel") else _unit_of(table, column, values)
        if "%" not in form:
            table.notes.append("times as Excel days" if form == "excel" else f"times in {form}")
            return np.round((values - _EXCEL_1970) * _DAY, 3) if form == "excel" else values / _UNITS[form]
    encoded = text_of(cells).dictionary_encode().combine_chunks()
    codes, texts = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    if "%" in form:
        table.notes.append(f"dates as {form}")
        return _by_pattern(texts, form)[codes]
    return _dates(texts, form, lambda at: table.where(int(np.argmax(codes == at))), table.notes)[codes]


def _unit_of(table: Table, column: int, values: np.ndarray) -> str:
    """A unit or a pattern for times that are bare numbers."""
    values = values[np.isfinite(values)]
    if not len(values):
        return "seconds"
    low, high = values.min(), values.max()
    word = word_of(table.header[column]) if table.header else ""
    is_whole = (values == np.floor(values)).all()
    for pattern, scale in (("%Y%m%d", 1), ("%Y%m%d%H%M", 1e4), ("%Y%m%d%H%M%S", 1e6)):
        is_in_range = is_whole and low >= 19000101 * scale and high < 21010000 * scale
        if is_in_range and np.isfinite(_by_pattern([f"{value:.0f}" for value in np.unique(values)], pattern)).all():
            return pattern
    if word == "year" and is_whole and low >= 1000 and high <= 9999:
        return "%Y"
    if low >= _EXCEL_1970 and high < 60_000 and (not is_whole or "dat" in word):
        raise InputError(
            f"{table.where(0)}: the time {values[0]:g} could be a spreadsheet's day number. "
            "Pass --date-format excel or --date-format seconds."
        )
    # In seconds, 1e11 is past the year 5000.
    return next((unit for unit, scale in _UNITS.items() if high < 1e11 * scale), "nanoseconds")


def _seconds(stamps: pd.Series) -> np.ndarray:
    micros = stamps.dt.tz_localize(None).to_numpy("datetime64[us]", na_value=np.datetime64("NaT"))
    return np.where(np.isnat(micros), np.nan, micros.astype(np.int64) / 1e6)


def _by_pattern(texts: list[str], pattern: str) -> np.ndarray:
    try:
        return _seconds(pd.to_datetime(pd.Series(texts, dtype=object), format=pattern, utc=True, errors="coerce"))
    except (ValueError, re.error) as error:
        raise InputError(f"--date-format {shown(pattern)} is not a pattern. Write it like '%d/%m/%Y %H:%M'.") from error


def _dates(texts: list[str], order: str, where: Where, notes: list[str]) -> np.ndarray:
    short = {at: found for at, text in enumerate(texts) if (found := _SHORT_DATE.fullmatch(text))}
    if short:
        order = order if order in _ORDERS else _order_of(short, where)
        texts = [_year_first(short[at], order) if at in short else text for at, text in enumerate(texts)]
    notes.append(f"dates with the {_ORDERS[order]}" if short else "times as dates")
    # pandas would take "now" and "today" for times, and a bare number for a year.
    seconds = _by_pattern([text if re.match(r"\d{4}[-/]|\d{8}T", text) else "" for text in texts], "ISO8601")
    for at in np.flatnonzero(np.isnan(seconds)).tolist():
        seconds[at] = _worded_date(texts[at])
        if np.isnan(seconds[at]):
            break
    return seconds


def _order_of(short: dict[int, re.Match[str]], where: Where) -> str:
    first = next(iter(short))
    if short[first][2] == "-" and len(short[first][4]) == 2:
        raise InputError(
            f"{where(first)}: in {shown(short[first][0])} it is unclear which number is the year. "
            "Pass --date-format dmy, mdy or ymd."
        )
    for found in short.values():
        if max(int(found[1]), int(found[3])) > 12:
            return "dmy" if int(found[1]) > 12 else "mdy"
    for at, found in short.items():
        if int(found[1]) != int(found[3]):
            raise InputError(
                f"{where(at)}: {shown(found[0])} could have the day or the month first. "
                "Pass --date-format dmy or --date-format mdy."
            )
    return "dmy"


def _year_first(found: re.Match[str], order: str) -> str:
    part = dict(zip(order, map(int, found.group(1, 3, 4)), strict=True))
    if not 1 <= part["m"] <= 12:
        return ""  # dateutil would swap it with the day
    year = part["y"] if part["y"] >= 100 else part["y"] + (2000 if part["y"] < 69 else 1900)
    return f"{year:04}-{part['m']:02}-{part['d']:02}{found[5]}"


def _worded_date(text: str) -> float:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> timezone:
        return timezone(timedelta(seconds=3600 * _ZONE_HOURS[name] if name and offset is None else offset or 0))

    if len(text) > 100:
        return np.nan
    text = re.sub(r"(\d+)[年년] ?(\d+)[月월] ?(\d+)[日일]", r"\1-\2-\3 ", text)
    text = re.sub(r"(GMT|UTC)(?=[-+]\d)| \([\w ]+\)$", "", text)  # dateutil reads GMT+1 as an hour behind
    if not re.search(r"^\d{4}\D+(0?\d|1[0-2])\D|[A-Za-z]{3}", text):
        return np.nan
    try:
        # dateutil fills in what is missing. Two defaults show whether it had to.
        one, other = (
            parser.parse(text, default=datetime(year, month, 1, tzinfo=UTC), tzinfos=zone)
            for year, month in ((2000, 1), (2004, 3))
        )
        return one.timestamp() if one == other else np.nan
    except (ValueError, ArithmeticError, KeyError):
        return np.nan
