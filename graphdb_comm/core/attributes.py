"""What a graph's nodes and links carry besides their names and weights."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.runtime.progress import log

Columns = dict[str, list[Any]]  # for each attribute, a value or None for each node or row


class Attributes(NamedTuple):
    nodes: Columns  # in rank order
    sources: np.ndarray  # the ends of each row of `links`, as ranks; a pair may have several rows, or none
    targets: np.ndarray
    links: Columns


def moved_aside(columns: Columns, taken: Collection[str]) -> Columns:
    """An attribute whose name is needed for something else becomes `original_NAME`."""

    def free(name: str) -> str:
        while name in taken or name in columns:
            name = f"original_{name}"
        return name

    return {free(name) if name in taken else name: values for name, values in columns.items()}


def with_labels(
    nodes: Columns, links: Columns, labels: Sequence[Sequence[str]] | None, types: Sequence[str] | None
) -> tuple[Columns, Columns]:
    """Add labels and types as the attributes that APOC writes for them."""
    if labels and any(map(any, labels)):
        spelled = ["".join(f":{label}" for label in own if label) or None for own in labels]
        nodes = moved_aside(nodes, ["labels"]) | {"labels": spelled}
    if types and any(types):
        links = moved_aside(links, ["label"]) | {"label": [type or None for type in types]}
    return nodes, links


def merged_rows(columns: Columns, link_of: np.ndarray, link_count: int) -> Columns:
    """A value for each link, where the rows that make it up agree. A row whose link is -1 has no part in any."""
    merged, links = {}, link_of.tolist()
    for name, values in columns.items():
        kept: list[Any] = [None] * link_count
        disputed = set()
        for link, value in zip(links, values, strict=True):
            if link >= 0 and value is not None:
                if kept[link] is not None and kept[link] != value:
                    disputed.add(link)
                kept[link] = value
        for link in disputed:
            kept[link] = None
        if disputed:
            log.warning(
                "Repeated links become one, and those of %s of the pairs differ in %r, which is left out there.",
                f"{len(disputed):,}",
                name,
            )
        if any(value is not None for value in kept):
            merged[name] = kept
    return merged
