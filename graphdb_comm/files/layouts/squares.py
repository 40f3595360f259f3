"""Finding a square of numbers among a file's rows, and the names beside and above it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from graphdb_comm.files.tables.sample import TITLE_ROWS, Row
from graphdb_comm.files.tables.vocabulary import LINKS_OR_NODES

NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’ \xa0\u202f]*([eE][-+]?\d+)?|(?i:true|false|-?inf)")
NO_LINK = re.compile(r"[-+]?(0+([.,]0*)?|[.,]0+)([eE][-+]?\d+)?|(?i:false|nan?|n/a|null|none|[-–.]?)")
_ONE = re.compile(r"1([.,]0*)?([eE][-+]?0+)?|(?i:true)")


class Block(NamedTuple):
    """The cells of a matrix, and its names where it has them."""

    rows: list[Row]  # all of one length, without their names
    row_names: list[str] | None
    column_names: list[str] | None
    corner: str = ""
    titles: int = 0

    @property
    def values(self) -> set[str]:
        return set(chain.from_iterable(row.cells for row in self.rows))

    @property
    def has_same_names(self) -> bool:
        return self.row_names is not None and set(self.row_names) == set(self.column_names or ())

    @property
    def is_hollow(self) -> bool:
        return all(NO_LINK.fullmatch(row.cells[at]) for at, row in enumerate(self.rows))

    @property
    def is_symmetric(self) -> bool:
        columns = zip(*(row.cells for row in self.rows), strict=True)
        return all(row.cells == list(column) for row, column in zip(self.rows, columns, strict=True))


def is_value(cell: str) -> bool:
    return bool(NO_LINK.fullmatch(cell) or NUMBER.fullmatch(cell))


def are_binary(values: set[str]) -> bool:
    return all(NO_LINK.fullmatch(value) or _ONE.fullmatch(value) for value in values)


def without_margins(rows: list[Row]) -> list[Row]:
    """Without the empty cells at the end of each row, or the empty columns before all of them."""
    filled = [[at for at, cell in enumerate(row.cells) if cell] for row in rows if not all(row.cells)]
    if not filled:
        return rows
    margin = min(places[0] for places in filled) if len(filled) == len(rows) else 0
    ends = iter(filled)
    return [row if all(row.cells) else Row(row.number, row.cells[margin : next(ends)[-1] + 1]) for row in rows]


def block_of(rows: list[Row], width: int, named: bool, header: list[str] | None, titles: int) -> Block:
    body = [Row(row.number, row.cells[named:] + [""] * (width + named - len(row.cells))) for row in rows]
    corner = header[0] if header and len(header) > width else ""
    return Block(body, [row.cells[0] for row in rows] if named else None, header and header[-width:], corner, titles)


def squares_in(rows: list[Row], comment: list[str]) -> Iterator[Block]:
    """Each way to take the last rows as a square, with no more than a header and titles above it."""
    for start in range(min(TITLE_ROWS + 2, len(rows))):
        body, size = rows[start:], len(rows) - start
        lengths = {len(row.cells) for row in body}
        above = rows[start - 1].cells if start else comment
        for named in (True, False):
            if max(lengths) > size + named or (named and not _are_names([row.cells[0] for row in body])):
                continue
            is_header = size <= len(above) <= size + named and _are_names(above[-size:])
            is_triangle = size > 3 and [len(row.cells) - named for row in body] == list(range(1, size + 1))
            is_full = lengths == {size + named} or is_triangle
            # Empty cells are 0 under a header that gives the size, and that cannot be a line of an adjacency list.
            is_sized = is_header and start and not all(map(NUMBER.fullmatch, above))
            titles = max(0, start - is_header)
            if (is_full or is_sized) and all(_is_title(row, size) for row in rows[:titles]):
                yield block_of(body, size, named, above if is_header else None, titles)


def _are_names(cells: list[str]) -> bool:
    return len(set(cells) - {""}) == len(cells)


def _is_title(row: Row, size: int) -> bool:
    cells = [cell for cell in row.cells if cell]
    if len(cells) <= size + 1 and LINKS_OR_NODES.find(cells):
        return False
    holds_values = len(cells) >= min(size, 3) and all(map(is_value, cells[2:] or cells[1:]))
    return not NUMBER.fullmatch(cells[0]) and not holds_values
