"""Kinds of node that each have ids of their own, as user 1 and device 1 do."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from graphdb_comm.core.edge_list import full_name, name_array
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import shown
from graphdb_comm.files.tables.table import Table, cell_text, text_of
from graphdb_comm.files.tables.vocabulary import IMPORT_FIELD, LINKS, ROLES, part_of
from graphdb_comm.files.values.ids import typed_names

_FILLERS = "id ids key no nr num number code name idx index uuid node from to src dst source target start end"
NodeNames = tuple[np.ndarray, np.ndarray | None]  # names and keys, as in EdgeList


def named_by_kind(file: str, kinds: Sequence[str], ids: Sequence[Any], from_file: bool, notes: list[str]) -> NodeNames:
    """Nodes go by their ids, or by kind and id where two kinds share one."""

    def typed(values: Sequence[Any]) -> np.ndarray:
        return typed_names([cell_text(value) for value in values]) if from_file else name_array(values)

    members: dict[str, list[int]] = {}
    for at, kind in enumerate(kinds):
        members.setdefault(kind, []).append(at)
    if len(members) < 2:
        return typed(ids), None
    keys = np.empty(len(ids), object)
    for own in members.values():
        keys[own] = typed([ids[at] for at in own])
    if len(set(map(cell_text, ids))) == len(ids):
        return typed(ids), keys
    names = list(map(full_name, kinds, map(cell_text, ids)))
    if len(set(names)) < len(names):
        raise InputError(f"{file}: two nodes of different kinds have one name, even with their kinds. Rename one.")
    notes.append(f"nodes named by kind and id, as in {shown(names[0])}")
    return name_array(names), keys


def kind_in(title: str) -> str:
    """A label from a column's name or an id space: User from user_id, userId or User-ID."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-z]{4})(?=id$)", " ", title[:100]))
    return "".join(word.capitalize() for word in words if word.lower() not in _FILLERS.split())


def id_space(title: str) -> str:
    """The label for the id space of a column such as :START_ID(User)."""
    field = IMPORT_FIELD.fullmatch(title) if part_of(title) in ("ID", "START_ID", "END_ID") else None
    return re.sub(r"(?i)(?<=.)[-_ ]id$", "", field[4].strip()) if field and field[4] else ""


def end_kinds(table: Table, source: int, target: int, bipartite: bool | None) -> tuple[str, str]:
    """The kinds of the two ends, as far as the header or the caller says."""
    titles = (table.header[source], table.header[target]) if table.header else ("", "")
    first, second = map(id_space, titles)
    if bipartite and first == second:
        first, second = map(kind_in, titles)
        return (first, second) if first and second and first != second else ("Source", "Target")
    return ("", "") if bipartite is False and first != second else (first, second)


def shared_id(table: Table, source: int, target: int) -> str | None:
    sources, targets = (pc.unique(text_of(table.columns[at])) for at in (source, target))
    return next((id.as_py() for id in sources.filter(pc.is_in(sources, targets)) if id.as_py()), None)


def doubt_about_kinds(table: Table, source: int, target: int) -> str | None:
    """Whether columns such as user_id and device_id share an id, which then names one node."""
    titles = [table.header[at] for at in (source, target)] if table.header else []
    kinds = sorted((kind_in(title).lower() for title in titles), key=len)
    if not kinds or len(kinds[0]) < 2 or kinds[0] in kinds[1] or any(map(ROLES.search, kinds)):
        return None
    if LINKS.find(titles) and "(" not in titles[0]:  # head and tail, but not `From (user)` and `To (device)`
        return None
    id = shared_id(table, source, target)
    # A name that stands in both is the same one. Only numbers and codes meet by chance.
    if id is None or not any(map(str.isdigit, id)):
        return None
    return f"{table.title(source)} and {table.title(target)} both hold {shown(id)}, which is read as one node"
