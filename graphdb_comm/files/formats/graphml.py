"""GraphML, with the labels of yEd."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.formats.xml_elements import Element, typed_value, walk
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile


def read_graphml(source: InputFile, options: ReadOptions) -> EdgeList:
    document = Document(source, "GraphML")
    keys: dict[str, tuple[str, str]] = {}  # from id to name and type
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}

    def key(element: Element) -> None:
        given = element.attributes
        name, kind = given.get("attr.name", given.get("id", "")), given.get("attr.type", "string").lower()
        if document.nodes:
            raise document.fault(element.line, "a <key> comes after the nodes", "Move it above <graph>")
        keys[given.get("id", "")] = name, kind
        for default in element.below("default"):
            for owner, values in defaults.items():
                if given.get("for", "all") in (owner, "all") and default.text.strip():
                    values[name] = typed_value(default.text, kind)

    def values_of(element: Element) -> dict[str, Any]:
        values = dict(defaults[element.tag])
        for data in element.children:
            if data.tag == "data" and not data.children:
                name, kind = keys.get(given := data.attributes.get("key", ""), (given, "string"))
                values[name] = typed_value(data.text, kind)
            elif label := next(data.below("NodeLabel"), None):
                values.setdefault("label", label.text.strip())
        return values

    def node(element: Element) -> None:
        document.add_node(element.line, element.attributes.get("id"), values_of(element))

    def edge(element: Element) -> None:
        given = element.attributes
        own = {"weight": given["weight"]} if "weight" in given else {}
        document.add_link(element.line, given.get("source"), given.get("target"), values_of(element) | own)

    def hyperedge(element: Element) -> None:
        raise document.fault(element.line, "hyperedges cannot be read", "Write each as links between pairs")

    walk(document, source.data, "graphml", {"key": key, "node": node, "edge": edge, "hyperedge": hyperedge})
    return document.edge_list(options, ("weight", "value"))
