"""Timed links, for replay."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.link_table import check_one_kind
from graphdb_comm.files.link_rows import read_link_rows
from graphdb_comm.files.options import DEFAULTS, ReadOptions
from graphdb_comm.files.source import is_file
from graphdb_comm.files.tables.columns import link_roles, usual_column
from graphdb_comm.files.tables.table import Table, series_of, text_of
from graphdb_comm.files.tables.vocabulary import LINKS
from graphdb_comm.files.values.ids import keep_complete, table_ends, warn_of_odd_ids
from graphdb_comm.files.values.numbers import table_weights
from graphdb_comm.files.values.times import read_times


def read_events(data: Any, options: ReadOptions = DEFAULTS) -> tuple[pd.DataFrame, str]:
    """The columns source, target, weight and time (seconds), in order of time, and a line on how they were read."""
    if not isinstance(data, pd.DataFrame) and not is_file(data):
        raise InputError(
            f"Events cannot be read from this {type(data).__name__}. "
            "Pass a path or a DataFrame with the columns source, target and time."
        )
    table = read_link_rows(data, "events", LINKS, options)
    if options.time is None:
        _join_date_and_time(table)
    roles = link_roles(table, options, timed=True)
    assert roles.time is not None
    keep_complete(table, options, source=roles.source, target=roles.target, time=roles.time)
    check_one_kind(table, roles, options)
    names, sources, targets = table_ends(table, roles.source, roles.target)
    times = read_times(table, roles.time, options)
    weights, _ = table_weights(table, roles.weight, options)
    warn_of_odd_ids(table.name, names)
    order = np.argsort(times, kind="stable")
    columns = {
        "source": names[sources[order]],
        "target": names[targets[order]],
        "weight": np.ones(len(order)) if weights is None else weights[order],
        "time": times[order],
    }
    return pd.DataFrame(columns), table.description


def _join_date_and_time(table: Table) -> None:
    """Logs often give the day in one column and the time of day in the next."""
    date, time = (usual_column(table, [word], ()) for word in ("date", "time"))
    if date is None or time is None:
        return
    clocks = text_of(table.columns[time])
    if pc.all(pc.match_substring_regex(clocks, r"^\d\d?:\d\d")).as_py():
        days = pc.replace_substring(text_of(table.columns[date]), "T00:00:00", "")  # as a spreadsheet holds a day
        table.columns[time] = series_of(pc.binary_join_element_wise(days, clocks, " "))
        table.notes.append(f"time taken with the day in {table.title(date)}")
