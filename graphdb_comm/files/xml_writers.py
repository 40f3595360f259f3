"""GraphML and GEXF, line by line, so that a large graph is never held as a tree."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from graphdb_comm.core.attributes import Attributes, Columns, merged_rows, moved_aside
from graphdb_comm.core.graph import Graph

_ATTRIBUTES = {"community": "long", "score": "double", "communities": "string", "community_count": "long"}
_KINDS: dict[str, set[type]] = {"boolean": {bool}, "long": {int}, "double": {int, float}}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_LINKS_AT_ONCE = 1 << 16


class _Column(NamedTuple):
    id: str
    name: str  # escaped, as the values are
    kind: str  # boolean, long, double or string
    item_kind: str  # where the values are lists, which are written as JSON
    values: list[str | None]


def graphml_lines(names: np.ndarray, graph: Graph, memberships: pd.DataFrame, given: Attributes) -> Iterator[str]:
    ids, labels, of_nodes, of_links = _parts(names, graph, given)

    def keys(owner: str, columns: list[_Column]) -> Iterator[str]:
        for id, name, kind, item_kind, _ in columns:
            of_list = f' attr.list="{item_kind}"' if item_kind else ""  # as APOC marks a list
            yield f'<key id="{id}" for="{owner}" attr.name="{name}" attr.type="{kind}"{of_list}/>\n'

    def data(values: dict[str, Any]) -> str:
        return "".join(f'<data key="{id}">{value}</data>' for id, value in values.items() if value is not None)

    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield from keys("node", [_Column("label", "label", "string", "", []), *_result_columns(), *of_nodes])
    yield from keys("edge", [_Column("weight", "weight", "double", "", []), *of_links])
    yield '<graph edgedefault="undirected">\n'
    for at, values in enumerate(_node_values(names, memberships)):
        yield f'<node id="{ids[at]}">{data({"label": labels[at]} | values | _values_at(of_nodes, at))}</node>\n'
    for at, (source, target, weight) in enumerate(_links(graph)):
        more = data(_values_at(of_links, at)) if of_links else ""
        yield f'<edge source="{ids[source]}" target="{ids[target]}"><data key="weight">{weight}</data>{more}</edge>\n'
    yield "</graph>\n</graphml>\n"


def gexf_lines(names: np.ndarray, graph: Graph, memberships: pd.DataFrame, given: Attributes) -> Iterator[str]:
    ids, labels, of_nodes, of_links = _parts(names, graph, given)

    def declared(owner: str, columns: list[_Column]) -> Iterator[str]:
        yield f'<attributes class="{owner}">\n'
        for id, name, kind, item_kind, _ in columns:
            yield f'<attribute id="{id}" title="{name}" type="{"liststring" if item_kind else kind}"/>\n'
        yield "</attributes>\n"

    def data(values: dict[str, Any]) -> str:
        listed = "".join(f'<attvalue for="{id}" value="{value}"/>' for id, value in values.items())
        return f"<attvalues>{listed}</attvalues>"

    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '<graph defaultedgetype="undirected" mode="static">\n'
    yield from declared("node", [*_result_columns(), *of_nodes])
    yield from declared("edge", of_links) if of_links else ()
    yield "<nodes>\n"
    for at, values in enumerate(_node_values(names, memberships)):
        label = "" if labels[at] is None else f' label="{labels[at]}"'
        yield f'<node id="{ids[at]}"{label}>{data(values | _values_at(of_nodes, at))}</node>\n'
    yield "</nodes>\n<edges>\n"
    for at, (source, target, weight) in enumerate(_links(graph)):
        rest = f">{data(values)}</edge>" if of_links and (values := _values_at(of_links, at)) else "/>"
        yield f'<edge id="{at}" source="{ids[source]}" target="{ids[target]}" weight="{weight}"{rest}\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _parts(
    names: np.ndarray, graph: Graph, given: Attributes
) -> tuple[list[str], Sequence[str | None], list[_Column], list[_Column]]:
    """The ids and the captions of the nodes, and the columns of the nodes and of the links."""
    spelled = [_escaped(str(name)) for name in names.tolist()]
    # 1 and "1" are two nodes with one spelling.
    ids = spelled if len(set(spelled)) == len(spelled) else [f"n{at}" for at in range(len(spelled))]
    is_earlier_result = {"communities", "community_count"} <= given.nodes.keys()
    nodes = {name: values for name, values in given.nodes.items() if not (is_earlier_result and name in _ATTRIBUTES)}
    labels = _column("label", "label", nodes.pop("label")).values if "label" in nodes else spelled
    links = merged_rows(given.links, _link_numbers(graph, given), graph.edge_count) if given.links else {}
    return ids, labels, _columns("n", moved_aside(nodes, _ATTRIBUTES)), _columns("e", moved_aside(links, ["weight"]))


def _result_columns() -> list[_Column]:
    return [_Column(name, name, kind, "", []) for name, kind in _ATTRIBUTES.items()]


def _columns(prefix: str, columns: Columns) -> list[_Column]:
    return [_column(f"{prefix}{at}", name, values) for at, (name, values) in enumerate(columns.items())]


def _column(id: str, name: str, values: list[Any]) -> _Column:
    present = [value for value in values if value is not None]
    is_list = all(isinstance(value, list) for value in present)
    item_kind = _kind_of(chain.from_iterable(present)) if is_list else ""

    def text(value: Any) -> str:
        return _escaped(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))

    texts = [None if value is None else text(value) for value in values]
    return _Column(id, _escaped(name), _kind_of(present), item_kind, texts)


def _kind_of(values: Iterable[Any]) -> str:
    """Both formats give an attribute one type, so a mixture is text."""
    types = set(map(type, values))
    return next((kind for kind, own in _KINDS.items() if types and types <= own), "string")


def _values_at(columns: list[_Column], at: int) -> dict[str, Any]:
    return {column.id: column.values[at] for column in columns if column.values[at] is not None}


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), _ENTITIES)


def _link_numbers(graph: Graph, given: Attributes) -> np.ndarray:
    """For each row, the place of its link among those of `_links`, or -1."""
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    pairs = pd.Index((sources * graph.node_count + graph.neighbours)[sources < graph.neighbours])
    low, high = np.minimum(given.sources, given.targets), np.maximum(given.sources, given.targets)
    return pairs.get_indexer(low.astype(np.int64) * graph.node_count + high)


def _node_values(names: np.ndarray, memberships: pd.DataFrame) -> Iterator[dict[str, Any]]:
    found: dict[Any, list[tuple[int, float]]] = {}
    rows = memberships.sort_values("primary", ascending=False, kind="stable")
    for node, community, score in zip(*(rows[name].tolist() for name in ("node", "community", "score")), strict=True):
        if not pd.isna(community):
            found.setdefault(node, []).append((int(community), score))
    for name in names.tolist():
        if own := found.get(name):
            listed = ",".join(str(community) for community, _ in own)
            yield dict(zip(_ATTRIBUTES, (*own[0], listed, len(own)), strict=True))
        else:
            yield {"community_count": 0}


def _links(graph: Graph) -> Iterator[tuple[int, int, float]]:
    sources = np.repeat(np.arange(graph.node_count), graph.degree)
    once = np.flatnonzero(sources < graph.neighbours)
    for start in range(0, len(once), _LINKS_AT_ONCE):
        part = once[start : start + _LINKS_AT_ONCE]
        yield from zip(*(values[part].tolist() for values in (sources, graph.neighbours, graph.weights)), strict=True)
