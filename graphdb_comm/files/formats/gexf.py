"""GEXF of any version. A dynamic graph is read as all that it ever holds."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.formats.xml_elements import Element, walk
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.values.attributes import typed_value


def read_gexf(source: InputFile, options: ReadOptions) -> EdgeList:
    document = Document(source, "GEXF")
    columns: dict[tuple[str, str], tuple[str, str]] = {}  # from owner and id to title and type
    defaults: dict[str, dict[str, Any]] = {}

    def attributes(element: Element) -> None:
        owner = element.get("class", "node")
        for column in element.iter("attribute"):
            title, kind = column.get("title", column.get("id", "")), column.get("type", "string").lower()
            columns[owner, column.get("id", "")] = title, kind
            for default in column.iter("default"):
                defaults.setdefault(owner, {})[title] = typed_value(default.text or "", kind)

    def values_of(element: Element) -> dict[str, Any]:
        found: dict[str, list[Any]] = {}  # several, where a value changes over time
        for value in element.iter("attvalue"):
            column = value.get("for", value.get("id", ""))
            title, kind = columns.get((element.tag, column), (column, "string"))
            found.setdefault(title, []).append(typed_value(value.get("value", ""), kind))
        own = {name: element.attrib[name] for name in ("label", "weight") if name in element.attrib}
        values = {title: values[0] if len(values) == 1 else values for title, values in found.items()}
        return defaults.get(element.tag, {}) | own | values

    def node(element: Element) -> None:
        values = values_of(element)
        for position in element.iter("position"):
            values = {axis: typed_value(text, "double") for axis, text in position.attrib.items()} | values
        document.add_node(element.line, element.get("id"), values)

    def edge(element: Element) -> None:
        document.add_link(element.line, element.get("source"), element.get("target"), values_of(element))

    walk(document, source.data, "gexf", {"attributes": attributes, "node": node, "edge": edge})
    return document.edge_list(options)
