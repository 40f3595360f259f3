"""A change to a graph, as `apply` takes it."""

from __future__ import annotations

from typing import Any, NamedTuple


class Change(NamedTuple):
    op: str  # "set" (0 deletes the link), "add" (to the weight), "add_node" or "remove_node"
    source: Any
    target: Any  # None for the two that concern a node
    weight: float  # 0 for those two
    where: str  # such as "line 7"
