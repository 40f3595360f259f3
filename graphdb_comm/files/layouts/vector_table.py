"""A table with a vector in each row: which column names the nodes, and which hold the numbers."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.columns import named_column, numbered_columns, some_values
from graphdb_comm.files.tables.table import Table, cell_text, series_of, text_of
from graphdb_comm.files.tables.vocabulary import NODE_IDS, ROW_NUMBERS, word_of
from graphdb_comm.files.values.ids import BLANKS, MARKERS, id_cells, keep_complete
from graphdb_comm.files.values.numbers import read_numbers

_NUMBER = r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
_KINDS = {
    "zero": re.compile(r"-?0([.,]0*)?\Z"),
    "whole": re.compile(r"-?\d+([.,]0*)?\Z"),
    "fraction": re.compile(_NUMBER + r"\Z"),
    "list": re.compile(rf"(c?[\[({{]\s*)?{_NUMBER}[\s,;]+{_NUMBER}([\s,;]+[-.\d]|\s*[\])}}]|\Z)"),
}
_NO_DIMENSIONS = {"year", "time", "timestamp", "date", "weight", "score"}
_SEQUENCES = (list, tuple, np.ndarray)
_LISTED = re.compile(r"\s*(?:c?[\[({])?(.*?)[\])}]?\s*", re.DOTALL)


class VectorColumns:
    """The column `id`, or None if the rows have no names; each row's vector or None; and the `others`."""

    def __init__(self, table: Table, graph: NameIndex, options: ReadOptions) -> None:
        self._table = table
        self._words = [word_of(title) for title in table.header or []] or ["?"] * len(table.columns)
        self._kinds = list(map(_kind_of, table.columns))
        runs = numbered_columns(table.header or []).values()
        self._runs = [run for run in runs if all(self._kinds[at] not in ("text", "list") for at in run)]
        asked, given = options.embedding_id, options.embedding_columns
        self.id = self._of_nodes(graph) if asked in (None, "order") else _column(table, "--embedding-id", asked)
        numbers = _given_columns(table, given) if given else self._of_numbers()
        if self.id is not None:
            keep_complete(table, options, node=self.id)
        self.vectors = _vectors_in(table, numbers, options.decimal)
        self.others = sorted(set(range(len(table.columns))).difference(numbers, [self.id]))
        width = next((len(it) for it in self.vectors if isinstance(it, _SEQUENCES)), 0)
        table.notes.append(f"vectors of {width:,} numbers in {table.titles(numbers)}")

    def counts_rows(self, at: int) -> bool:
        """As the first column does that pandas and R write."""
        return self._words[at] in ROW_NUMBERS and not self._names_ids(at) and self._kinds[at] in ("whole", "zero")

    def _names_ids(self, at: int) -> bool:
        return self._words[at] in (*NODE_IDS, "name") or self._words[at].endswith("id")

    def _of_nodes(self, graph: NameIndex) -> int | None:
        """The column that holds most of the graph's nodes."""
        table, ids = self._table, {}
        for at in sorted(set(range(len(table.columns))).difference(*self._runs)):
            if self._words[at] in NODE_IDS or self._may_name(at):
                ids[at] = id_cells(table, at)
        found = {at: len(set(map(graph.find, cells)) - {-1}) for at, cells in ids.items()}
        if any(self._names_ids(at) and (found[at] or self._kinds[at] == "whole") for at in ids):
            found = {at: count for at, count in found.items() if not self.counts_rows(at)}
        if not (most := max(found.values(), default=0)):
            return max(found, key=lambda at: (self._names_ids(at), self._kinds[at] == "text"), default=None)
        rivals = [at for at, count in found.items() if 2 * count >= most]
        first, *others = [at for at in rivals if self._names_ids(at)] or rivals
        if other := next((at for at in others if ids[at] != ids[first]), None):
            raise InputError(
                f"{table.name}: {table.title(first)} and {table.title(other)} could each name the nodes. "
                f"Pass --embedding-id {first + 1} or --embedding-id {other + 1}."
            )
        return first

    def _may_name(self, at: int) -> bool:
        kind, has_header = self._kinds[at], bool(self._table.header)
        if kind in ("fraction", "list") or (at and kind != "text" and not has_header):
            return False
        is_varied = 2 * len(some_values(self._table.columns[at], 1000)) > min(1000, len(self._table))
        return is_varied or (at == 0 and (kind == "text" or self._names_ids(at) or self.counts_rows(at)))

    def _of_numbers(self) -> list[int]:
        """A list in a cell, or a run such as e0, e1 and e2, or else all the numbers if they are of one kind."""
        table, kinds, words = self._table, self._kinds, self._words
        rest = [at for at in range(len(kinds)) if at != self.id and not self.counts_rows(at)]
        numeric = [at for at in rest if kinds[at] in ("zero", "whole", "fraction")]
        lists = [[at] for at in rest if kinds[at] == "list"]
        choices = [own for own in lists if words[own[0]] in ("embedding", "vector")] or lists + self._runs
        if not choices and not numeric:
            raise InputError(f"{table.name} holds no vectors. Give it a node in each row, and then its numbers.")
        if choices:
            # Among many columns of one kind, such as genes, a few may be numbered by chance.
            alike = {kinds[at] for at in choices[0]}
            is_clear = len(choices) == 1 and sum(kinds[at] in alike for at in numeric) < 2 * len(choices[0])
        else:
            choices = [[at for at in numeric if kinds[at] != "whole"] or numeric]
            is_mixed = {"whole", "fraction"} <= {kinds[at] for at in numeric}
            is_clear = not is_mixed and _NO_DIMENSIONS.isdisjoint(words[at] for at in numeric)
        if not is_clear:
            runs = np.split(likely := np.sort(max(choices, key=len)) + 1, np.flatnonzero(np.diff(likely) > 1) + 1)
            raise InputError(
                f"{table.name}: it is unclear which columns hold the vectors. Give their names or numbers, "
                f"such as --embedding-columns {','.join(f'{run[0]}-{run[-1]}' for run in runs)}."
            )
        return choices[0] if lists or self._runs else numeric


