"""GEXF of any version. A dynamic graph is read as all that it ever holds."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.formats.xml_elements import Element, walk
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.values.cells import typed_value


def read_gexf(source: InputFile, options: ReadOptions) -> EdgeList:
    document = Document(source, "GEXF")
    columns: dict[tuple[str, str], tuple[str, str]] = {}  # from owner and id to title and type
    defaults: dict[str, dict[str, Any]] = {}

    def attributes(element: Element) -> None:
        owner = element.attributes.get("class", "node")
        for column in element.below("attribute"):
            given = column.attributes
            title, kind = given.get("title", given.get("id", "")), given.get("type", "string").lower()
            columns[owner, given.get("id", "")] = title, kind
            for default in column.below("default"):
                defaults.setdefault(owner, {})[title] = typed_value(default.text, kind)

    def values_of(element: Element) -> dict[str, Any]:
        found: dict[str, list[Any]] = {}  # several, where a value changes over time
        for value in element.below("attvalue"):
            column = value.attributes.get("for", value.attributes.get("id", ""))
            title, kind = columns.get((element.tag, column), (column, "string"))
            found.setdefault(title, []).append(typed_value(value.attributes.get("value", ""), kind))
        own = {name: element.attributes[name] for name in ("label", "weight") if name in element.attributes}
        values = {title: values[0] if len(values) == 1 else values for title, values in found.items()}
        return defaults.get(element.tag, {}) | own | values

    def node(element: Element) -> None:
        values = values_of(element)
        for position in element.below("position"):
            values = {axis: typed_value(text, "double") for axis, text in position.attributes.items()} | values
        document.add_node(element.line, element.attributes.get("id"), values)

    def edge(element: Element) -> None:
        given = element.attributes
        document.add_link(element.line, given.get("source"), given.get("target"), values_of(element))

    walk(document, source.data, "gexf", {"attributes": attributes, "node": node, "edge": edge})
    return document.edge_list(options)
