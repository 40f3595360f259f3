"""What all sources have in common."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from graphdb_comm.core.snapshot import Links, Snapshot
from graphdb_comm.model.model import Model
from graphdb_comm.sources.newcomer import Newcomer, Ties
from graphdb_comm.sources.reader import GraphReader


class NeedsScan(Exception):
    """A node is not where the model last saw it, so a part of the graph does not tell what has changed."""


class Patch(NamedTuple):
    """How a source's links have changed, by the model's rows.

    The `cleared` nodes lose all their links, and None stands for all nodes. Then each pair that `rows` lists gets the
    sum of its rows, or 1 for any if it is not `weighted`.
    """

    rows: Links
    cleared: np.ndarray | None
    weighted: bool = True


@dataclass
class Reading:
    """What has been read, and the model's row for each of those nodes, or -1 for one that takes part in nothing."""

    graph: GraphReader
    snapshot: Snapshot
    row_of: np.ndarray
    replaced: np.ndarray | None = None  # the rows whose nodes were read in full or have gone; None stands for all
    loaded: np.ndarray | None = None  # flags the nodes read in full; None if it has whole tenants, and so all
    is_thorough: bool = False  # of whole tenants: no cache is trusted, and the patch has all their links
    is_anew: bool = False  # for a full run: what updates keep steady is worked out again as well
    crowds: list[dict[str, Any]] = field(default_factory=list)  # gains the shared nodes that have outgrown their limit

    def replaced_rows(self, model: Model) -> np.ndarray:
        return np.arange(model.nodes.count) if self.replaced is None else self.replaced


class Source(Protocol):
    """It keeps what it needs to remember in the model, so that is stored, undone and shared with the communities."""

    # Each link is a pair's relationships. So a pair can be read alone, and what has been read needs no model.
    is_direct: bool

    def read(self, graph: GraphReader, snapshot: Snapshot, loaded: np.ndarray | None) -> None:
        """Add to the snapshot what it needs of the flagged nodes, or of all, besides their relationships."""

    def further(self, graph: GraphReader, model: Model, snapshot: Snapshot, loaded: np.ndarray) -> list[str]:
        """The element ids of other nodes that these nodes' links depend on, and that the model has wrong."""

    def follow(self, model: Model, reading: Reading) -> Patch:
        """Remember what has been read, and return how the links change by it."""

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        """The links that it would give one more node. Other threads may be reading the model, so it stays as it is."""
