"""Adjacency lists: a node and then its neighbours."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.lines import are_numbered, body_of, filled, linked, names_neighbours
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.columns import is_unique
from graphdb_comm.files.tables.sample import NUMERIC, OR_LINKS, SAMPLE_ROWS, TITLE_ROWS, Guess, RawRows, Row
from graphdb_comm.files.tables.table import describe, text_of
from graphdb_comm.files.tables.tidy import dictionary_entry
from graphdb_comm.files.values.numbers import listed_weights

_SURE = Guess("adjacency")
_POSSIBLE = Guess(
    "adjacency",
    f"could be an adjacency list. Pass --format adjacency if each line is a node and then its neighbours, {OR_LINKS}",
)
_AFTER_NODE = re.compile(r"([^:,;\t]+?)\s?(?::(?!\S)|:(?=\d+(?:[ ,;]|$))| ->)(.*)")  # as in `1: 2, 3`
_TIMESTAMP = re.compile(r"\d{9}")


def guess_adjacency(raw: RawRows, options: ReadOptions) -> Guess | None:
    sample = filled(raw.sample)
    unpacked = _unpacked(sample, raw.delimiter)
    has_colons = sum(row.cells[0].endswith(":") for row in sample) > len(sample) / 2
    # An edge list shows itself in its first lines, or else as soon as a node starts a second one.
    if not has_colons and not _may_be_lists([row.cells for row in body_of(unpacked or sample, options, [])], raw):
        return None
    rows = filled(raw.every())
    if unpacked:
        lines = [row.cells for row in body_of(_unpacked(rows, raw.delimiter) or [], options, [])]
        firsts, others = {line[0] for line in lines}, {cell for line in lines for cell in line[1:]}
        if others and len(firsts) == len(lines) and (has_colons or 2 * len(others & firsts) > len(others)):
            return _SURE if others <= firsts else _POSSIBLE
    lines = [row.cells for row in body_of(rows, options, [])]
    above = rows[: len(rows) - len(lines)][-1:]
    # A header over lines of its own length makes a table, unless it speaks of neighbours.
    if above and set(map(len, lines)) == {len(above[0].cells)} and not names_neighbours(above[0]):
        return _SURE if _judged(lines) == _SURE and _is_mutual(lines) else None
    return _judged(lines)


def _may_be_lists(lines: list[list[str]], raw: RawRows) -> bool:
    widths, thirds = set(map(len, lines)), [line[2] for line in lines if len(line) > 2]
    if any(NUMERIC.fullmatch(cell) and not cell.isdigit() for cell in thirds):
        return False
    if len(widths) > 2 or (len(widths) > 1 and not any(map(str.isdigit, thirds))):
        return True
    is_weighted = widths == {3} and len(thirds) > 2 * len(set(thirds))
    if widths == {2} or is_weighted or not _start_differently(raw.sample):
        return False
    if len(widths) == 1 and thirds and len(raw.sample) >= SAMPLE_ROWS:
        with suppress(InputError):  # columns are far quicker than lines, where the file has them
            firsts, _, others, *_ = raw.table().columns
            least = 1.0 if widths == {3} else 0.25
            return is_unique(firsts) and pc.mean(pc.is_in(text_of(others), text_of(firsts))).as_py() >= least
    return _start_differently(raw.every())


def _start_differently(rows: Iterable[Row]) -> bool:
    seen = set()
    for at, row in enumerate(rows):
        first = next(filter(None, row.cells))
        if first in seen and (at > TITLE_ROWS or first.isdigit()):
            return False
        seen.add(first)
    return True


def _judged(lines: list[list[str]]) -> Guess | None:
    firsts, widths = {line[0] for line in lines}, set(map(len, lines))
    extras = {cell for line in lines for cell in line[2:]}
    ends = {cell for line in lines for cell in line[:2]}
    is_once = len(firsts) == len(lines)
    lists_all = is_once and firsts >= ends | extras
    if not extras:
        return _POSSIBLE if lists_all and len(widths) > 1 else None
    if not are_numbered(ends):
        if lists_all:
            return _SURE
        if all(NUMERIC.fullmatch(line[2]) for line in lines[1:] if len(line) > 2):
            return None
        return _POSSIBLE if len(widths) > 2 or 4 * len(extras & firsts) >= len(extras) else None
    # Among numbered nodes, the cells after the second may be weights and times.
    if not are_numbered(extras):
        return None
    is_uneven = 1 in widths or (len(widths) > 1 and max(widths) > 3)
    is_simple = all(len(set(line)) == len(line) for line in lines)
    # Where the first cell only numbers the rows, few of its values recur.
    is_wide = min(widths) > 3 and 2 * len({cell for line in lines for cell in line[1:]}) > len(firsts)
    if lists_all and is_simple and (is_uneven or is_wide or _is_mutual(lines)):
        return _SURE if len(lines) > 3 or len(widths) > 1 else _POSSIBLE
    if extras.isdisjoint(ends) and any(map(_TIMESTAMP.match, extras)):
        return None
    if len(widths) > 2 or (is_once and is_uneven):
        return _POSSIBLE
    is_likely = is_once and is_simple and len(lines) > 3 and 2 * len(extras & ends) > len(extras)
    return _POSSIBLE if is_likely and (lists_all or widths != {3}) else None


def _is_mutual(lines: list[list[str]]) -> bool:
    neighbours = {line[0]: set(line[1:]) for line in lines}
    return all(node in neighbours.get(other, ()) for node, others in neighbours.items() for other in others)


def _unpacked(rows: list[Row], delimiter: str | None) -> list[Row] | None:
    """The lines of a file that gives the neighbours after a colon, or all in one cell."""
    found = [_AFTER_NODE.fullmatch((delimiter or ",").join(row.cells)) for row in rows]
    if 2 * sum(map(bool, found)) > len(rows):
        parts = [
            (match[1], match[2]) if match else (" ".join(row.cells), "") for match, row in zip(found, rows, strict=True)
        ]
    elif all(len(row.cells) <= 2 for row in rows):
        parts = [(row.cells[0], "".join(row.cells[1:])) for row in rows]
    else:
        return None
    nodes, lists = "".join(node for node, text in parts if text), "".join(text for _, text in parts)
    mark = next((mark for mark in ";,|\t " if mark in lists and mark not in nodes), None)
    if not any(found) and "[" not in lists:
        firsts = {node for node, _ in parts}
        is_one_name = mark == " " and not any(firsts.intersection(text.split()) for _, text in parts)
        if mark is None or is_one_name:
            return None
    split = ([node, *text.strip(" []{}()").split(mark or "\0")] for node, text in parts)
    bare = ([cell.strip(" '\"") for cell in cells] for cells in split)
    return filled(Row(row.number, cells) for row, cells in zip(rows, bare, strict=True) if any(cells))


def read_adjacency(raw: RawRows, options: ReadOptions) -> EdgeList:
    notes, rows = [*raw.notes], filled(raw.every())
    if any(row.cells[1:2] and row.cells[1].startswith("{") and row.cells[-1].endswith("}") for row in rows[:100_000]):
        return _read_multiline(raw, rows, options)
    lines = [row.cells for row in body_of(_unpacked(rows, raw.delimiter) or rows, options, notes)]
    notes.append("a node and its neighbours a line")
    edges = linked(raw, [(line[0], line[1:]) for line in lines], notes, options)
    count, sources, targets = len(edges.names), edges.sources.astype(np.int64), edges.targets.astype(np.int64)
    pairs, mirrored = sources * count + targets, targets * count + sources
    if len(pairs) and np.array_equal(np.sort(pairs), np.sort(mirrored)):
        once = sources <= targets
        edges.sources, edges.targets = edges.sources[once], edges.targets[once]
        edges.weights = None if edges.weights is None else edges.weights[once]
        edges.description += "; symmetric, so each pair counts once"
    return edges


def _read_multiline(raw: RawRows, rows: list[Row], options: ReadOptions) -> EdgeList:
    """As networkx writes it: a node and its degree, and then a line for each neighbour with the link's attributes."""
    lines, links, at = [], [], 0
    while at < len(rows):
        node, *rest = rows[at].cells
        degree = int(rest[0]) if len(rest) == 1 and re.fullmatch("[0-9]{1,9}", rest[0]) else len(rows)
        if at + degree >= len(rows):
            raise InputError(
                f"{raw.where(rows[at])} is not a node and the number of lines after it. Save the file again."
            )
        own, at = rows[at + 1 : at + 1 + degree], at + 1 + degree
        lines.append((node, [row.cells[0] for row in own]))
        links += own
    notes = [*raw.notes, "a node and then a line for each neighbour"]
    edges = linked(raw, lines, notes, replace(options, weight=None))
    pattern = re.compile(dictionary_entry(options.weight or "weight"))
    values = [found[1] if (found := pattern.search((raw.delimiter or " ").join(row.cells))) else None for row in links]
    weights, missing = listed_weights(values, lambda link: raw.where(links[link]), notes, options)
    return replace(edges, weights=weights, missing_weights=missing, description=describe(raw.name, notes))
