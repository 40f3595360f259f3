"""The user's graph in Neo4j, as `sources/reader.py` asks for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Incidence, Nodes, OddWeights, Part, Snapshot, Wanted
from graphdb_comm.core.vectors import VectorPage
from graphdb_comm.store.graph import captions, nodes, parts, shared_nodes, vectors, whole
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import SharedKind
from graphdb_comm.store.graph.stamps import Neo4jStamps


@dataclass(frozen=True)
class Neo4jReader:
    scope: Scope

    def whole(self) -> Snapshot:
        return whole.read_whole(self.scope)

    def around(self, wanted: Wanted) -> Part | None:
        return parts.read_wanted(self.scope, wanted)

    def last_commit(self) -> str | None:
        return self.scope.connection.last_commit()

    def gone_since(self, read: Nodes, /) -> np.ndarray:
        return nodes.gone_since(self.scope, read)

    def shares(self, members: Nodes, kind: SharedKind, /) -> tuple[Incidence, OddWeights]:
        return shared_nodes.read_incidence(self.scope, members, kind)

    def sharers(self, shared: ElementIds) -> list[list[str] | None]:
        return shared_nodes.read_sharers(self.scope, shared)

    def describe(self, element_ids: Sequence[str]) -> list[str]:
        return captions.describe_nodes(self.scope, element_ids)

    def vectors(self, element_ids: ElementIds, names: np.ndarray, *, with_values: bool) -> Iterator[VectorPage]:
        return vectors.read_vectors(self.scope, element_ids, names, with_values=with_values)

    def stamps(self, property: str, indexed: dict[Any, Any]) -> Neo4jStamps:
        return Neo4jStamps(self.scope, property, indexed)
