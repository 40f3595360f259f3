"""GraphML, with the captions of yEd and the labels and types of APOC."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.files.formats.apoc import split_labels
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.formats.xml_elements import Element, walk
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.values.attributes import typed_value


def read_graphml(source: InputFile, options: ReadOptions) -> EdgeList:
    document = Document(source, "GraphML")
    keys: dict[str, dict[str, tuple[str, str]]] = {"node": {}, "edge": {}}  # from id to name and type
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}

    def key(element: Element) -> None:
        name, kind = element.get("attr.name", element.get("id", "")), element.get("attr.type", "string").lower()
        if document.nodes:
            raise document.fault(element.line, "a <key> comes after the nodes", "Move it above <graph>")
        kind = "list" if "attr.list" in element.attrib else kind
        for owner, known in keys.items():  # APOC gives a key for nodes and one for edges the same id
            if element.get("for") == owner or element.get("id", "") not in known:
                known[element.get("id", "")] = name, kind
        for default in element.iter("default"):
            for owner, values in defaults.items():
                if element.get("for", "all") in (owner, "all") and (default.text or "").strip():
                    values[name] = typed_value(default.text or "", kind)

    def values_of(element: Element) -> dict[str, Any]:
        values = dict(defaults[element.tag])
        for data in element:
            if data.tag == "data" and not len(data):
                name, kind = keys[element.tag].get(given := data.get("key", ""), (given, "string"))
                values[name] = typed_value(data.text or "", kind)
            elif (label := data.findtext(".//NodeLabel")) is not None:
                values.setdefault("label", label.strip())
        return values

    def node(element: Element) -> None:
        id, values = element.get("id", ""), values_of(element)
        if (labels := element.get("labels")) is not None:
            document.labels[id] = split_labels(labels)
            values = _without_repeats(values, ("labels", "TYPE"), labels)
        document.add_node(element.line, id, values)

    def edge(element: Element) -> None:
        own = {"weight": element.get("weight")} if "weight" in element.attrib else {}
        values, type = values_of(element) | own, element.get("label", "") if document.labels else ""
        if type:
            values = _without_repeats(values, ("label", "TYPE"), type)
        document.add_link(element.line, element.get("source"), element.get("target"), values, type)

    def hyperedge(element: Element) -> None:
        raise document.fault(element.line, "hyperedges cannot be read", "Write each as links between pairs")

    walk(document, source.data, "graphml", {"key": key, "node": node, "edge": edge, "hyperedge": hyperedge})
    return document.edge_list(options, ("weight", "value"))


def _without_repeats(values: dict[str, Any], names: tuple[str, ...], text: str) -> dict[str, Any]:
    """APOC writes labels and types once more as data."""
    return {name: value for name, value in values.items() if name not in names or value != text}
