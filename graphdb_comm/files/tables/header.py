"""Where a table starts among the rows of a file, and whether its first row names the columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import listed
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.grid import Grid
from graphdb_comm.files.tables.sample import NUMERIC, SAMPLE_ROWS, TITLE_ROWS, Row, commonest
from graphdb_comm.files.tables.table import Table, series_of
from graphdb_comm.files.tables.vocabulary import LONE_NAMES, OPERATIONS, TIMES, VECTORS, WEIGHTS, Vocabulary, word_of
from graphdb_comm.files.values.numbers import is_amount
from graphdb_comm.runtime.wording import counted

_STARTS_NUMBERS = re.compile(r"(c?[\[({])?\s*[-+−]?[.,]?\d[^A-DF-Za-df-z]*$")
_QUOTED = r'(?s)^".*"$'
_NOT_TEXT = r"(?s)^(|null|true|false|[-+]?[0-9][-+0-9.,eE]*|[\[{(].*|point\(.*)$"


def names_columns(cells: Sequence[str], vocabulary: Vocabulary, options: ReadOptions) -> bool:
    """Whether the cells hold the usual names, or those that the options give."""
    given = {word_of(name) for name in (options.source, options.target) if name and not name.isdecimal()}
    if given and given <= set(map(word_of, cells)):
        return len(cells) > 1
    return vocabulary.find(cells) is not None


def names_measures(cells: Sequence[str]) -> bool:
    """Whether the cells hold a name that only a column of weights or times has."""
    return not set(map(word_of, cells)).isdisjoint((*WEIGHTS[:2], *TIMES[:4]))


def header_position(sample: list[Row], vocabulary: Vocabulary, options: ReadOptions) -> int | None:
    """The row that names the columns in the usual way, if one does."""
    for at, row in enumerate(sample[:TITLE_ROWS]):
        if names_columns(row.cells, vocabulary, options):
            others = [other.cells for other in sample if other.cells != row.cells]
            is_sentence = max(vocabulary.find(row.cells) or [0]) >= max(2, *map(len, others), 0) and bool(others)
            are_nodes = len({cell for cells in others for cell in cells if cell}.intersection(row.cells)) > 1
            if not is_sentence and not are_nodes:
                return at
    return None


def first_row(sample: list[Row], vocabulary: Vocabulary, options: ReadOptions, notes: list[str]) -> int:
    """The position in `sample` of the first row that is not a title."""
    start = 0 if options.header is False else header_position(sample, vocabulary, options)
    if start is None:
        start = 0
        while start < min(TITLE_ROWS, len(sample) - 1) and _is_title(sample[start], sample[start + 1 :], vocabulary):
            start += 1
    if start:
        notes.append(f"{counted(start, 'title line')} skipped")
    return start


def _is_title(row: Row, below: list[Row], vocabulary: Vocabulary) -> bool:
    if NUMERIC.fullmatch(next(filter(None, row.cells))):
        return False
    if row.filled == 1:
        return not vocabulary.lone_cells and commonest(other.filled for other in below) > 1
    is_set_apart = below[0].number > row.number + 1 and below[-1].number - below[0].number == len(below) - 1 > 0
    if is_set_apart and row.filled != commonest(other.filled for other in below):
        return not any(set(row.cells[:2]).intersection(other.cells) for other in below)
    numbered = [other for other in below if all(NUMERIC.fullmatch(cell) for cell in other.cells[:2])]
    is_wordy = not any(map(NUMERIC.fullmatch, row.cells[:2]))
    return is_wordy and len(numbered) > len(below) / 2 and row.filled > max(other.filled for other in numbered)


def table_of(name: str, unit: str, grid: Grid, notes: list[str], vocabulary: Vocabulary, options: ReadOptions) -> Table:
    """Drop the empty rows and margins of a grid, and split off its header."""
    used = [at for at, column in enumerate(grid.columns) if pc.max(pc.binary_length(column)).as_py()]
    if not used:
        raise InputError(f"{name} holds only empty cells. Check that this is the right file.")
    is_numbered = any(
        given and given.isdecimal() for given in (options.source, options.target, options.weight, options.time)
    )
    margin = 0 if is_numbered else used[0]
    grid = Grid(grid.columns[margin : used[-1] + 1], grid.numbers)
    grid = grid.without(grid.rows_equal_to([""] * len(grid.columns)))
    first = [column[0].as_py() for column in grid.columns]
    body = Grid([column[1:] for column in grid.columns], grid.numbers[1:])
    is_header = options.header
    if is_header is not False and (unquoted := _without_tripled_quotes(first, body)):
        body, is_header = unquoted, True
        notes.append("tripled quotes taken off")
    if is_header is None:
        is_header = _is_header(f"{name}, {unit} {grid.numbers[0]}", first, body, vocabulary, options)
    if margin and not is_header and unit == "line":
        raise InputError(f"{name} has no header and an empty first column. Give --source and --target their numbers.")
    notes.append(f"header in {unit} {grid.numbers[0]}" if is_header else "no header")
    if is_header:
        grid = body.without(body.rows_equal_to(first[:2] if vocabulary.find(first) in ((0, 1), (1, 0)) else first))
        if len(grid.numbers) < len(body.numbers):
            notes.append(f"{counted(len(body.numbers) - len(grid.numbers), 'repeated header')} skipped")
    columns = [series_of(column) for column in grid.columns]
    if is_header and first[0] and _is_numbering(first):
        is_header = False  # those numbers name nothing
    header = first if is_header else None
    return Table(name, header, columns, grid.numbers, unit, notes, is_typed=False)  # type: ignore[arg-type]


def _is_header(place: str, first: list[str], body: Grid, vocabulary: Vocabulary, options: ReadOptions) -> bool:
    given = (options.source, options.target, options.weight, options.time)
    words = set(map(word_of, first)) - {""}
    if vocabulary is VECTORS:  # a row of data has numbers, or a list of them
        numbers = [cell for cell in first if _STARTS_NUMBERS.match(cell)]
        is_counting = len(numbers) > 1 and numbers[0].isdecimal() and counts_from(int(numbers[0][:9]), numbers)
        return not numbers or not first[0] or is_counting
    if any(name and not name.isdecimal() and word_of(name) in words for name in given):
        return True
    pair = vocabulary.find(first)
    if pair and (word_of(first[pair[0]]) in ("source", "node") or not words.isdisjoint((*WEIGHTS[:2], *TIMES[:2]))):
        return True
    if len(first) == 1:
        return not words.isdisjoint(LONE_NAMES)
    samples = [[cell for cell in column[:SAMPLE_ROWS].to_pylist() if cell] for column in body.columns]
    numeric = [bool(cells) and all(map(is_amount, cells)) for cells in samples]
    if _is_numbering(first) and len(body.numbers) and (not first[0] or not any(numeric[:2])):
        return not _recurs(first, body, (0, 1)) or not first[0]
    spelled = list(map(is_amount, first))
    is_odd = any(
        cell and is_numeric > is_number for cell, is_numeric, is_number in zip(first, numeric, spelled, strict=True)
    )
    if any(spelled):
        _refuse_counts(place, first, body)
        # A word above a column of numbered nodes, or the reverse, is as likely to be part of a title.
        is_misfit = any(numeric[at] != spelled[at] and first[at] for at in (0, 1))
        if not is_misfit or len(body.numbers) < 4 or _recurs(first, body, (0, 1)):
            return False
    elif _recurs(first, body, pair or (0, 1)):
        return False
    elif pair or is_odd or names_measures(first) or not words.isdisjoint(OPERATIONS):
        return True
    elif not len(body.numbers) or not all(first[:2]) or _alike(first, samples):
        return False
    raise InputError(
        f"{place}: {listed([cell for cell in first if cell], 4)} could be column names or data. "
        "Pass --header or --no-header, or put # and a space before it if it is a title."
    )


def _is_numbering(cells: list[str]) -> bool:
    """The header 0,1,2 that pandas writes for columns with no names."""
    numbers = cells if cells[0] else cells[1:]
    return len(numbers) > 1 and counts_from(0, numbers)


def counts_from(start: int, cells: list[str]) -> bool:
    return cells == [str(start + at) for at in range(len(cells))]


def _recurs(first: list[str], body: Grid, ends: tuple[int, int]) -> bool:
    rest = body.without(body.rows_equal_to(first))
    present = [end for end in ends if first[end]]
    names = pa.array([first[end] for end in present], pa.string())
    return any(pc.any(pc.is_in(rest.columns[end], names)).as_py() for end in present)


def _alike(first: list[str], samples: list[list[str]]) -> bool:
    """Whether the first row is spelled like the rest, in a way that a header is not: n17, a@b.org, X."""

    def shape(cell: str) -> str:
        return "@" if "@" in cell else "." if len(cell) == 1 else re.sub(r"\d+", "0", cell)

    return all(shape(cell) in set(map(shape, below)) for cell, below in zip(first[:2], samples, strict=False))


def _refuse_counts(place: str, first: list[str], body: Grid) -> None:
    """Some edge lists start with their numbers of nodes and links."""
    counts = [cell for cell in first if cell]
    if len(counts) < 2 or counts[-1] != str(len(body.numbers)) or len(body.numbers) < 10:
        return
    nodes = len(pc.unique(pa.chunked_array(body.columns[0].chunks + body.columns[1].chunks)))
    if set(counts[:-1]) == {str(nodes)}:
        raise InputError(
            f"{place}: {' '.join(counts)} could be a link, or the numbers of nodes and links. "
            "Pass --no-header if it is a link, or else delete that line."
        )


def _without_tripled_quotes(header: list[str], body: Grid) -> Grid | None:
    """Neo4j Browser quotes text as Cypher does and again as CSV does, but not its header. None for any other body."""
    if any(name.startswith('"') for name in header):
        return None
    if not any(pc.any(pc.starts_with(column, '"')).as_py() for column in body.columns):
        return None
    columns = []
    for column in body.columns:
        is_quoted = pc.match_substring_regex(column, _QUOTED)
        if not pc.all(pc.or_(is_quoted, pc.match_substring_regex(column, _NOT_TEXT))).as_py():
            return None
        others = pc.if_else(pc.equal(column, "null"), "", column)
        columns.append(pc.if_else(is_quoted, pc.utf8_slice_codeunits(column, 1, -1), others))
    return Grid(columns, body.numbers)
