"""What APOC exports from Neo4j as CSV and JSON. Its GraphML is read with the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import Table, cell_text, text_of
from graphdb_comm.files.values.cells import table_attributes

Record = dict[str, Any]

_OWN_COLUMNS = ("_id", "_labels", "_start", "_end", "_type")
_WEIGHTS = ("weight", "value")


def split_labels(text: str) -> list[str]:
    """From `:Person:Actor`, where one with a colon of its own stands in backticks."""
    return [quoted or bare for quoted, bare in re.findall(r"`([^`]+)`|([^:]+)", text)]


def apoc_columns(header: list[str] | None) -> list[int] | None:
    names = [title.partition(":")[0].lower() for title in header or []]
    return [names.index(name) for name in _OWN_COLUMNS] if set(names).issuperset(_OWN_COLUMNS) else None


def read_apoc_table(table: Table, columns: list[int], options: ReadOptions) -> EdgeList:
    """A row is a node or a relationship. A property that both have takes two columns."""
    document = Document(table, "APOC's export", table.unit)
    rest = [at for at in range(len(table.columns)) if at not in columns]
    attributes = [item for at in rest for item in table_attributes(table, [at], options.decimal).items()]
    cells = zip(table.places, *(text_of(table.columns[at]).to_pylist() for at in columns), strict=True)
    for row, (place, id, labels, start, end, type) in enumerate(cells):
        values = {name: column[row] for name, column in attributes if column[row] is not None}
        if start or end or type:
            document.add_link(place, start, end, values, type)
        else:
            document.add_node(place, id, values)
            document.labels[id] = split_labels(labels)
    return document.edge_list(options, _WEIGHTS)


def read_apoc_json(source: InputFile, value: Any, options: ReadOptions) -> EdgeList | None:
    """Lines, a list, `nodes` and `rels`, or the rows of a query. None if it is other JSON."""
    records = value if isinstance(value, list) else [value]
    if not any(_entities(records[:1])):
        return None
    document = Document(source, "APOC's JSON", "record")
    links: dict[Any, tuple[int, Record]] = {}
    for place, record in enumerate(records, 1):
        for entity in _entities(record):
            if entity["type"] == "node":
                _add_node(document, place, entity)
            else:  # the rows of a query repeat a relationship
                links.setdefault(cell_text(entity.get("id")) or len(links), (place, entity))
    # A query that returns pairs of nodes is a table of links, and a list of `links` makes it node-link JSON.
    if not links and isinstance(records[0], dict) and _has_other_links(records[0]):
        return None
    for place, link in links.values():
        start, end = (_add_node(document, place, link[side]) for side in ("start", "end"))
        document.add_link(place, start, end, _properties(link), cell_text(link.get("label")))
    return document.edge_list(options, _WEIGHTS)


def _has_other_links(record: Record) -> bool:
    return sum(map(_is_entity, record.values())) > 1 or bool(record.keys() & {"links", "edges", "elements", "graph"})


def _is_entity(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    if value.get("type") == "relationship":
        return isinstance(value.get("start"), dict) and isinstance(value.get("end"), dict)
    return value.get("type") == "node" and "id" in value and value.keys() <= {"type", "id", "labels", "properties"}


def _entities(value: Any) -> Iterator[Record]:
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if _is_entity(value):
            yield value
        elif isinstance(value, dict | list):
            waiting += reversed(value.values() if isinstance(value, dict) else value)


def _properties(entity: Record) -> Record:
    return values if isinstance(values := entity.get("properties"), dict) else {}


def _add_node(document: Document, place: int, node: Record) -> str:
    """A node comes again with each of its relationships, with or without its properties."""
    id, labels = cell_text(node.get("id")), node.get("labels")
    if id not in document.nodes:
        document.add_node(place, id, _properties(node))
        document.labels[id] = list(map(cell_text, labels)) if isinstance(labels, list) else []
    return id
