"""Which layout a table has. No flag but those that name the layout or the ends has a say in that."""

from __future__ import annotations

import re
from dataclasses import replace

from graphdb_comm.errors import InputError
from graphdb_comm.files.layouts.adjacency import guess_adjacency
from graphdb_comm.files.layouts.matrix import guess_matrix
from graphdb_comm.files.layouts.sif import guess_sif
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.header import header_position, names_measures
from graphdb_comm.files.tables.sample import Guess, RawRows
from graphdb_comm.files.tables.vocabulary import LINKS_OR_NODES

_BY_ENDING = {"sif": "sif", "adjlist": "adjacency"}
_NETWORKX_HEAD = re.compile(rb"#.*\n# GMT .*\n#.*")  # the command, the time and the graph's name


def as_declared(source: InputFile, options: ReadOptions) -> tuple[InputFile, ReadOptions]:
    """Take up what a text file's name or first lines say of its layout."""
    layout = _BY_ENDING.get(source.ending)
    if head := _NETWORKX_HEAD.match(source.data):
        source, layout = replace(source, data=b"\n\n" + source.data[head.end() :]), "adjacency"
        if b" {" in source.data and b"}\n" in source.data:  # the commas of a link's attributes separate nothing
            options = replace(options, delimiter=options.delimiter or " ")
    if re.match(rb"% ?bip\b", source.data) and options.bipartite is None:  # KONECT
        options = replace(options, bipartite=True)
    if options.layout is None and layout:
        options = replace(options, format=layout)
    if options.layout == "sif" and options.delimiter is None and re.search(rb"\S *\t *\S", source.data):
        options = replace(options, delimiter="\t")  # Cytoscape's rule, which lets names hold spaces
    return source, options


def layout_of(rows: RawRows, options: ReadOptions) -> str | None:
    """None for a table with a thing in each row, whose columns tell whether that is a link or a node."""
    if options.layout:
        return options.layout
    guess = guess_layout(rows, options)
    if guess and guess.doubt:
        raise InputError(f"{rows.name} {guess.doubt}.")
    return guess.layout if guess else None


def guess_layout(rows: RawRows, options: ReadOptions) -> Guess | None:
    if not rows.sample:
        return None
    matrix = guess_matrix(rows, options)
    if matrix and not matrix.doubt:
        return matrix
    if rows.has_columns or options.weight or options.time or options.skip_incomplete or _has_header(rows, options):
        return matrix
    sif = guess_sif(rows, options)
    if sif and not sif.doubt:
        return sif
    adjacency = guess_adjacency(rows, options)
    return adjacency if adjacency and not adjacency.doubt else matrix or sif or adjacency


def _has_header(rows: RawRows, options: ReadOptions) -> bool:
    widest = max(len(row.cells) for row in rows.sample)
    top = next(row for row in rows.sample if len(row.cells) == widest)
    is_usual = header_position(rows.sample, LINKS_OR_NODES, options) is not None
    return is_usual or (widest < 10 and names_measures(top.cells))
