"""What a write has found out about the model's nodes. The store returns it, and the job tells the model."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.ordering import distinct
from graphdb_comm.model.model import Model
from graphdb_comm.model.saving import Arrays, step_of


@dataclass
class Findings:
    """By row. It is true if the model has something to learn."""

    element_ids: dict[int, str] = field(default_factory=dict)  # of new nodes, and of those that were found elsewhere
    foreign: set[int] = field(default_factory=set)  # they hold a value of the user's under the analysis's name
    lost: set[int] = field(default_factory=set)  # they were not found, and are left to the next sync

    def __bool__(self) -> bool:
        return bool(self.element_ids or self.foreign)

    def element_ids_of(self, model: Model, nodes: np.ndarray) -> ElementIds:
        """Where the nodes are, by these findings or else by the model."""
        seen = model.element_ids(nodes)
        if not self.element_ids:
            return seen
        return ElementIds.plain(list(map(self.element_ids.get, nodes.tolist(), seen.tolist())))

    def teach(self, model: Model) -> None:
        model.set_element_ids(np.fromiter(self.element_ids, np.int64), ElementIds.plain([*self.element_ids.values()]))
        model.nodes.set(np.fromiter(self.foreign, np.int64), is_foreign=True)

    def step_of(self, model: Model) -> Arrays:
        """The log step that the model will have once it is taught. So one transaction can create nodes and log them."""
        step = step_of(model)
        if not self:
            return step
        found, foreign = np.fromiter(self.element_ids, np.int64), np.fromiter(self.foreign, np.int64)
        rows = distinct(np.concatenate([model.nodes.changed(), found, foreign]))
        ids, columns = ElementIds.plain([*self.element_ids.values()]).packed(), model.nodes.take(rows)
        columns["address"] = columns["address"].astype(np.result_type(columns["address"], ids.values))
        columns["address"][np.searchsorted(rows, found)] = ids.values
        columns["is_foreign"][np.searchsorted(rows, foreign)] = True
        step |= {f"nodes.{name}": values for name, values in ({"rows": rows} | columns).items()}
        totals = model.totals._replace(prefix=ids.prefix or model.totals.prefix)
        return step | {"totals": np.fromiter(totals._asdict().items(), object)}
