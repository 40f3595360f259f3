"""GraphML and GEXF, line by line.

networkx is not used here: it cannot write lists, takes attributes such as `id` and `start` for its own, and holds the
whole file as a tree.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from graphdb_comm.core.attributes import Attributes, merged_rows, moved_aside
from graphdb_comm.core.graph import Graph

_RESULTS = {"community": "long", "score": "double", "communities": "string", "community_count": "long"}
_KINDS: dict[str, set[type]] = {"boolean": {bool}, "long": {int}, "double": {int, float}}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class _Column(NamedTuple):
    id: str
    name: str  # escaped, as the values are
    kind: str  # boolean, long, double or string
    item_kind: str  # where the values are lists, which are written as JSON
    values: Sequence[Any]


class XmlGraph:
    def __init__(self, names: np.ndarray, graph: Graph, memberships: pd.DataFrame, given: Attributes) -> None:
        spelled = [_escaped(str(name)) for name in names.tolist()]
        # 1 and "1" are two nodes with one spelling.
        self._ids = spelled if len(set(spelled)) == len(spelled) else [f"n{at}" for at in range(len(spelled))]
        earlier = _RESULTS if {"communities", "community_count"} <= given.nodes.keys() else ()
        nodes = moved_aside({name: values for name, values in given.nodes.items() if name not in earlier}, _RESULTS)
        self._labels = _column("label", "label", nodes.pop("label")).values if "label" in nodes else spelled
        self._of_nodes = _results(names, memberships) + [_column(f"n{at}", *it) for at, it in enumerate(nodes.items())]
        sources, targets, weights = graph.links()
        self._links = zip(sources.data, targets.data, weights.data, strict=True)  # no lists of a large graph
        links = given.links
        if links:
            low, high = np.sort([given.sources, given.targets], axis=0).astype(np.int64)
            pairs = pd.Index(sources.astype(np.int64) * len(names) + targets)
            links = moved_aside(merged_rows(links, pairs.get_indexer(low * len(names) + high), len(pairs)), ["weight"])
        self._of_links = [_column(f"e{at}", *it) for at, it in enumerate(links.items())]

    def graphml(self) -> Iterator[str]:
        ids, form = self._ids, '<data key="{}">{}</data>'
        of_nodes = [_Column("label", "label", "string", "", self._labels), *self._of_nodes]
        of_links = [_Column("weight", "weight", "double", "", []), *self._of_links]
        yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        for owner, columns in (("node", of_nodes), ("edge", of_links)):
            for id, name, kind, item_kind, _ in columns:
                of_list = f' attr.list="{item_kind}"' if item_kind else ""  # as APOC marks a list
                yield f'<key id="{id}" for="{owner}" attr.name="{name}" attr.type="{kind}"{of_list}/>\n'
        yield '<graph edgedefault="undirected">\n'
        yield from (f'<node id="{id}">{_values(form, of_nodes, at)}</node>\n' for at, id in enumerate(ids))
        for at, (source, target, weight) in enumerate(self._links):
            data = form.format("weight", weight) + _values(form, self._of_links, at)
            yield f'<edge source="{ids[source]}" target="{ids[target]}">{data}</edge>\n'
        yield "</graph>\n</graphml>\n"

    def gexf(self) -> Iterator[str]:
        ids, form = self._ids, '<attvalue for="{}" value="{}"/>'
        yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
        yield '<graph defaultedgetype="undirected" mode="static">\n'
        for owner, columns in [("node", self._of_nodes), ("edge", self._of_links)][: 2 if self._of_links else 1]:
            yield f'<attributes class="{owner}">\n'
            for id, name, kind, item_kind, _ in columns:
                yield f'<attribute id="{id}" title="{name}" type="{"liststring" if item_kind else kind}"/>\n'
            yield "</attributes>\n"
        yield "<nodes>\n"
        for at, label in enumerate("" if it is None else f' label="{it}"' for it in self._labels):
            yield f'<node id="{ids[at]}"{label}><attvalues>{_values(form, self._of_nodes, at)}</attvalues></node>\n'
        yield "</nodes>\n<edges>\n"
        for at, (source, target, weight) in enumerate(self._links):
            rest = f"><attvalues>{data}</attvalues></edge>" if (data := _values(form, self._of_links, at)) else "/>"
            yield f'<edge id="{at}" source="{ids[source]}" target="{ids[target]}" weight="{weight}"{rest}\n'
        yield "</edges>\n</graph>\n</gexf>\n"


def _results(names: np.ndarray, memberships: pd.DataFrame) -> list[_Column]:
    found: dict[Any, list[tuple[int, float]]] = {name: [] for name in names.tolist()}
    rows = memberships.dropna(subset="community").sort_values("primary", ascending=False, kind="stable")
    for node, community, score in zip(*(rows[name].tolist() for name in ("node", "community", "score")), strict=True):
        found.get(node, []).append((int(community), score))
    own = list(map(found.__getitem__, names.tolist()))
    values: list[list[Any]] = [[it[0][part] if it else None for it in own] for part in (0, 1)]
    values += [[",".join(str(community) for community, _ in it) or None for it in own], list(map(len, own))]
    return [_Column(name, name, kind, "", it) for (name, kind), it in zip(_RESULTS.items(), values, strict=True)]


def _column(id: str, name: str, values: list[Any]) -> _Column:
    present = [value for value in values if value is not None]
    item_kind = _kind_of(chain.from_iterable(present)) if all(isinstance(it, list) for it in present) else ""
    texts = (it if it is None or isinstance(it, str) else json.dumps(it, ensure_ascii=False) for it in values)
    return _Column(id, _escaped(name), _kind_of(present), item_kind, [it and _escaped(it) for it in texts])


def _kind_of(values: Iterable[Any]) -> str:
    """Both formats give an attribute one type, so a mixture is text."""
    types = set(map(type, values))
    return next((kind for kind, own in _KINDS.items() if types and types <= own), "string")


def _values(form: str, columns: list[_Column], at: int) -> str:
    return "".join([form.format(it.id, it.values[at]) for it in columns if it.values[at] is not None])


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text), _ENTITIES)
