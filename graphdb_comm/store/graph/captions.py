"""Captions: what people call a node whose key is an element id, a number or a code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.captions import USUAL, by_likelihood, says_nothing
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_LABEL, MANY_LABELS
from graphdb_comm.store.session.threads import in_parallel

_PAGE = 20_000
_LONGEST_VALUE = 60
_LABELS_SAMPLED = 10  # of many


def caption_properties(scope: Scope) -> tuple[str, ...]:
    """Those that were asked for, or else the likely ones in a sample of each label whose keys say nothing."""
    if scope.selection.caption:
        return scope.selection.caption
    chosen, labels = [], scope.selection.labels or scope.indexed_labels
    for label in labels if len(labels) <= MANY_LABELS else labels[:: len(labels) // _LABELS_SAMPLED]:
        text = scope.statement("read/caption_sample", one_label=any_of((label,)))
        names, properties = scope.connection.read(text)
        if 2 * sum(map(says_nothing, names)) > len(names):
            chosen += by_likelihood(set(properties) - {scope.selection.key_of(label)})[:1]
    return tuple(by_likelihood(set(chosen)))


def read_captions(scope: Scope, element_ids: ElementIds, names: np.ndarray | None = None) -> list[str | None]:
    """With `names`, a node that has another by now gets none."""
    return _by_node(scope, "read/captions", element_ids, names, properties=scope.captions or USUAL)


def read_labels(scope: Scope, element_ids: ElementIds) -> list[str | None]:
    """Each node's first selected label, or else its first. The one that `load` gives to all comes last."""
    return _by_node(scope, "read/labels", element_ids, None, labels=scope.selection.labels, usual=DEFAULT_LABEL)


def _by_node(scope: Scope, name: str, element_ids: ElementIds, names: np.ndarray | None, **more: Any) -> list[Any]:
    text, found = scope.statement(name), np.full(len(element_ids), None, object)

    def read(at: int) -> Any:
        page = {
            "ids": element_ids[at : at + _PAGE].tolist(),
            "names": [] if names is None else names[at : at + _PAGE].tolist(),
        }
        return at, *scope.connection.read(text, page=page | more)

    for at, places, values in in_parallel(read, range(0, len(element_ids), _PAGE)):
        found[at + np.array(places, np.int64)] = values
    return found.tolist()


def find_by_caption(scope: Scope, captions: Sequence[str]) -> dict[str, list[Any]]:
    """For each that some node has, the names of those nodes. It reads every selected node."""
    page = {"captions": list(captions), "properties": scope.captions or USUAL}
    return dict(scope.connection.read(scope.statement("read/nodes_by_caption"), page=page)["found"])


def describe_nodes(scope: Scope, element_ids: Sequence[str]) -> list[str]:
    """Any nodes in words, such as `Phone 'none'`."""
    found = labels_and_values(scope, element_ids)
    return [f"a {label}" if value is None else f"{label} {repr(value)[:_LONGEST_VALUE]}" for label, value in found]


def labels_and_values(scope: Scope, element_ids: Sequence[str]) -> list[tuple[str, Any]]:
    """For any nodes, the label and the most telling value, if there is one."""
    text, rows = scope.statement("read/plain_values"), {}
    for at in range(0, len(element_ids), _PAGE):
        rows.update(scope.connection.read(text, page={"ids": list(element_ids[at : at + _PAGE])})[0])

    def described(labels: list[str], pairs: list[list[Any]]) -> tuple[str, Any]:
        values = {name: value for name, value in pairs if not name.startswith(scope.name)}
        # Text says more than a number, and anything more than an id.
        others = sorted(values, key=lambda name: (name.lower().endswith("id"), not isinstance(values[name], str), name))
        best = [*(name for name in scope.selection.caption if name in values), *by_likelihood(values), *others]
        label = next((label for label in labels if label in scope.selection.via), labels[0] if labels else "node")
        return label, values[best[0]] if best else None

    return [described(*rows[id]) if id in rows else ("node that has gone", None) for id in element_ids]
