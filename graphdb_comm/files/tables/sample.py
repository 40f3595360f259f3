"""The first rows of a table, from which its layout is worked out."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from statistics import mode
from typing import Any, NamedTuple

from graphdb_comm.files.tables.table import Table

SAMPLE_ROWS = 200
TITLE_ROWS = 30
NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,:/ +TZ-]*([eE][-+]?\d+)?")  # numbers and dates
COMMENT = re.compile(r"\s*([#%](\s|$)|[#%]{2})")  # beyond doubt, unlike #python
OR_LINKS = "or --format edgelist if each line is one link"

Lines = list[tuple[int, str]]


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


@dataclass
class RawRows:
    """The rows of a file that hold anything, titles too, before it is known what they mean."""

    name: str
    unit: str
    notes: list[str]
    sample: list[Row]
    every: Callable[[], Iterator[Row]]
    table: Callable[[], Table]  # the same, read as columns
    delimiter: str | None = None
    comment: str = ""  # the last one above the rows
    has_columns: bool = False  # as a DataFrame does, so that a row is no list of any length
    own_ids: Callable[[], dict[str, Any]] | None = None  # a DataFrame's labels, by their text

    def where(self, row: Row) -> str:
        return f"{self.name}, {self.unit} {row.number}"


def head_lines(text: bytes) -> Lines:
    """The first lines that hold anything, and their numbers."""
    lines, plain = [], 0
    for number, raw in enumerate(io.BytesIO(text), 1):
        if not raw.isspace() and not COMMENT.match(line := raw.decode().rstrip("\n")):
            lines.append((number, line))
            plain += not is_marked(line)
            if plain == SAMPLE_ROWS or len(lines) == 20 * SAMPLE_ROWS:
                break
    return lines


def is_marked(line: str) -> bool:
    return line.lstrip(" ").startswith(("#", "%"))


def offset_of(text: bytes, line: int) -> int:
    return sum(map(len, islice(io.BytesIO(text), line - 1)))


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def rows_of(lines: Lines, delimiter: str) -> list[Row]:
    return [Row(number, cells_of(line, delimiter)) for number, line in lines]


def commonest(counts: Iterable[int]) -> int:
    """The later one wins a tie, since titles come first."""
    return mode(list(counts)[::-1] or [0])


class Guess(NamedTuple):
    """What the rows say about their layout."""

    layout: str  # one of LAYOUTS
    doubt: str = ""  # if there is any, the other readings and the flags that choose among them
