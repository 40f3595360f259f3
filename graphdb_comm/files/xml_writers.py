"""GraphML and GEXF, line by line, so that a large graph is never held as a tree."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from graphdb_comm.core.graph import Graph

_ATTRIBUTES = {"community": "long", "score": "double", "communities": "string", "community_count": "long"}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_LINKS_AT_ONCE = 1 << 16


def graphml_lines(names: np.ndarray, graph: Graph, memberships: pd.DataFrame) -> Iterator[str]:
    ids, labels = _ids_and_labels(names)
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name, kind in {"label": "string", **_ATTRIBUTES}.items():
        yield f'<key id="{name}" for="node" attr.name="{name}" attr.type="{kind}"/>\n'
    yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n<graph edgedefault="undirected">\n'
    for node, label, values in zip(ids, labels, _node_values(names, memberships), strict=True):
        data = "".join(f'<data key="{name}">{value}</data>' for name, value in {"label": label, **values}.items())
        yield f'<node id="{node}">{data}</node>\n'
    for source, target, weight in _links(graph):
        yield f'<edge source="{ids[source]}" target="{ids[target]}"><data key="weight">{weight}</data></edge>\n'
    yield "</graph>\n</graphml>\n"


def gexf_lines(names: np.ndarray, graph: Graph, memberships: pd.DataFrame) -> Iterator[str]:
    ids, labels = _ids_and_labels(names)
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '<graph defaultedgetype="undirected" mode="static">\n<attributes class="node">\n'
    for name, kind in _ATTRIBUTES.items():
        yield f'<attribute id="{name}" title="{name}" type="{kind}"/>\n'
    yield "</attributes>\n<nodes>\n"
    for node, label, values in zip(ids, labels, _node_values(names, memberships), strict=True):
        data = "".join(f'<attvalue for="{name}" value="{value}"/>' for name, value in values.items())
        yield f'<node id="{node}" label="{label}"><attvalues>{data}</attvalues></node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (source, target, weight) in enumerate(_links(graph)):
        yield f'<edge id="{number}" source="{ids[source]}" target="{ids[target]}" weight="{weight}"/>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _ids_and_labels(names: np.ndarray) -> tuple[list[str], list[str]]:
    labels = [escape(_NOT_XML.sub("\ufffd", str(name)), _ENTITIES) for name in names.tolist()]
    # 1 and "1" are two nodes with one spelling.
    return labels if len(set(labels)) == len(labels) else [f"n{at}" for at in range(len(labels))], labels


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
