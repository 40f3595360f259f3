"""Pajek networks, and Infomap's dialect of them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files import limits
from graphdb_comm.files.formats.document import Document, unescaped
from graphdb_comm.files.messages import shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.values.attributes import number_or_text

_WORD = re.compile(r'"((?:\\"(?!\s|$)|[^"])*)"|(\S+)')
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_LINK_STYLES = ("c", "p", "w", "l", "s", "a", "ap", "lp", "lr", "lc", "la", "lphi", "fos", "font", "h1", "h2")
_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix", "links", "bipartite")
_EXTRAS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # of a project file

Line = tuple[int, list[str]]


def read_pajek(source: InputFile, options: ReadOptions) -> EdgeList:
    limits.check_lines(source.name, source.data)
    document = Document(source, "Pajek")
    sections = _sections(document, source.data.decode())
    if not sections:
        raise document.fault(1, "the file does not start with *Vertices", "Name the file's kind with --format")
    if sections[0][0] != "vertices":
        sections.insert(0, ("vertices", (1, []), []))
    (_, (line, heading), vertices), *rest = sections
    # With no count, any number names a node.
    count = _whole(document, line, heading[1], 0, 10**12) if heading[1:] else 0
    limits.check_node_count(f"{source.name}, line {line}", count, len(source.data))
    first_mode = _whole(document, line, heading[2], 0, count) if heading[2:] and heading[2].isdigit() else 0
    # Some programs count from 0.
    low = 0 if not heading[1:] or (vertices and vertices[0][1][0] == "0") else 1
    high = low + count - 1 if heading[1:] else 10**12

    def vertex(line: int, word: str) -> str:
        return str(_whole(document, line, word, low, high))

    for line, words in vertices:
        document.add_node(line, vertex(line, words[0]), _vertex_values(words[1:]))
    for number in range(low, low + count):
        document.nodes.setdefault(str(number), {})
    for kind, (line, _), lines in rest:
        document.is_directed |= kind.startswith("arcs") and bool(lines)
        if kind == "matrix":
            _add_matrix(document, line, lines, count, first_mode)
        elif kind.endswith("list"):
            for line, words in lines:
                for word in words[1:]:
                    document.add_link(line, vertex(line, words[0]), vertex(line, word), {})
        else:
            for line, words in lines:
                start, end, weight = [*words[words[0].endswith(":") :], "", "", ""][:3]
                values = {"weight": weight} if weight and weight not in _LINK_STYLES and weight[0] != "[" else {}
                document.add_link(line, vertex(line, start), vertex(line, end), values)
    return document.edge_list(options)


def _sections(document: Document, text: str) -> list[tuple[str, Line, list[Line]]]:
    sections: list[tuple[str, Line, list[Line]]] = []
    is_extra = False
    for line, content in enumerate(text.split("\n"), 1):
        content = content.strip()
        if not content or content[0] in "%#":
            continue
        words = [quoted or bare for quoted, bare in _WORD.findall(content)] if '"' in content else content.split()
        kind = words[0][1:].lower() if content[0] == "*" else None
        if kind is None:
            if sections and not is_extra:
                sections[-1][2].append((line, words))
        elif kind in _EXTRAS:
            is_extra = True
        elif sections and (kind == "network" or (kind == "vertices" and not is_extra)):
            raise document.fault(line, "a second network starts", "Keep one network in the file")
        elif kind in _SECTIONS or (kind == "vertices" and not is_extra):
            sections.append((kind, (line, words), []))
            is_extra = False
        elif kind not in ("network", "vertices"):
            raise document.fault(line, f"the section {shown(words[0])} is not known")
    return sections


def _whole(document: Document, line: int, word: str, low: int, high: int) -> int:
    if word.isascii() and word.isdigit() and len(word) < 13 and low <= int(word) <= high:
        return int(word)
    raise document.fault(line, f"{shown(word)} stands where a whole number from {low} to {high} belongs")


def _vertex_values(words: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {"label": unescaped(words[0].replace('\\"', '"'))} if words else {}
    rest = words[1:]
    for axis in "xyz":
        if not rest or isinstance(number := number_or_text(rest[0]), str):
            break
        values[axis], rest = float(number), rest[1:]
    if rest and rest[0] in _SHAPES:
        values["shape"], rest = rest[0], rest[1:]
    elif words[1:] and len(values) == 1 and not re.fullmatch(r"[ibl]c|[xy]_fact|\[.*", rest[0]):
        return {"label": " ".join(words)}  # a name with spaces and no quotes
    return dict(zip(rest[::2], rest[1::2], strict=False)) | values


def _add_matrix(document: Document, heading: int, lines: list[Line], count: int, first_mode: int) -> None:
    cells = [(line, word) for line, words in lines for word in words]
    rows, columns = first_mode or count, count - first_mode
    if len(cells) != rows * columns:
        raise document.fault(heading, f"the matrix has {len(cells):,} entries, not {rows} times {columns}")
    values = [number_or_text(word) for _, word in cells]
    grid = np.array(values, object).reshape(rows, columns)
    is_symmetric = not first_mode and bool((grid == grid.T).all())
    for at, (line, word) in enumerate(cells):
        row, column = divmod(at, columns)
        if values[at] != 0 and not (is_symmetric and row > column):
            document.add_link(line, str(row + 1), str(first_mode + column + 1), {"weight": word})
