"""Links from the relationships between two nodes, or from the rows of a query."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.model import Model
from graphdb_comm.sources.newcomer import Newcomer, Ties
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import Patch, Reading


@dataclass
class Relationships:
    """A pair's link is the sum of its relationships, if that passes the threshold. It needs to remember nothing."""

    weighing: Weighing
    is_direct = True

    def read(self, graph: GraphReader, snapshot: Snapshot, loaded: np.ndarray | None) -> None:
        links, tenants = snapshot.links, pd.factorize(snapshot.nodes.tenants)[0]
        if (tenants != tenants[:1]).any():
            snapshot.links = links.take(tenants[links.sources] == tenants[links.targets])
            snapshot.across_tenants = len(links.weights) - len(snapshot.links.weights)
        if self.weighing.judges_sums:  # in a part, a pair that falls short has to stand there with 0
            judged = self.weighing.by_pair(snapshot.links)[0]
            snapshot.links = judged.take(judged.weights != 0) if loaded is None else judged

    def further(self, graph: GraphReader, model: Model, snapshot: Snapshot, loaded: np.ndarray) -> list[str]:
        return []

    def follow(self, model: Model, reading: Reading) -> Patch:
        links, row_of = reading.snapshot.links, reading.row_of.astype(np.int32)
        if not np.array_equal(row_of, np.arange(len(row_of))):  # else it spares a copy as large as the graph
            links = links.numbered(row_of)
        return Patch(links, reading.replaced, self.weighing.weighted)

    def would_link(self, graph: GraphReader, model: Model, newcomer: Newcomer) -> Ties:
        return newcomer.neighbours.judged(self.weighing)
