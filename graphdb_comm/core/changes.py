"""A change to a graph, as `apply` takes it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple


class Change(NamedTuple):
    op: str  # "set" (0 deletes the link), "add" (to the weight), "append", "add_node" or "remove_node"
    source: Any
    target: Any  # None for the two that concern a node
    weight: float  # 0 for those two
    where: str  # such as "line 7"


def named_nodes(changes: Iterable[Change]) -> list[Any]:
    ends = (end for change in changes for end in (change.source, change.target) if end is not None)
    return list(dict.fromkeys(ends))


def needed_nodes(changes: Iterable[Change]) -> list[Any]:
    """Those that have to exist afterwards."""
    return named_nodes(change for change in changes if change.weight or change.op == "add_node")
