"""Adjacency matrices, with or without names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphdb_comm.core.edge_list import EdgeList, name_array
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import shown
from graphdb_comm.files.objects import from_matrix
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.header import counts_from, first_row, header_position, names_measures
from graphdb_comm.files.tables.sample import OR_LINKS, TITLE_ROWS, Guess, RawRows, Row, cells_of
from graphdb_comm.files.tables.table import Table, describe, series_of
from graphdb_comm.files.tables.vocabulary import LINKS, LINKS_OR_NODES
from graphdb_comm.files.values.ids import doubts_about, typed_names
from graphdb_comm.files.values.kinds import named_by_kind
from graphdb_comm.files.values.numbers import table_weights
from graphdb_comm.runtime.wording import counted

_UNLIKELY, _POSSIBLE, _SURE = range(3)
_WIDEST_LINK = 4  # source, target, weight and time
_FRACTION = re.compile(r"\d*[.,]0*[1-9]\d*|[^eE]*[eE]-0*[1-9]\d*")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’ \xa0\u202f]*([eE][-+]?\d+)?|(?i:true|false|-?inf)")
_NO_LINK = re.compile(r"[-+]?(0+([.,]0*)?|[.,]0+)([eE][-+]?\d+)?|(?i:false|nan?|n/a|null|none|[-–.]?)")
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
        return all(_NO_LINK.fullmatch(row.cells[at]) for at, row in enumerate(self.rows))

    @property
    def is_symmetric(self) -> bool:
        columns = zip(*(row.cells for row in self.rows), strict=True)
        return all(row.cells == list(column) for row, column in zip(self.rows, columns, strict=True))


def _is_value(cell: str) -> bool:
    return bool(_NO_LINK.fullmatch(cell) or _NUMBER.fullmatch(cell))


def _are_binary(values: set[str]) -> bool:
    return all(_NO_LINK.fullmatch(value) or _ONE.fullmatch(value) for value in values)


def _without_margins(rows: list[Row]) -> list[Row]:
    """Without the empty cells at the end of each row, or the empty columns before all of them."""
    filled = [[at for at, cell in enumerate(row.cells) if cell] for row in rows if not all(row.cells)]
    if not filled:
        return rows
    margin = min(places[0] for places in filled) if len(filled) == len(rows) else 0
    ends = iter(filled)
    return [row if all(row.cells) else Row(row.number, row.cells[margin : next(ends)[-1] + 1]) for row in rows]


def _block_of(rows: list[Row], width: int, named: bool, header: list[str] | None, titles: int) -> Block:
    body = [Row(row.number, row.cells[named:] + [""] * (width + named - len(row.cells))) for row in rows]
    corner = header[0] if header and len(header) > width else ""
    return Block(body, [row.cells[0] for row in rows] if named else None, header and header[-width:], corner, titles)


def _squares_in(rows: list[Row], comment: list[str]) -> Iterator[Block]:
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
            is_sized = is_header and start and not all(map(_NUMBER.fullmatch, above))
            titles = max(0, start - is_header)
            if (is_full or is_sized) and all(_is_title(row, size) for row in rows[:titles]):
                yield _block_of(body, size, named, above if is_header else None, titles)


def _are_names(cells: list[str]) -> bool:
    return len(set(cells) - {""}) == len(cells)


def _is_title(row: Row, size: int) -> bool:
    cells = [cell for cell in row.cells if cell]
    if len(cells) <= size + 1 and LINKS_OR_NODES.find(cells):
        return False
    holds_values = len(cells) >= min(size, 3) and all(map(_is_value, cells[2:] or cells[1:]))
    return not _NUMBER.fullmatch(cells[0]) and not holds_values


def guess_matrix(raw: RawRows, options: ReadOptions) -> Guess | None:
    likelihood = max((_likelihood(block, options) for block in _squares(raw) if _holds_numbers(block)), default=0)
    if likelihood == _SURE:
        return Guess("matrix")
    if likelihood == _POSSIBLE:
        return Guess("matrix", f"could be an adjacency matrix. Pass --format matrix if it is, {OR_LINKS}")
    if options.weight or options.time or not _is_mostly_zeros(raw, options):
        return None
    doubt = (
        "looks like a matrix, but is not a square of numbers. Pass --bipartite if its rows and its columns are "
        f"different kinds of node, --format matrix to find the fault, {OR_LINKS}"
    )
    return Guess("matrix", "" if options.bipartite else doubt)


def _squares(raw: RawRows) -> list[Block]:
    if not any(all(map(_is_value, list(filter(None, row.cells))[1:])) for row in raw.sample[-3:]):
        return []
    limits.check_width(raw.name, min(len(row.cells) for row in raw.sample[-3:]))
    # An edge list soon has more rows than a row has cells.
    width = max(len(row.cells) for row in raw.sample)
    most = (limits.COLUMNS if width >= len(raw.sample) - TITLE_ROWS else width) + TITLE_ROWS + 1
    rows = list(islice(raw.every(), most + 1))
    if len(rows) > most or max(len(row.cells) for row in rows) > limits.COLUMNS:
        return []
    header = cells_of(raw.comment, raw.delimiter) if raw.delimiter and raw.comment else []  # as np.savetxt writes it
    return list(_squares_in(_without_margins(rows), header))


def _holds_numbers(block: Block) -> bool:
    """Names that match make it a matrix with a bad cell, which the reader then reports."""
    values = block.values - {""}
    is_plain_matrix = block.has_same_names and not block.corner and any(map(_is_value, values))
    return len(block.rows) > 1 and bool(values) and (all(map(_is_value, values)) or is_plain_matrix)


def _likelihood(block: Block, options: ReadOptions) -> int:
    """A few weighted links among numbered nodes make a square too."""
    size, header = len(block.rows), [block.corner, *(block.column_names or [])]
    has_words = not all(map(_NUMBER.fullmatch, header[1:]))
    if _NUMBER.fullmatch(block.corner):  # the first row and column of any symmetric matrix would pass for names
        is_framed = size > _WIDEST_LINK and block.has_same_names and _is_counting(header[1:])
        return _SURE if is_framed and _are_binary(block.values) else _UNLIKELY
    if block.has_same_names and (has_words or block.is_hollow or size > 3):
        return _SURE
    names_columns = LINKS_OR_NODES.find(header) or names_measures(header)
    if names_columns and (size <= _WIDEST_LINK or not block.is_hollow):
        return _UNLIKELY
    if block.column_names and not has_words and size <= 3 and not _is_counting(block.column_names):
        return _POSSIBLE if block.is_hollow and block.is_symmetric else _UNLIKELY
    values = block.values
    has_fractions = not block.row_names and any(_FRACTION.fullmatch(row.cells[0]) for row in block.rows)
    if size > 3:
        if block.is_hollow or block.is_symmetric or _are_binary(values):
            return _SURE
        is_timed = size == _WIDEST_LINK and (has_words or any(re.match(r"\d{9}", value) for value in values))
        return _UNLIKELY if is_timed or options.weight or options.time else _POSSIBLE
    if size == 3 and block.is_symmetric and (block.is_hollow or has_fractions):
        return _SURE
    is_same_either_way = [row.cells for row in block.rows] == [["0", "1"], ["1", "0"]] and not any(header)
    if block.is_hollow and not (is_same_either_way and not block.row_names):
        return _POSSIBLE
    return _POSSIBLE if size == 3 and _are_binary(values) else _UNLIKELY


def _is_counting(names: list[str]) -> bool:
    return counts_from(0, names) or counts_from(1, names)


def _is_mostly_zeros(raw: RawRows, options: ReadOptions) -> bool:
    """Also where the target of a link would stand."""
    rows = [row.cells[1:] for row in raw.sample[len(raw.sample) // 4 + 1 :]]
    if len(rows) < 2 or min(map(len, rows)) < 2 or header_position(raw.sample, LINKS_OR_NODES, options) is not None:
        return False
    cells = [cell for row in rows for cell in row if cell]
    values, targets = set(cells), {row[0] for row in rows}
    zeros = {value for value in values if _NO_LINK.fullmatch(value)}
    if not zeros or sum(map(_is_value, values)) < max(1, len(values) - 1):
        return False
    if _are_binary(values):
        return len(rows[-1]) > 2 or raw.sample[0].cells[0] == ""
    is_sparse = 3 * sum(cell in zeros for cell in cells) >= len(cells) and min(len(rows), len(rows[-1])) > 2
    return is_sparse and not zeros.isdisjoint(targets) and 4 * sum(row[0] in zeros for row in rows) >= len(rows)


def read_matrix(raw: RawRows, options: ReadOptions) -> EdgeList:
    from scipy.sparse import coo_array

    if options.weight is not None:
        raise InputError(f"{raw.name} is a matrix, whose cells are the weights. Leave out --weight.")
    block = _chosen_block(raw, options)
    notes = [*raw.notes, *([f"{counted(block.titles, 'title line')} skipped"] if block.titles else [])]
    height, width = len(block.rows), len(block.rows[0].cells)
    row_names, column_names, own_ids = block.row_names, block.column_names, raw.own_ids and raw.own_ids()

    def names_of(texts: list[str] | None, count: int) -> list[Any]:
        if texts is None:
            return list(range(count))
        return typed_names(texts).tolist() if own_ids is None else [own_ids.get(text, text) for text in texts]

    notes.append(f"a matrix of {height:,} by {width:,}")
    if options.bipartite:
        rows, columns, weights = _entries(raw, block, notes, options, with_diagonal=True)
        kinds, ids = ["Row"] * height + ["Column"] * width, names_of(row_names, height) + names_of(column_names, width)
        names, keys = named_by_kind(raw.name, kinds, ids, own_ids is None, notes)
        edges = EdgeList(names, rows, columns + height, weights, description=describe(raw.name, notes))
        return replace(edges, labels=[(kind,) for kind in kinds], keys=keys)
    # pandas numbers the side that has no names.
    by_columns = column_names and (not row_names or (_is_counting(row_names) and not block.has_same_names))
    texts = column_names if by_columns else row_names
    names = name_array(names_of(texts, height))
    side = "the header" if by_columns else "the first column"
    notes.append(f"nodes named by {side}" if texts else "nodes numbered from 0")
    notes += doubts_about(names) if own_ids is None else []
    rows, columns, weights = _entries(raw, _aligned(block), notes, options, with_diagonal=False)
    matrix = coo_array((np.ones(len(rows)) if weights is None else weights, (rows, columns)), shape=(height, width))
    return replace(from_matrix(matrix, raw.name, notes, options), names=names)


def _chosen_block(raw: RawRows, options: ReadOptions) -> Block:
    squares = [block for block in _squares(raw) if _holds_numbers(block)]
    if options.format == "matrix" and options.header is not None:
        squares = [block for block in squares if bool(block.column_names) == options.header]
    square = max(squares, key=lambda block: (_likelihood(block, options), block.has_same_names), default=None)
    if square and not (options.bipartite and _likelihood(square, options) < _SURE):
        return square
    block = _rectangle(raw, options)
    height, width = len(block.rows), len(block.rows[0].cells)
    if height != width and not options.bipartite:
        raise InputError(
            f"{raw.name} has {counted(height, 'row')} and {counted(width, 'column')} of values. Give a square matrix, "
            "or pass --bipartite if its rows and its columns are different kinds of node."
        )
    return block


def _rectangle(raw: RawRows, options: ReadOptions) -> Block:
    if not raw.sample:
        raise InputError(f"{raw.name} holds no matrix. Check that this is the right file.")
    titles = first_row(raw.sample, LINKS._replace(pairs=[]), replace(options, header=None), [])
    rows = _without_margins(list(islice(raw.every(), titles, None)))
    top = rows[0].cells
    has_header = options.header
    if has_header is None:
        has_header = not top[0] or not all(map(_is_value, top[1:])) or (len(top) > 2 and _is_counting(top))
    body = rows[has_header:] or rows
    longest = max(len(row.cells) for row in body)
    named = not all(_is_value(row.cells[0]) for row in body) or (has_header and (not top[0] or longest > len(top)))
    width = max(1, max(longest, len(top)) - named)
    limits.check_shape(raw.name, width, len(body), sum(len(row.cells) for row in body))
    if short := next((row for row in body if len(row.cells) < longest and not has_header), None):
        raise InputError(f"{raw.where(short)} has {len(short.cells)} cells, and others have {longest}. Fill it up.")
    block = _block_of(body, width, named, top if has_header else None, titles)
    for side, names, count in (("row", block.row_names, len(body)), ("column", block.column_names, width)):
        if names is not None and len(set(names) - {""}) < count:
            name = Counter(names).most_common(1)[0][0]
            fault = f"two have the name {shown(name)}" if len(names) == count and all(names) else "one has none"
            raise InputError(f"{raw.name}: each {side} needs a name of its own, but {fault}.")
    return block


def _aligned(block: Block) -> Block:
    """With the columns in the order of the rows."""
    if not block.has_same_names or block.row_names == block.column_names:
        return block
    position = {name: at for at, name in enumerate(block.column_names or [])}
    order = [position[name] for name in block.row_names or []]
    return block._replace(rows=[Row(row.number, [row.cells[at] for at in order]) for row in block.rows])


def _entries(
    raw: RawRows, block: Block, notes: list[str], options: ReadOptions, *, with_diagonal: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The row, the column and the weight of each cell that is a link."""
    nothing = {value for value in block.values if _NO_LINK.fullmatch(value)}
    columns, texts = [], []
    for at, row in enumerate(block.rows):
        own = [place for place, cell in enumerate(row.cells) if cell not in nothing and (with_diagonal or place != at)]
        columns.append(np.array(own, np.int32))
        texts.append(["1" if row.cells[place].lower() == "true" else row.cells[place] for place in own])
    rows = np.repeat(np.arange(len(columns), dtype=np.int32), list(map(len, columns)))
    places: Any = np.array([row.number for row in block.rows], object)[rows]
    cells = series_of(pa.chunked_array(texts, pa.string()))
    table = Table(raw.name, None, [cells], places, raw.unit, notes, delimiter=raw.delimiter)
    return rows, np.concatenate(columns), table_weights(table, 0, options)[0]
