"""The graph that a result is about, and ways to ask its origin for more."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.noise import Shuffle
from graphdb_comm.algorithms.partitions import Partitioned, run_partitions
from graphdb_comm.core.ancestry import ancestry_of, filled, levels_of
from graphdb_comm.core.attributes import Attributes
from graphdb_comm.core.cover import Cover
from graphdb_comm.core.features import Feature
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.levels import Levels


@dataclass(frozen=True)
class SourceGraph:
    title: str
    names: np.ndarray
    graph: Graph
    node_property: Callable[[str], Sequence[Any] | None]  # a value a node, or None if no node has it
    features: Callable[[Sequence[str] | None], list[Feature]]  # those of these names, or the telling ones
    captions: Callable[[], Sequence[str | None] | None] = lambda: None
    history: Callable[[int], pd.DataFrame | None] = lambda _: None  # a level's events
    missing_weights: int = 0
    attributes: Callable[[], Attributes | None] = lambda: None  # what an export to a graph file keeps
    labels: Callable[[], Sequence[str | None] | None] = lambda: None  # a text a node, such as "Person:Actor"
    shows_captions: bool = False  # beside the keys in every table, since those say nothing
    titles_by_caption: bool = False
    negative: Graph | None = None  # the links that repel
    tenants: np.ndarray | None = None  # each node's, under `partition_by`
    across_tenants: int = 0
    users_titles: Callable[[list[int]], dict[int, str]] = lambda _: {}  # of the communities with these ids
    shuffling: Callable[[np.ndarray], Shuffle] | None = None  # for a projection, from the nodes of a tenant

    def unique_names(self) -> np.ndarray:
        """Where tenants share a key, each node goes by a pair: its tenant and its key."""
        if self.tenants is None or pd.Index(self.names, tupleize_cols=False).is_unique:
            return self.names
        return np.fromiter(zip(self.tenants.tolist(), self.names.tolist(), strict=True), object, len(self.names))

    def tenant_numbers(self) -> np.ndarray | None:
        return None if self.tenants is None else pd.factorize(self.tenants)[0] + 1

    def run(self, method: Method, *, levels: bool = True, strict: bool = False) -> tuple[Cover, Levels]:
        """A tenant's highest communities stand for themselves at the levels above its own."""
        cover, built, own = run_partitions(method, self.partitioned(method), levels=levels, strict=strict)
        if len(own) <= 1:
            return cover, built
        lines = filled(np.column_stack([np.arange(cover.limit), ancestry_of(built, cover.limit, cover.limit)]))
        return cover, levels_of(lines[:, 1:])

    def partitioned(self, method: Method) -> Partitioned:
        """A method that cannot repel sees only the positive links."""
        negative, tenants = self.negative if method.record.repels else None, self.tenant_numbers()
        partitions = np.zeros(len(self.names), np.int32) if tenants is None else tenants
        return Partitioned(self.graph, negative, self.names, self.known_members(method), partitions)

    def known_members(self, method: Method) -> np.ndarray | None:
        values = self.node_property(method.known_property) if method.known_property else None
        return None if values is None else np.fromiter(values, object, len(values))

    def tenants_of(self, cover: Cover) -> np.ndarray | None:
        """By community, of a cover with no gaps."""
        if self.tenants is None:
            return None
        return self.tenants[cover.nodes[np.unique(cover.communities, return_index=True)[1]]]
