"""Naming the nodes of a database's export, whose own ids mean nothing outside it."""

from __future__ import annotations

from collections import Counter
from itertools import chain

from graphdb_comm.core.attributes import Columns
from graphdb_comm.files.messages import listed
from graphdb_comm.files.tables.table import cell_text
from graphdb_comm.files.values.ids import typed_names
from graphdb_comm.files.values.kinds import NodeNames, named_by_kind

_NAMING_PROPERTIES = ("id", "name", "title")


def ranked_labels(labels: list[list[str]]) -> list[tuple[str, ...]]:
    """A node's kind is the commonest of its labels: Person, and not Actor."""
    counts = Counter(chain.from_iterable(labels))
    return [tuple(sorted(set(own), key=lambda label: (-counts[label], label))) or ("",) for own in labels]


def named_by_properties(
    file: str, file_ids: list[str], labels: list[tuple[str, ...]], attributes: Columns, notes: list[str]
) -> NodeNames:
    """Each kind goes by the first property that all of its nodes have, and no two share."""
    holders: dict[str, list[int]] = {own[0]: [] for own in labels}
    for at, own in enumerate(labels):
        for label in holders.keys() & own:
            holders[label].append(at)
    ids, used = [*file_ids], []
    for kind, nodes in holders.items():
        for key in _NAMING_PROPERTIES:
            values = [cell_text(attributes[key][at]) for at in nodes] if key in attributes else []
            if len(set(values) - {""}) == len(nodes):
                used.append(key)
                for at, value in zip(nodes, values, strict=True):
                    ids[at] = value if labels[at][0] == kind else ids[at]
                break
    if used:
        attributes.setdefault("file_id", typed_names(file_ids).tolist())
    notes.append(f"nodes named by {listed(list(dict.fromkeys(used))) if used else 'id'}")
    named = named_by_kind(file, [own[0] for own in labels], ids, True, notes)
    return named if len(set(ids)) < len(ids) else NodeNames(named.names, None)
