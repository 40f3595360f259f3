"""A table with a node in each row, as Gephi and neo4j-admin use them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import pyarrow.compute as pc

from graphdb_comm.core.attributes import Columns
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import listed
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.columns import is_unique, numbered_columns, only_these_share_values, some_values
from graphdb_comm.files.tables.header import names_measures
from graphdb_comm.files.tables.table import Table, text_of
from graphdb_comm.files.tables.vocabulary import LINKS, NODE_IDS, ROLES, ROW_NUMBERS, TRAITS, part_of, word_of
from graphdb_comm.files.values.attributes import table_attributes
from graphdb_comm.files.values.ids import id_cells, keep_complete, typed_names
from graphdb_comm.files.values.kinds import id_space, kind_in

_CAPTIONS = ("label", "name", "title")
_LABEL_OPTION = re.compile(r"\{.*\blabel\s*:\s*['\"]?([^,}'\"]+)")  # as in :ID{label:Person}


class NodeTable(NamedTuple):
    table: Table
    space: str  # the kind that its header declares, if any
    hint: str  # the kind that the name of its ids suggests
    ids: list[Any]
    labels: list[tuple[str, ...]]  # besides the kind
    attributes: Columns


def _id_column(table: Table) -> int | None:
    header = table.header or []
    parts, words = [part_of(title) for title in header], [word_of(title) for title in header]
    if parts.count("ID") > 1:
        raise InputError(f"{table.name} has several :ID columns. Join them into one, in the links too.")
    if "ID" in parts:
        return parts.index("ID")
    first = next((at for at, word in enumerate(words) if word not in ROW_NUMBERS), None)  # after pandas' index
    found = [words.index(word) for word in (*NODE_IDS, "sharedname") if word in words]  # the last is Cytoscape's
    is_named = first is not None and (words[first].endswith("id") or words[first] in ("name", "label"))
    return found[0] if found else first if is_named else None


def holds_nodes(table: Table) -> bool:
    """Whether the rows are nodes. `id,parent` and `id,who,whom` are links."""
    if not table.header or LINKS.find(table.header):
        return False
    is_numbered = len(table.header) > 3 and [*range(1, len(table.header))] in numbered_columns(table.header).values()
    if is_numbered and all(re.fullmatch(r"-?\d*[.,][-\de]+|0", cell) for cell in some_values(table.columns[1], 10)):
        return True  # a name and then a vector
    if (id := _id_column(table)) is None:
        return False
    words = [word_of(title) for title in table.header]
    others = [at for at, word in enumerate(words) if at != id and word not in ROW_NUMBERS]
    if part_of(table.header[id]) == "ID" or not others:
        return True
    has_plain_id, following = words[id] in NODE_IDS, words[others[0]]
    unknown = [at for at in others if words[at] not in TRAITS]
    if has_plain_id and following in _CAPTIONS and len(unknown) < 2:
        return True
    if not is_unique(table.columns[id]) or (following not in _CAPTIONS and names_measures(table.header)):
        return False
    if len(unknown) > 1 and (_are_ids(table, unknown[:2]) or (unknown[0] == others[0] and _are_ends(table, unknown))):
        return False
    if following in TRAITS:
        return True
    ids, values = (text_of(table.columns[at]) for at in (id, others[0]))
    names_nodes = (pc.mean(pc.is_in(values, ids)).as_py() or 0) >= 0.5 or _are_ids(table, others[:1])
    return has_plain_id and not names_nodes and (following.endswith("name") or not ROLES.search(following))


def _are_ids(table: Table, columns: list[int]) -> bool:
    return all(re.search(r"(?i:[\W_]id)$|[a-z]I[dD]$|(?i:node|vertex)", (table.header or [])[at]) for at in columns)


def _are_ends(table: Table, columns: list[int]) -> bool:
    return "label" not in map(word_of, table.header or []) and only_these_share_values(table, columns)


def _holds_links(table: Table) -> bool:
    """Of a table that was given as nodes. After an id, columns such as start and end may well describe a node."""
    if not (ends := LINKS.find(header := table.header or [])):
        return False
    id = _id_column(table)
    return id is None or id >= min(ends) or tuple(word_of(header[at]) for at in ends) == LINKS.roles


def read_node_table(table: Table, options: ReadOptions) -> NodeTable:
    if not table.header or (options.layout != "nodes" and _holds_links(table)):
        found = f"the columns {listed(table.header)}" if table.header else "no header"
        raise InputError(f"{table.name} has {found}, and so is no table of nodes. Give it a header such as Id,Label.")
    id = _id_column(table) or 0
    title, parts = table.header[id], [part_of(title) for title in table.header]
    is_import = parts[id] == "ID"
    keep_complete(table, options, id=id)
    ids = id_cells(table, id)
    ids = typed_names(ids).tolist() if table.from_file else ids
    label_columns = [at for at, part in enumerate(parts) if is_import and part == "LABEL"]
    fixed = [option[1].strip()] if (option := _LABEL_OPTION.search(title[-200:])) else []
    cells = zip(*(text_of(table.columns[at]).to_pylist() for at in label_columns), strict=True)
    labels = [(*fixed, *filter(None, map(str.strip, ";".join(row).split(";")))) for row in cells]
    # Of its id's column, neo4j-admin keeps personId:ID as the property personId.
    rest = [at for at in range(len(parts)) if at not in label_columns and (at != id or is_import)]
    attributes = table_attributes(table, rest, options.decimal, "string" if is_import else "")
    if "Label" in attributes and "label" not in attributes:  # Gephi's caption, which GEXF and the report call label
        attributes = {"label" if name == "Label" else name: values for name, values in attributes.items()}
    table.notes.append(f"a node a row, named by {table.title(id)}")
    return NodeTable(table, id_space(title), kind_in(title), ids, labels or [tuple(fixed)] * len(ids), attributes)
