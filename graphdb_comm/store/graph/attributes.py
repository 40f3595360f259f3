"""Reading what the user's nodes and relationships carry, for an export."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.core.attributes import Attributes, with_labels
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.files.values.attributes import attribute_columns
from graphdb_comm.store.graph.links import in_link_pages
from graphdb_comm.store.graph.positions import Positions
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_KEY, DEFAULT_LABEL, DEFAULT_TYPE, DEFAULT_WEIGHT
from graphdb_comm.store.session.threads import in_parallel

_PAGE_NODES = 2_000

Record = dict[str, Any]


def read_attributes(scope: Scope, element_ids: ElementIds, owned: list[str]) -> Attributes:
    """Properties, labels and types, without the `owned` properties of analyses, or what `load` gives by default."""
    labels, nodes = _read_nodes(scope, element_ids, owned)
    if not any(labels) and scope.selection.key == DEFAULT_KEY:
        nodes = [_without(record, DEFAULT_KEY) for record in nodes]  # the file has it as the node's id
    # The links of a projection are no relationships.
    rows = [] if scope.selection.is_projection else _read_links(scope, element_ids)
    sources, targets = (np.array([row[side] for row in rows], np.int32) for side in (0, 1))
    links = attribute_columns([row[3] for row in rows])
    of_nodes, of_links = with_labels(attribute_columns(nodes), links, labels, [row[2] for row in rows])
    return Attributes(of_nodes, sources, targets, of_links)


def _read_nodes(scope: Scope, element_ids: ElementIds, owned: list[str]) -> tuple[list[list[str]], list[Record]]:
    text = scope.statement("read/node_attributes")
    labels: list[list[str]] = [[]] * len(element_ids)
    records: list[Record] = [{}] * len(element_ids)

    def read(first: int) -> Any:
        page = {"ids": element_ids[first : first + _PAGE_NODES].tolist(), "own": owned}
        return first, scope.connection.read(text, page=page)["nodes"]

    for first, rows in in_parallel(read, range(0, len(element_ids), _PAGE_NODES)):
        for at, its_labels, properties in rows:
            labels[first + at] = sorted(set(its_labels) - {DEFAULT_LABEL})
            records[first + at] = dict(sorted(properties))
    return labels, records


def _read_links(scope: Scope, element_ids: ElementIds) -> list[tuple[int, int, str, Record]]:
    """The ends, the type and the properties of each relationship that has more than a weight."""
    positions = Positions(element_ids)
    weight = DEFAULT_WEIGHT if scope.selection.weight == DEFAULT_WEIGHT else None

    def decode(starts: np.ndarray, ends: ElementIds, details: list[Any]) -> list[tuple[int, int, str, Record]]:
        rows = (
            (source, target, "" if type == DEFAULT_TYPE else type, _without(properties, weight))
            for source, target, (type, properties) in zip(
                starts.tolist(), positions.of(ends).tolist(), details, strict=True
            )
        )
        return [row for row in rows if row[1] >= 0 and (row[2] or row[3])]

    return [row for page in in_link_pages(scope, "read/link_attributes", element_ids, decode) for row in page]


def _without(record: Record, name: str | None) -> Record:
    return {key: value for key, value in record.items() if key != name}
