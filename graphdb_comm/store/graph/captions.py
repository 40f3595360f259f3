"""Captions: what people call a node whose key is an element id, a number or a code."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.captions import USUAL, by_likelihood, likely_captions, says_nothing
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import spellings
from graphdb_comm.store.graph.decoding import decode_values, hashable
from graphdb_comm.store.graph.foreign_nodes import are_foreign
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_LABEL, MANY_LABELS
from graphdb_comm.store.session.statements import quoted
from graphdb_comm.store.session.threads import in_parallel

_PAGE = 20_000
_LONGEST_VALUE = 60
_LONGEST_SAMPLED = 200
_VALUES = ("value", "number", "address", "email")  # what an identifier's own property is often called
_LABELS_SAMPLED = 10  # of many


class KnownNodes(NamedTuple):
    """What a model knows of some nodes, by which they are told from any that have their element ids now."""

    element_ids: ElementIds
    names: np.ndarray
    serials: np.ndarray
    is_placed: np.ndarray
    tenants: np.ndarray


def caption_properties(scope: Scope) -> tuple[str, ...]:
    """Those that were asked for, or else the likely ones in a sample of each label whose keys say nothing."""
    if scope.selection.caption:
        return scope.selection.caption
    chosen, labels = [], scope.selection.labels or scope.indexed_labels
    for label in labels if len(labels) <= MANY_LABELS else labels[:: len(labels) // _LABELS_SAMPLED]:
        text = scope.statement("read/caption_sample", one_label=any_of((label,)))
        names, texts = scope.connection.read(text, longest=_LONGEST_SAMPLED)
        if 2 * sum(map(says_nothing, names)) > len(names):
            samples = defaultdict(list)
            for property, value in (pair for own in texts for pair in own):
                samples[property].append(value)
            passed = (scope.selection.key_of(label), *scope.selection.partition_by)
            chosen += [it for it in likely_captions(samples) if it not in passed][:1]
    return tuple(dict.fromkeys([*by_likelihood(chosen), *sorted(chosen)]))


def read_captions(scope: Scope, element_ids: ElementIds) -> list[str | None]:
    """Of nodes that have just been read."""
    return _by_node(scope, "read/captions", element_ids, properties=scope.captions or USUAL)


def read_captions_of_known(scope: Scope, nodes: KnownNodes) -> list[str | None]:
    """A node gets none if it has gone, or has another key or tenant by now."""
    text, found = scope.statement("read/captions_of_known"), np.full(len(nodes.names), None)

    def read(at: int) -> None:
        own = (column[at : at + _PAGE].tolist() for column in nodes)
        page = dict(zip(("ids", "names", "serials", "placed"), own, strict=False), properties=scope.captions or USUAL)
        places, captions, tenants = scope.connection.read(text, page=page)
        places = at + np.array(places, np.int64)
        has_stayed = decode_values(tenants, len(places)) == nodes.tenants[places]
        found[places[has_stayed]] = np.array(captions, object)[has_stayed]

    list(in_parallel(read, range(0, len(found), _PAGE)))
    return found.tolist()


def read_labels(scope: Scope, element_ids: ElementIds) -> list[str | None]:
    """Each node's first selected label, or else its first. The one that `load` gives to all comes last."""
    return _by_node(scope, "read/labels", element_ids, labels=scope.selection.labels, usual=DEFAULT_LABEL)


def _by_node(scope: Scope, name: str, element_ids: ElementIds, **more: Any) -> list[Any]:
    text, found = scope.statement(name), np.full(len(element_ids), None, object)

    def read(at: int) -> Any:
        page = {"ids": element_ids[at : at + _PAGE].tolist()}
        return at, *scope.connection.read(text, page=page | more)

    for at, places, values in in_parallel(read, range(0, len(element_ids), _PAGE)):
        found[at + np.array(places, np.int64)] = values
    return found.tolist()


def find_by_caption(scope: Scope, captions: Sequence[str]) -> dict[str, list[tuple[Any, Any]]]:
    """For each that some node has, the name and the tenant of those nodes. Without an index, it is a scan."""
    page, (in_tenant, tenant) = {"captions": list(captions), "properties": scope.captions or USUAL}, scope.in_tenants()
    is_joined = len(scope.selection.caption) > 1
    indexable = "true" if is_joined else " OR ".join(f"n.{quoted(it)} IN $page.values" for it in page["properties"])
    page["values"] = [value for caption in captions for value in spellings(caption)]
    text = scope.statement("read/nodes_by_caption", in_tenant=in_tenant, may_have_it=indexable)
    return {
        caption: list(zip(map(hashable, names), decode_values(tenants, len(names)).tolist(), strict=True))
        for caption, names, tenants in scope.connection.read(text, page=page, tenant=tenant)["found"]
    }


def describe_nodes(scope: Scope, element_ids: Sequence[str]) -> list[str]:
    """Any nodes in words, such as `Phone 'none'`. In the scope of one tenant, another's node is only `a Phone`."""
    found = labels_and_values(scope, element_ids)
    if scope.tenants:
        ids, own = ElementIds.plain(list(element_ids)), np.fromiter(scope.tenants[:1], object)
        for at in np.flatnonzero(are_foreign(scope, ids, np.arange(len(ids)), own)).tolist():
            found[at] = found[at][0], None
    return [f"a {label}" if value is None else f"{label} {repr(value)[:_LONGEST_VALUE]}" for label, value in found]


def labels_and_values(scope: Scope, element_ids: Sequence[str]) -> list[tuple[str, Any]]:
    """For any nodes, the label and the most telling value, if there is one."""
    text, rows = scope.statement("read/plain_values"), {}
    for at in range(0, len(element_ids), _PAGE):
        rows.update(scope.connection.read(text, page={"ids": list(element_ids[at : at + _PAGE])})[0])

    def described(labels: list[str], pairs: list[list[Any]]) -> tuple[str, Any]:
        values = dict(pairs)
        best = most_telling(scope, values)
        label = next((label for label in labels if label in scope.selection.via), labels[0] if labels else "node")
        return label, values[best] if best else None

    return [described(*rows[id]) if id in rows else ("node that has gone", None) for id in element_ids]


def most_telling(scope: Scope, values: dict[str, Any]) -> str | None:
    """Of any node's properties, the one to call it by. Text says more than a number, and anything more than an id."""
    names = [name for name in values if not name.startswith(scope.name)]
    others = sorted(
        names,
        key=lambda it: (it.lower().endswith("id"), it.lower() not in _VALUES, not isinstance(values[it], str), it),
    )
    return next(
        iter([*(name for name in scope.selection.caption if name in names), *by_likelihood(names), *others]), None
    )
