"""Graphs that are Python objects. They keep the caller's own node ids."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphdb_comm.core.edge_list import EdgeList, name_array
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import shown
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.table import Table, describe, objects
from graphdb_comm.files.values.attributes import Records, attribute_columns, link_columns, weight_values
from graphdb_comm.files.values.ids import keep_complete, own_id, table_ends
from graphdb_comm.files.values.numbers import check_weights, listed_weights

_FEWEST_PAIRS = 3  # among fewer, a weight of 0 and then one of 1 may be just that


def read_object(data: Any, options: ReadOptions) -> EdgeList:
    if _is_instance(data, "networkx", "Graph"):
        return _from_networkx(data, options)
    if _is_instance(data, "igraph", "Graph"):
        return _from_igraph(data, options)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        return from_matrix(data, "the matrix", [], options)
    if isinstance(data, Iterable) and not isinstance(data, dict | bytes | bytearray):
        return _from_tuples(data.tolist() if isinstance(data, np.ndarray) else without_keys(data), options)
    raise InputError(
        f"A graph cannot be read from this {type(data).__name__}. Pass a path, a DataFrame, a networkx or igraph "
        "graph, a sparse matrix, or an array or list of (source, target[, weight])."
    )


def _is_instance(data: Any, module: str, name: str) -> bool:
    # A caller who holds such an object has imported its library.
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], name))


def _from_networkx(graph: Any, options: ReadOptions) -> EdgeList:
    position = {node: at for at, node in enumerate(graph)}
    links = list(graph.edges(data=True))
    sources, targets = (np.array([position[link[side]] for link in links], np.int32) for side in (0, 1))
    names, attributes = name_array(list(map(own_id, graph))), attribute_columns(list(graph.nodes.values()))
    edges = EdgeList(names, sources, targets, None, attributes, is_directed=graph.is_directed())
    return _weighed("the networkx graph", edges, [link[2] for link in links], [], options)


def _from_igraph(graph: Any, options: ReadOptions) -> EdgeList:
    records, edge_records = ([item.attributes() for item in items] for items in (graph.vs, graph.es))
    key = next((key for key in ("name", "_nx_name") if key in graph.vs.attributes() and _are_names(graph.vs[key])), "")
    names = name_array([own_id(record.pop(key)) for record in records] if key else range(len(records)))
    sources, targets = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2).T
    edges = EdgeList(names, sources, targets, None, attribute_columns(records), is_directed=graph.is_directed())
    return _weighed("the igraph graph", edges, edge_records, [f"nodes named by {key!r}"] if key else [], options)


def _are_names(values: list[Any]) -> bool:
    try:
        return len(set(values) - {None}) == len(values)
    except TypeError:
        return False


def _weighed(name: str, edges: EdgeList, links: Records, notes: list[str], options: ReadOptions) -> EdgeList:
    """With the weights and the other attributes of its links."""

    def where(row: int) -> str:
        source, target = edges.names[[edges.sources[row], edges.targets[row]]]
        return f"{name.capitalize()}, link {shown(source)} to {shown(target)}"

    values = weight_values(name, links, ("weight",), notes, options)
    edges.weights, edges.missing_weights = listed_weights(values, where, notes, options)
    return replace(edges, description=describe(name, notes), link_attributes=link_columns(links, options))


def from_matrix(matrix: Any, name: str, notes: list[str], options: ReadOptions, first_node: int = 0) -> EdgeList:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} has the shape {matrix.shape}. Give a square matrix, with a row for each node.")
    if matrix.dtype.kind not in "iufb":
        raise InputError(f"{name} holds {matrix.dtype} values. Give real numbers as weights.")
    entries = (matrix != 0 if options.unweighted else matrix).astype(np.float64).tocoo()
    rows, columns, values = entries.row, entries.col, entries.data

    def where(at: int) -> str:
        return f"{name}, entry ({rows[at] + first_node}, {columns[at] + first_node})"

    check_weights(values, where, options)
    kept = values != 0
    square = entries.tocsr()
    # Sums of floats, as in A @ A.T, can differ in their last bits between the two triangles.
    if is_directed := bool((abs(square - square.T) > 1e-12 * abs(square)).nnz):
        notes.append("not symmetric")
    else:
        kept &= rows <= columns
        notes.append("symmetric, so each pair counts once")
    names = np.arange(first_node, first_node + matrix.shape[0], dtype=np.int64)
    weights = None if options.unweighted else values[kept]
    return EdgeList(
        names, rows[kept], columns[kept], weights, description=describe(name, notes), is_directed=is_directed
    )


def _from_tuples(links: list[Any], options: ReadOptions) -> EdgeList:
    if not options.unweighted:
        refuse_listed_keys("The list's third items", links, "give them as floats")
    if not (set(map(type, links)) <= {tuple, list} and set(map(len, links)) <= {2, 3}):
        links = [_as_link(link, f"The list, item {row}") for row, link in enumerate(links)]
    notes = ["a link an item"]
    values = [link[2] if len(link) > 2 else None for link in links]
    if dict in set(map(type, values)):  # as networkx's edges(data=True) gives them
        records = [value if isinstance(value, dict) else {"weight": value} for value in values]
        values = weight_values("the list", records, ("weight",), notes, options)
    columns = [objects([link[0] for link in links]), objects([link[1] for link in links]), objects(values)]
    table = Table("The list", None, columns, range(len(links)), "item", from_file=False)
    keep_complete(table, options, source=0, target=1)
    ends = table_ends(table, 0, 1)
    weights, missing = listed_weights(table.columns[2].tolist(), table.where, notes, options)
    return EdgeList(*ends, weights, {}, missing, describe("the list", notes))


def _as_link(link: Any, place: str) -> tuple[Any, ...]:
    if isinstance(link, Mapping):
        return link.get("source"), link.get("target"), dict(link)
    if isinstance(link, Iterable) and not isinstance(link, str | bytes) and len(parts := tuple(link)) in (2, 3):
        return parts
    raise InputError(f"{place}: {shown(link)} is not a link. Give (source, target) or (source, target, weight).")


def without_keys(links: Any) -> list[Any]:
    """The third item of a networkx multigraph's edge is a key, which would pass for a weight."""
    is_view = partial(_is_instance, links, "networkx.classes.reportviews")
    has_keys = is_view("OutMultiEdgeView") or (is_view("OutMultiEdgeDataView") and links.keys)
    return [(*link[:2], *link[3:]) for link in links] if has_keys else list(links)


def refuse_listed_keys(name: str, links: list[Any], otherwise: str) -> None:
    """In `list(G.edges)` only the counting shows the keys: every pair starts at 0, and goes on with 1 and 2."""
    seen: Counter[Any] = Counter()
    for link in links:
        if type(link) is not tuple or len(link) != 3 or type(link[2]) is not int:
            return
        try:
            if link[2] != seen[link[:2]]:
                return
        except TypeError:  # ends that cannot be ids, which the reader reports
            return
        seen[link[:2]] += 1
    if len(links) > len(seen) >= _FEWEST_PAIRS:
        raise InputError(
            f"{name} count each pair's links from 0, as the keys of a networkx multigraph do. "
            f"Pass G.edges() or G.edges(data='weight'). If they are weights, {otherwise}."
        )
