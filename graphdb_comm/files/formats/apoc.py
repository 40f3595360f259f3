"""What APOC and Neo4j Browser export as CSV and JSON. APOC's GraphML is read with the rest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.sample import SAMPLE_ROWS
from graphdb_comm.files.tables.table import Table, cell_text, text_of
from graphdb_comm.files.values.attributes import table_attributes

Record = dict[str, Any]

_OWN_COLUMNS = ("_id", "_labels", "_start", "_end", "_type")
_IDS = ("id", "identity", "elementId")  # APOC has the first, and Browser the others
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


def read_neo4j_json(source: InputFile, value: Any, options: ReadOptions) -> EdgeList | None:
    """Lines, a list, `nodes` and `rels`, or the rows of a query, which may hold paths. None if it is other JSON."""
    records = value if isinstance(value, list) else [value]
    if not any(_entities(records[:SAMPLE_ROWS])):
        return None
    document = Document(source, "Neo4j's JSON", "record")
    links: dict[Any, tuple[int, Record]] = {}
    for place, record in enumerate(records, 1):
        for entity in _entities(record):
            if _is_link(entity):  # the rows of a query repeat a relationship
                links.setdefault(_id_of(entity) or len(links), (place, entity))
            else:
                _add_node(document, place, entity)
    for place, link in links.values():
        ends = (link.get(side, link.get(f"{side}NodeElementId")) for side in ("start", "end"))
        declared = [it if isinstance(it, dict) and "id" in it else {"id": it} for it in ends]
        start, end = (_add_node(document, place, node) for node in declared)
        type = cell_text(link.get("label" if "id" in link else "type"))
        document.add_link(place, start, end, _properties(link), type)
    for place, row in enumerate([] if links else records, 1):
        if isinstance(row, dict) and row.keys() & {"links", "edges", "elements", "graph"}:
            return None  # node-link JSON
        cells = row if isinstance(row, dict) else {}
        nodes = [_id_of(cell) for cell in cells.values() if _is_node(cell)]
        if len(nodes) > 2:
            raise document.fault(place, "it is unclear which of its nodes are linked", "Return the relationships too")
        if len(nodes) == 2:
            document.add_link(place, nodes[0], nodes[1], {key: it for key, it in cells.items() if not _is_node(it)})
    return document.edge_list(options, _WEIGHTS)


def _is_node(value: Any) -> bool:
    if not isinstance(value, dict) or not value.keys() <= {"type", "labels", "properties", *_IDS}:
        return False
    return value.get("type") == "node" if "id" in value else "labels" in value and bool(_id_of(value))


def _is_link(value: Any) -> bool:
    if not isinstance(value, dict) or "type" not in value:
        return False
    is_apocs = value["type"] == "relationship" and all(isinstance(value.get(side), dict) for side in ("start", "end"))
    return is_apocs or value.keys() >= {"identity", "start", "end"} or "startNodeElementId" in value


def _id_of(entity: Record) -> str:
    return cell_text(next((entity[key] for key in _IDS if key in entity), None))


def _entities(value: Any) -> Iterator[Record]:
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if _is_node(value) or _is_link(value):
            yield value
        elif isinstance(value, dict | list):
            waiting += reversed(value.values() if isinstance(value, dict) else value)


def _properties(entity: Record) -> Record:
    return values if isinstance(values := entity.get("properties"), dict) else {}


def _add_node(document: Document, place: int, node: Record) -> str:
    """A node comes again with each of its relationships, with or without its properties."""
    id, labels = _id_of(node), node.get("labels")
    if id not in document.nodes:
        document.add_node(place, id, _properties(node))
        document.labels[id] = list(map(cell_text, labels)) if isinstance(labels, list) else []
    return id
