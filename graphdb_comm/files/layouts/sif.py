"""Cytoscape's SIF: a node, a type of link, and any number of targets."""

from __future__ import annotations

from dataclasses import replace

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.lines import are_numbered, body_of, filled, linked
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.sample import NUMERIC, OR_LINKS, Guess, RawRows, Row

_USUAL_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}
_DOUBT = (
    "could be SIF, with the type of link between the nodes. "
    f"Pass --format sif if it is (with --header if the first line names the columns), {OR_LINKS}"
)


def guess_sif(raw: RawRows, options: ReadOptions) -> Guess | None:
    sample = filled(raw.sample)
    lines = [row.cells for row in body_of(sample, options, [])]
    rows = [line for line in lines if len(line) > 1]
    if not rows or min(map(len, rows)) < 3 or any(cell.startswith('"') for cell in rows[-1]):
        return None
    sources, types = {line[0] for line in lines}, {row[1] for row in rows}
    targets = {cell for row in rows for cell in row[2:]}
    if any(map(NUMERIC.fullmatch, types)) or not types.isdisjoint(sources | targets):
        return None
    if types <= _USUAL_TYPES:
        return Guess("sif")
    if all(map(NUMERIC.fullmatch, {row[2] for row in rows[1:] or rows})):
        # The third is a weight, unless the nodes are numbers too and the second column has few words.
        are_nodes = len(targets) <= 2 * len(sources & targets)
        if len(types) == 1 < len(lines) and are_numbered(sources | targets):
            return Guess("sif", "" if are_nodes else _DOUBT)
        return Guess("sif", _DOUBT) if are_nodes and len(types) < len(targets) else None
    first, later = rows[0], {cell for row in rows[1:] for cell in row}
    may_be_header = options.header is None and later.isdisjoint(first)
    if not may_be_header and not sources.isdisjoint(targets):
        return Guess("sif")
    return Guess("sif", _DOUBT) if len(types) < len(targets) or not sources.isdisjoint(targets) else None


def read_sif(raw: RawRows, options: ReadOptions) -> EdgeList:
    notes = [*raw.notes]
    targets: dict[tuple[str, str], dict[str, None]] = {}  # by source and type; Cytoscape ignores repeats
    for row in body_of(_split(raw), options, notes):
        if len(row.cells) == 2:
            raise InputError(
                f"{raw.where(row)} has two cells. Give a node alone, or a node, a type and its targets. "
                "Pass --format adjacency if the file has no types."
            )
        source, type, *others = [*row.cells, ""] if len(row.cells) == 1 else row.cells
        targets.setdefault((source, type), {}).update(dict.fromkeys(others))
    notes.append("SIF, a node, a type and its targets a line")
    edges = linked(raw, [(source, list(own)) for (source, _), own in targets.items()], notes, options)
    # An arrow, as in `a -> b`, names no type.
    types = [type if any(map(str.isalnum, type)) else "" for (_, type), own in targets.items() for _ in own]
    return replace(edges, types=types if any(types) else None)


def _split(raw: RawRows) -> list[Row]:
    """Commas inside names can pass for the delimiter."""
    rows = filled(raw.every())
    if raw.delimiter in (None, " ", "\t") or all(len(row.cells) != 2 and " " not in row.cells[0] for row in rows):
        return rows
    spaced = [Row(row.number, (raw.delimiter or "").join(row.cells).split()) for row in rows]
    return max(rows, spaced, key=lambda lines: sum(len(row.cells) > 2 for row in lines))
