"""A table with a link in each row."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.columns import Roles, link_roles
from graphdb_comm.files.tables.table import Table, objects, text_of
from graphdb_comm.files.tables.vocabulary import CYTOSCAPE, LINKS, part_of
from graphdb_comm.files.values.attributes import table_attributes
from graphdb_comm.files.values.ids import keep_complete, table_ends
from graphdb_comm.files.values.kinds import doubt_about_kinds, end_kinds, named_by_kind, shared_id
from graphdb_comm.files.values.numbers import table_weights


def no_links(options: ReadOptions) -> EdgeList:
    none = np.zeros(0, np.int64)
    return EdgeList(none, none, none, None if options.unweighted else np.zeros(0))


def add_cytoscapes_ends(table: Table) -> None:
    """Its table of edges has them only in names such as `A (binds) B`."""
    if not table.header or LINKS.find(table.header) or not (found := CYTOSCAPE.find(table.header)):
        return
    names, types = (text_of(table.columns[at]).to_pylist() for at in found)
    split = [
        name.split(f" ({type}) ") if f" ({type}) " in name else re.split(r" \([^()]*\) ", name)
        for name, type in zip(names, types, strict=True)
    ]
    if 2 * sum(len(ends) == 2 for ends in split) > len(split):
        table.notes.append(f"ends taken from {table.title(found[0])}")
        table.header = [*table.header, "source", "target"]
        table.columns += [objects([ends[side] if len(ends) == 2 else None for ends in split]) for side in (0, 1)]


def read_link_table(table: Table, options: ReadOptions) -> EdgeList:
    if not table.columns:
        return replace(no_links(options), description=table.description)
    parts = [part_of(title) for title in table.header or []]
    is_import = "START_ID" in parts
    # Beside a table of nodes, or in neo4j-admin's layout, the table is part of a whole graph with attributes.
    keeps_rest = bool(table.header) and (is_import or options.nodes is not None)
    roles = link_roles(table, options, keeps_rest=keeps_rest)
    keep_complete(table, options, source=roles.source, target=roles.target)
    edges = _ends(table, roles, options)
    edges.weights, edges.missing_weights = table_weights(table, roles.weight, options)
    if keeps_rest:
        types = parts.index("TYPE") if is_import and "TYPE" in parts else None
        edges.types = None if types is None else text_of(table.columns[types]).to_pylist()
        rest = [at for at in range(len(parts)) if at not in (*roles, types)]
        edges.link_attributes = table_attributes(table, rest, options.decimal, "string" if is_import else "")
    edges.description = table.description
    return edges


def _ends(table: Table, roles: Roles, options: ReadOptions) -> EdgeList:
    kinds = end_kinds(table, roles.source, roles.target, options.bipartite)
    if kinds[0] == kinds[1]:
        edges = EdgeList(*table_ends(table, roles.source, roles.target), None)
        edges.labels = [kinds[:1]] * len(edges.names) if kinds[0] else None
        if options.bipartite is None and not kinds[0] and (doubt := doubt_about_kinds(table, *roles[:2])):
            edges.warnings.append(
                f"{table.name}: {doubt}. If they are different kinds of node, pass --bipartite. "
                "If not, --no-bipartite silences this."
            )
        return edges
    (firsts, starts, _), (seconds, ends, _) = (table_ends(table, side, side) for side in roles[:2])
    kind_of = [kinds[0]] * len(firsts) + [kinds[1]] * len(seconds)
    table.notes.append(f"two kinds of node, {kinds[0] or 'unnamed'} and {kinds[1] or 'unnamed'}")
    names, keys = named_by_kind(table.name, kind_of, firsts.tolist() + seconds.tolist(), table.from_file, table.notes)
    return EdgeList(names, starts, ends + len(firsts), None, labels=[(kind,) for kind in kind_of], keys=keys)


def check_one_kind(table: Table, roles: Roles, options: ReadOptions) -> None:
    """Changes and events name a node by its id alone."""
    first, second = end_kinds(table, roles.source, roles.target, options.bipartite)
    if first != second and (id := shared_id(table, roles.source, roles.target)):
        raise InputError(
            f"{table.name} has both a {first or 'node'} and a {second or 'node'} with the id {id[:30]!r}. "
            "Import it with load, and then run sync."
        )
    if options.bipartite is None and (doubt := doubt_about_kinds(table, roles.source, roles.target)):
        table.notes.append(doubt)
