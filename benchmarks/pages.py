"""Putting tables into RESULTS.md, between their markers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGE = Path(__file__).with_name("RESULTS.md")

Rows = Iterator[list[object]]  # the first is the header


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def markdown(rows: Rows) -> str:
    header, *body = ([f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *body])


def fill(page: Path, tables: Mapping[str, Rows]) -> None:
    content = page.read_text(encoding="utf-8")
    for name, rows in tables.items():
        place = re.search(f"<!-- table: {name} -->\n(.*?)<!-- end -->", content, re.DOTALL)
        if place is None:
            raise SystemExit(f"{page} has no markers for the table {name}.")
        text = markdown(rows)
        print(text, flush=True)
        content = content[: place.start(1)] + text + content[place.end(1) :]
    page.write_text(content, encoding="utf-8")
