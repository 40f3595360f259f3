"""Joining tables of nodes to the links between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graphdb_comm.core.attributes import Columns
from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.layouts.node_table import NodeTable
from graphdb_comm.files.messages import shown
from graphdb_comm.files.tables.table import cell_text
from graphdb_comm.files.values.kinds import named_by_kind
from graphdb_comm.runtime.wording import counted


def with_nodes(edges: EdgeList, tables: list[NodeTable], name: str, from_file: bool) -> EdgeList:
    """The graph with the attributes and labels of these nodes, and with those of them that have no link."""
    ids = (edges.names if edges.keys is None else edges.keys).tolist()
    labels = list(edges.labels or [("",)] * len(ids))
    linked, notes = len(ids), list[str]()
    holders: dict[str, list[int]] = {}
    for at, id in enumerate(ids):
        holders.setdefault(cell_text(id), []).append(at)
    kinds, rows_of = {own[0] for own in labels}, []
    declared: dict[int, tuple[NodeTable, int]] = {}
    for nodes in tables:
        kind = nodes.space or (nodes.hint if nodes.hint in kinds else "")
        positions = []
        for row, id in enumerate(nodes.ids):
            same = holders.setdefault(cell_text(id), [])
            # Where one side names no kind, the id alone must do.
            found = [at for at in same if labels[at][0] == kind] or [
                at for at in same if at < linked and not (kind and labels[at][0])
            ]
            if len(found) > 1:
                raise InputError(
                    f"{nodes.table.where(row)}: several kinds of node have the id {shown(id)}. "
                    f"Call its column :ID({labels[found[0]][0]}) or :ID({labels[found[1]][0]})."
                )
            at = found[0] if found else len(ids)
            if not found:
                same.append(at)
                ids.append(id)
                labels.append((kind,))
            _refuse_repeat(*declared.setdefault(at, (nodes, row)), nodes, row)
            labels[at] = tuple(dict.fromkeys((labels[at][0] or kind, *labels[at][1:], *nodes.labels[row])))
            positions.append(at)
        rows_of.append(positions)
    undeclared = linked - sum(at < linked for at in declared)
    if linked and undeclared == linked and declared:
        raise InputError(
            f"No node of {name}, such as {shown(ids[0])}, is among those of --nodes, such as {shown(ids[linked])}. "
            "Check that both name their nodes alike."
        )
    if undeclared:
        notes.append(f"{counted(undeclared, 'node')} that only links mention")
    attributes = _joined_attributes(name, edges.attributes, tables, rows_of, len(ids))
    names, keys = named_by_kind(name, [own[0] for own in labels], ids, from_file, notes)
    lines = [edges.description + "".join(f"; {note}" for note in notes)] if edges.description else []
    description = "\n".join([*lines, *(nodes.table.description for nodes in tables)])
    own_labels = labels if any(map(any, labels)) else None
    edges = replace(edges, listed=np.array([at for positions in rows_of for at in positions], np.int64))
    return replace(edges, names=names, keys=keys, labels=own_labels, attributes=attributes, description=description)


def _refuse_repeat(first: NodeTable, first_row: int, nodes: NodeTable, row: int) -> None:
    """A row that only says the same again does no harm."""
    if first is nodes and all(values[first_row] == values[row] for values in nodes.attributes.values()):
        return
    raise InputError(
        f"{nodes.table.where(row)} has the id {shown(nodes.ids[row])}, as does {first.table.where(first_row)}. "
        "Give each node one row, and each kind of node an id space, as in :ID(User)."
    )


def _joined_attributes(
    name: str, own: Columns, tables: list[NodeTable], rows_of: list[list[int]], count: int
) -> Columns:
    names = dict.fromkeys([*own, *(name for nodes in tables for name in nodes.attributes)])
    given = sum(len(nodes.ids) * len(nodes.attributes) for nodes in tables) + sum(map(len, own.values()))
    limits.check_shape(name, len(names), count, given)
    attributes = {name: [*own.get(name, []), *[None] * (count - len(own.get(name, [])))] for name in names}
    for nodes, positions in zip(tables, rows_of, strict=True):
        for name, values in nodes.attributes.items():
            column = attributes[name]
            for at, value in zip(positions, values, strict=True):
                column[at] = column[at] if value is None else value
    return attributes
