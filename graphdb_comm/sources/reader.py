"""What jobs and sources ask of the user's graph. `store/graph/reader.py` answers from Neo4j."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Incidence, Nodes, OddWeights, Part, Snapshot, Wanted
from graphdb_comm.core.stamps import Position, RelationshipCounts, Stamped, Watermark
from graphdb_comm.core.vectors import VectorPage
from graphdb_comm.store.graph.selection import SharedKind


class GraphReader(Protocol):
    """Of one selection, or of one tenant of it. Other clients may write between any two calls."""

    def whole(self) -> Snapshot:
        """All nodes, and the relationships or the query's rows that join two of them directly."""

    def around(self, wanted: Wanted) -> Part | None:
        """Some nodes with their relationships and neighbours, and all relationships of some pairs.

        None if those are too many, or if a name is of a type that cannot be looked up.
        """

    def last_commit(self) -> str | None:
        """A value that changes with each commit of any client, or None if there is none."""

    def gone_since(self, nodes: Nodes, /) -> np.ndarray:
        """Flags those that are no longer at their element ids."""

    def shares(self, nodes: Nodes, kind: SharedKind, /) -> tuple[Incidence, OddWeights]:
        """The shared nodes of this kind that each of the nodes reaches."""

    def sharers(self, shared: ElementIds) -> list[list[str] | None]:
        """For each shared node the element ids of its members in all tenants, or None where they are very many."""

    def describe(self, element_ids: Sequence[str]) -> list[str]:
        """Any nodes in words, such as `Phone '555-0101'`."""

    def vectors(self, element_ids: ElementIds, names: np.ndarray, *, with_values: bool) -> Iterator[VectorPage]:
        """Of those of the nodes that still have these names."""

    def stamps(self, property: str, indexed: dict[Any, Any]) -> Stamps:
        """`indexed` is where it may remember the indexes for the next job of this process."""


class Stamps(Protocol):
    """The user's timestamps on relationships and nodes, and the server's counts, which show what has no stamp."""

    @property
    def missing_indexes(self) -> list[str]:
        """After `position`, the statements that would create those that a search lacks."""

    def position(self, mark: Watermark | None) -> Position:
        """Ahead of a search from this mark, or with none, ahead of a scan."""

    def ends(self) -> int:
        """The sum of all nodes' counts, at once."""

    def counts(self, element_ids: ElementIds | None = None) -> RelationshipCounts:
        """Of those of these nodes that exist, or of all with a selected label, whatever the filters."""

    def newer(self, mark: Watermark) -> Stamped | None:
        """None if so much has a later stamp that a scan costs less."""
