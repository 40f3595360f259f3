"""Lines of any length that each start with a node, as adjacency lists and SIF have them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.sample import TITLE_ROWS, RawRows, Row
from graphdb_comm.files.tables.table import describe
from graphdb_comm.files.tables.vocabulary import word_of
from graphdb_comm.files.values.ids import doubts_about, typed_names
from graphdb_comm.files.values.kinds import named_by_kind
from graphdb_comm.runtime.wording import counted

_COLUMN_NAME = re.compile(
    r"(?!(node|vertex)\w{1,9}$)"  # node7 is a node
    r"(node|vertex|source|target|neighbou?r|friend|adjacent|adjacency|link|connection|interaction|relation|participant)"
    r"(s|list|type|nodes?|ids?|[ab])?\d*"
)


def filled(rows: Iterable[Row]) -> list[Row]:
    """A spreadsheet pads the short lines."""
    return [row if all(row.cells) else Row(row.number, [cell for cell in row.cells if cell]) for row in rows]


def are_numbered(cells: Iterable[str]) -> bool:
    return all(map(str.isdigit, cells))


def title_count(rows: list[Row]) -> int:
    """How many of the first rows are titles or a header."""
    head = min(TITLE_ROWS, len(rows) // 2)
    later = set(chain.from_iterable(row.cells for row in rows[head:]))
    for at in reversed(range(head)):
        first = rows[at].cells[0]
        if not first.isdigit() and first not in later and _is_title(rows[at], rows[at + 1 :], later):
            return at + 1
        later.update(rows[at].cells)
    return 0


def _is_title(row: Row, below: list[Row], later: set[str]) -> bool:
    """`later` has the cells of the rows below."""
    if are_numbered(later) or names_neighbours(row):
        return True
    if not later.isdisjoint(row.cells):
        return False
    if len(below) > 2 and below[0].number > row.number + 1 and below[-1].number - below[0].number == len(below) - 1:
        return True  # the file's one empty line sets it apart
    if len(row.cells) == 1:
        return " " in row.cells[0] and not any(" " in cell for cell in later)
    # Every other node has a line of its own, and these words have none.
    return len(below) > 2 and later == {other.cells[0] for other in below} and any(other.cells[1:] for other in below)


def names_neighbours(row: Row) -> bool:
    """Whether it is a header such as node,neighbour1,neighbour2."""
    return len(row.cells) > 1 and all(_COLUMN_NAME.fullmatch(word_of(cell)) for cell in row.cells[1:])


def body_of(rows: list[Row], options: ReadOptions, notes: list[str]) -> list[Row]:
    start = 0 if options.header is False else title_count(rows)
    later = (cell for row in rows[1:] for cell in row.cells)
    if options.header and rows and not start and set(rows[0].cells).isdisjoint(later):
        start = 1
    if start:
        notes.append(f"{counted(start, 'title line')} skipped")
    return rows[start:]


def linked(
    raw: RawRows, lines: Sequence[tuple[str, Sequence[str]]], notes: list[str], options: ReadOptions
) -> EdgeList:
    """A link of weight 1 from each line's node to each of the others."""
    if options.weight is not None:
        raise InputError(f"{raw.name} has no column of weights. Leave out --weight, or pass --format edgelist.")
    position = {node: at for at, node in enumerate(dict.fromkeys(node for node, _ in lines))}
    sources = np.repeat(np.array([position[node] for node, _ in lines], np.int32), [len(ends) for _, ends in lines])
    others = {} if options.bipartite else position
    targets = np.array([others.setdefault(end, len(others)) for _, ends in lines for end in ends], np.int32)
    weights = None if options.unweighted else np.ones(len(sources))
    if not options.bipartite:
        names = typed_names(list(position))
        return EdgeList(names, sources, targets, weights, description=describe(raw.name, notes + doubts_about(names)))
    kinds = ["Source"] * len(position) + ["Target"] * len(others)
    names, keys = named_by_kind(raw.name, kinds, [*position, *others], True, notes)
    labels: list[tuple[str, ...]] = [(kind,) for kind in kinds]
    description = describe(raw.name, notes)
    return EdgeList(names, sources, targets + len(position), weights, description=description, labels=labels, keys=keys)
