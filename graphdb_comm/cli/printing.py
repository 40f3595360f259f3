"""Results as text for people."""

import re
from collections import Counter
from datetime import UTC, datetime
from itertools import compress
from typing import TYPE_CHECKING, Any

from graphdb_comm.cli.app import Output
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    import pandas as pd

    from graphdb_comm import Update

_MOVES_SHOWN = 20


def cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        size = abs(value)
        return format(value, ",.0f" if 1000 <= size < 1e12 else ".3f" if 0.001 <= size < 1000 or not size else ".3g")
    if isinstance(value, list):
        return ", ".join(map(cell, value)) or "-"
    # A node's name must not steer the terminal.
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(value))


def _shown(name: str, value: Any) -> str:
    is_time = value is not None and (name == "at" or name.endswith("_at")) and name != "changed_at"
    return f"{datetime.fromisoformat(value).astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC" if is_time else cell(value)


def _by_caption(row: dict[str, Any]) -> dict[str, Any]:
    """The caption comes first, and takes the place of an element id."""
    if "caption" not in row or "node" not in row:
        return row
    rest = {name: value for name, value in row.items() if name not in ("node", "caption")}
    is_element_id = isinstance(row["node"], str) and re.fullmatch(r"\d+:[0-9a-f-]{36}:\d+", row["node"])
    key = "" if is_element_id else f" ({row['node']})"
    return {"node": row["node"] if row["caption"] is None else f"{row['caption']}{key}", **rest}


def table(rows: list[dict[str, Any]], limit: int | None = None) -> str:
    from rich.cells import cell_len

    shown = [_by_caption(row) for row in rows[:limit]]
    columns = []
    for name in shown[0] if shown else ():
        cells = [name, *(_shown(name, row[name]) for row in shown)]
        width, is_number = max(map(cell_len, cells)), all(type(row[name]) in (int, float, type(None)) for row in shown)
        padding = [" " * (width - cell_len(text)) for text in cells]
        columns.append([pad + text if is_number else text + pad for pad, text in zip(padding, cells, strict=True)])
    lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    more = [f"... and {len(rows) - len(shown):,} more"] if len(shown) < len(rows) else []
    return "\n".join(lines + more) or "None."


def listing(name: str, frame: "pd.DataFrame", limit: int | None = None) -> Output:
    from graphdb_comm.results.frames import records

    rows = records(frame)
    return Output({name: rows[:limit], "count": len(rows)}, table(rows, limit))


def figures(values: dict[str, Any]) -> Output:
    width = max(map(len, values))
    return Output(values, "\n".join(f"{name:{width}}  {_shown(name, value)}" for name, value in values.items()))


def update_line(summary: dict[str, Any]) -> str:
    kinds = Counter(event["kind"] for event in summary["events"])
    events = ", ".join(f"{count} {kind}" for kind, count in sorted(kinds.items())) or "no events"
    moved = counted(summary["nodes_moved"], "node")
    done = f"{moved} would move" if summary["dry_run"] else f"{moved} moved, {summary['nodes_written']:,} written"
    return f"{done}; {events} ({summary['seconds']['total']:.2f} s)"


def described_update(update: "Update", opening: str = "") -> Output:
    from graphdb_comm.results.frames import records

    summary, moved = update.summary(), records(update.moved)
    parts = [opening + update_line(summary), *([table(moved, _MOVES_SHOWN)] if moved else [])]
    return Output(summary | {"moved": moved}, "\n\n".join(parts))


def level_table(levels: list[dict[str, Any]]) -> str:
    best = max(levels, key=lambda row: row["modularity"])
    marks = [", ".join(compress(["auto", "highest modularity"], [row["auto"], row is best])) for row in levels]
    rows = ({name: value for name, value in row.items() if name != "auto"} for row in levels)
    return table([row | {"": mark and f"<- {mark}"} for row, mark in zip(rows, marks, strict=True)])
