"""Node-link JSON, as networkx, d3, vis.js, graphology and Cytoscape.js write it."""

from __future__ import annotations

from typing import Any

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.formats.document import Document
from graphdb_comm.files.messages import listed
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile
from graphdb_comm.files.tables.table import cell_text
from graphdb_comm.files.tables.vocabulary import LINKS

Record = dict[str, Any]


def node_link_part(value: Any) -> Record | None:
    """The object that holds the nodes and links, if this is such a file."""
    if not isinstance(value, dict):
        return None
    parts = (value, value.get("elements"), value.get("graph"))
    return next((part for part in parts if isinstance(part, dict) and part.keys() & {"nodes", "links", "edges"}), None)


def read_node_link(source: InputFile, part: Record, options: ReadOptions) -> EdgeList:
    nodes, links = part.get("nodes", []), part.get("links") or part.get("edges", part.get("links"))
    if isinstance(nodes, dict):
        nodes = [{**_record(values, "label"), "id": node} for node, values in nodes.items()]
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise InputError(f"{source.name} has no lists called nodes and links (or edges). Export it as node-link JSON.")
    nodes, links = [_record(node, "id") for node in nodes], [_link_record(link) for link in links]
    key = next((key for key in ("id", "key", "name", "label") if nodes and key in nodes[0]), "id")
    end_keys = _end_keys(source.name, links, options)
    ends = [link.pop(end, None) for link in links for end in end_keys]
    ends = [end.get(key) if isinstance(end, dict) else end for end in ends]  # d3 puts the nodes themselves there
    ids = [cell_text(node.get(key)) for node in nodes]

    document = Document(source, "node-link JSON", "node")
    document.is_directed = part.get("directed") is True
    has_ids = key in ("id", "key") and any(ids)
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    if are_positions and not (has_ids and set(map(str, ends)) <= set(ids)):
        document.notes.append("links give positions in the list of nodes")
        ids = ids if has_ids else [str(at) for at in range(len(nodes))]
        ends = [ids[end] for end in ends]
    elif not has_ids and nodes and any(type(end) is int and str(end) not in ids for end in ends[:100]):
        raise InputError(f"{source.name}: links point past the end of its {len(nodes):,} nodes. Give each node an id.")
    for at, (node, values) in enumerate(zip(ids, nodes, strict=True), 1):
        document.add_node(at, node, {name: value for name, value in values.items() if name != key or not has_ids})
    document.unit = "link"
    for at, link in enumerate(links):
        if part.get("multigraph"):
            link.pop("key", None)  # it only tells parallel links apart
        document.add_link(at + 1, cell_text(ends[2 * at]), cell_text(ends[2 * at + 1]), link)
    return document.edge_list(options, ("weight", "value"))


def _record(item: Any, key: str) -> Record:
    if not isinstance(item, dict):
        return {key: item}
    record = dict(item)
    for wrapper in ("data", "attributes", "properties", "metadata"):
        if isinstance(record.get(wrapper), dict):
            record = record.pop(wrapper) | record
    return record


def _link_record(item: Any) -> Record:
    if isinstance(item, list) and len(item) in (2, 3):
        return {**(_record(item[2], "weight") if item[2:] else {}), "source": item[0], "target": item[1]}
    return _record(item, "source")


def _end_keys(name: str, links: list[Record], options: ReadOptions) -> tuple[str, str]:
    keys = list(links[0]) if links else ["source", "target"]
    usual = LINKS.find(keys)
    source, target = (keys[usual[0]], keys[usual[1]]) if usual else (None, None)
    source, target = options.source or source, options.target or target
    if source is None or target is None:
        raise InputError(
            f"{name}: the first link has the keys {listed(keys)}. Name its ends with --source and --target."
        )
    return source, target
