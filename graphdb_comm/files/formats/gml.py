"""GML, as written by networkx, igraph, Gephi, yEd and by hand."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files import limits
from graphdb_comm.files.formats.document import Document, unescaped
from graphdb_comm.files.messages import shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import cell_text
from graphdb_comm.files.values.attributes import number_or_text

_TOKEN = re.compile(r'"[^"]*"|[\[\]]|#[^\n]*|\w{1,50}<[^<>\n"]{1,200}>|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d][\w.-]*(<.*>)?")  # VOSviewer writes weight<Total link strength>


def read_gml(source: InputFile, options: ReadOptions) -> EdgeList:
    document = Document(source, "GML")
    path: list[tuple[str, int, dict[str, Any]]] = [("", 1, {})]  # the open lists: key, line and content
    graphs = 0
    tokens = _tokens(source.data.decode())
    for line, key in tokens:
        if key == "]" and len(path) > 1:
            key, line, content = path.pop()
            if len(path) == 2 and path[1][0] == "graph" and key in ("node", "edge"):
                _declare(document, key, line, content)
            else:
                document.is_directed |= key == "graph" and content.get("directed") == 1
                _put(path[-1][2], key, content)
            continue
        value = next(tokens, (line, "]"))[1]
        if not _KEY.fullmatch(key) or value in ("]", '"'):
            raise document.fault(line, f"{shown(key)} is not a key with a value, or a quote is never closed")
        if value == "[":
            graphs += len(path) == 1 and key == "graph"
            if graphs > 1:
                raise document.fault(line, "a second graph starts", "Keep one graph in the file")
            limits.check_nesting(f"{source.name}, line {line}", len(path))
            path.append((key, line, {}))
        elif value[0] == '"':
            _put(path[-1][2], key, unescaped(value[1:-1]))
        else:
            _put(path[-1][2], key, number_or_text(value))
    if len(path) > 1:
        raise document.fault(path[-1][1], "this [ is never closed, so the file is cut short", "Get a fresh copy")
    if not graphs:
        raise document.fault(1, "there is no `graph [`, so this is not GML", "Name the file's kind with --format")
    return document.edge_list(options, ("weight", "value"))


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, seen = 1, 0
    for found in _TOKEN.finditer(text):
        start = found.start()
        line += text.count("\n", seen, start)
        seen = start
        if text[start] != "#":
            yield line, found[0]


def _put(content: dict[str, Any], key: str, value: Any) -> None:
    """A repeated key makes a list."""
    if key not in content:
        content[key] = value
    elif isinstance(content[key], list):
        content[key].append(value)
    else:
        content[key] = [value] if content[key] == "_networkx_list_start" else [content[key], value]


def _declare(document: Document, kind: str, line: int, content: dict[str, Any]) -> None:
    ids = [content.pop(key, None) for key in (("id",) if kind == "node" else ("source", "target"))]
    if any(isinstance(value, list | dict) for value in ids):
        raise document.fault(line, f"this {kind} has more than one id, source or target")
    if kind == "edge":
        document.add_link(line, cell_text(ids[0]), cell_text(ids[1]), content)
        return
    for key in [key for key, value in content.items() if isinstance(value, dict)]:
        content |= {f"{key}_{inner}": value for inner, value in content.pop(key).items()}
    document.add_node(line, cell_text(ids[0]), content)
