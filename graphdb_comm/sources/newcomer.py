"""A node that is not in the graph, and the links that it would have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.table import NO_ROWS

BY_LINK, BY_VECTOR = -1, -2


class Ties(NamedTuple):
    """A row for each cause of a link, with its part of the weight."""

    nodes: np.ndarray = NO_ROWS  # the model's rows
    weights: np.ndarray = np.zeros(0)
    causes: np.ndarray = NO_ROWS  # BY_LINK, BY_VECTOR, or the model's row of a shared node

    def take(self, rows: np.ndarray) -> Ties:
        return Ties(self.nodes[rows], self.weights[rows], self.causes[rows])

    @staticmethod
    def joined(parts: Sequence[Ties]) -> Ties:
        filled = [part for part in parts if len(part.nodes)]
        return Ties._make(map(np.concatenate, zip(*filled, strict=True))) if filled[1:] else (*filled, Ties())[0]

    def judged(self, weighing: Weighing) -> Ties:
        """Those of the nodes whose sum makes a link, scaled to that link's weight."""
        if not len(self.nodes):
            return self
        nodes, places = numbered(self.nodes)
        sums = sum_by(places, self.weights, len(nodes))
        factors = np.divide(weighing.of_sums(sums), sums, out=np.zeros(len(sums)), where=sums != 0)[places]
        return self._replace(weights=self.weights * factors).take(factors != 0)


class Newcomer(NamedTuple):
    tenant: int  # a row of the model's
    neighbours: Ties
    shared: np.ndarray  # the model's rows of its shared nodes, in order
    vector: Any  # as the caller gave it, or None