def _kind_of(column: pd.Series) -> str:
    """By most of its first cells, so that one bad cell is reported and does not change the column's part."""
    if column.dtype.kind == "O" and any(isinstance(cell, _SEQUENCES) for cell in column.iloc[:100].tolist()):
        return "list"
    cells = some_values(column, 100) or some_values(column, len(column))
    counts = Counter(next((kind for kind, form in _KINDS.items() if form.match(cell[:200])), "text") for cell in cells)
    if 2 * counts["text"] > len(cells):
        return "text"
    return next((kind for kind in reversed(_KINDS) if counts[kind]), "zero")


def _column(table: Table, flag: str, name: str) -> int:
    """A number counts the columns, since their names are often numbers too."""
    return named_column(replace(table, header=None) if name.isdecimal() else table, flag, name) or 0


def _given_columns(table: Table, given: str) -> list[int]:
    """From names, numbers, ranges such as 3-10 and the stems of numbered names, with commas between them."""
    runs, columns = numbered_columns(table.header or []), list[int]()
    for part in map(str.strip, given.split(",")):
        ends = [part] if part in (table.header or []) else part.split("-", 1)
        places = runs.get(word_of(part)) or [_column(table, "--embedding-columns", end) for end in ends]
        columns += places if word_of(part) in runs else range(min(places), max(places) + 1)
    return columns


def _vectors_in(table: Table, columns: list[int], decimal: str | None) -> list[Any]:
    """None for a row that has no numbers."""
    cells = [table.columns[at] for at in columns]
    if len(cells) == 1 and cells[0].dtype.kind not in "iuf":
        vectors = list(map(as_vector, cells[0].tolist()))
        for row in (at for at, it in enumerate(vectors) if isinstance(it, str) and table.from_file):
            raise InputError(f"{table.where(row)}: {shown(vectors[row])} is not a list of numbers. Write it out whole.")
        return vectors
    rows, parts = len(table), cells
    if not table.is_typed:  # one decimal mark holds for all
        parts = [series_of(pa.chunked_array([it for own in cells for it in text_of(own).chunks], pa.string()))]
    read = [read_numbers(it, lambda at: table.where(at % rows), table.notes, decimal, table.delimiter) for it in parts]
    values, missing = (np.concatenate(own).reshape(len(cells), rows).T for own in zip(*read, strict=True))
    for row, at in np.argwhere(np.isnan(values) & ~missing).tolist():
        if cell_text(cell := cells[at].iloc[row]) not in BLANKS + MARKERS:
            raise InputError(f"{table.where(row)}: {shown(cell)} is not a number. Correct it.")
    return [None if is_blank else row for row, is_blank in zip(values, np.isnan(values).all(axis=1), strict=True)]


def as_vector(value: Any) -> Any:
    """Text such as [0.1, 0.2] or 0.1;0.2 is read."""
    if isinstance(value, str) and (inner := _LISTED.fullmatch(value)):
        try:
            return [float(item) for item in re.split(r"[\s,;]+", inner[1]) if item] or None
        except ValueError:
            return None if value in BLANKS + MARKERS else value
    return None if value is pd.NA or (isinstance(value, float) and value != value) else value
