"""The label of the nodes, and the type of the relationships, that a batch creates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from graphdb_comm.errors import InputError
from graphdb_comm.store.graph.scope import Scope, tokens
from graphdb_comm.store.graph.selection import DEFAULT_LABEL, DEFAULT_TYPE, MANY_LABELS, Selection, as_names


def new_label(scope: Scope, given: str | None) -> str:
    selected = scope.selection.labels
    labels = selected or ([] if given else _labels_in_use(scope)) or [DEFAULT_LABEL]
    return _choose(given, labels, bool(selected), "label", "--label")


def new_type(scope: Scope, given: str | None) -> str:
    selected = scope.selection.types
    types = selected or ([] if given else tokens(scope.connection)[1]) or [DEFAULT_TYPE]
    return _choose(given, types, bool(selected), "relationship type", "--relationship")


def _labels_in_use(scope: Scope) -> list[str]:
    """The server also lists a label that only an index still has."""
    labels = tokens(scope.connection)[0]
    if len(labels) > MANY_LABELS:
        return labels
    return [label for label in labels if replace(scope, selection=Selection((label,))).count_nodes()]


def _choose(given: str | None, names: Sequence[str], are_selected: bool, kind: str, flag: str) -> str:
    """What is given, or else the first that the analysis names, or else the only one that the database has."""
    if given is not None:
        as_names(given, kind)
        if are_selected and given not in names:
            raise InputError(f"The analysis does not select the {kind} {given!r}. It selects: {', '.join(names)}.")
        return given
    if len(names) > 1 and not are_selected:
        listing = ", ".join(names[:MANY_LABELS]) + (", ..." if len(names) > MANY_LABELS else "")
        raise InputError(f"The batch adds to the graph, and needs a {kind}. Give {flag}, one of: {listing}.")
    return names[0]
