"""What an update has changed. It reads the model, and holds until that is kept or undone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import Reweighed
from graphdb_comm.model.stable_ids import Event

NOTHING_REWEIGHED = Reweighed()


@dataclass(eq=False)
class Delta:
    model: Model
    reweighed: Reweighed | None = NOTHING_REWEIGHED  # None where the graph cannot be compared with the last
    events: Sequence[Event] = ()
    nodes_read: int = 0  # whose links the repair has looked at

    @property
    def links(self) -> Links:
        """With their new weights."""
        return self.reweighed.links if self.reweighed else NO_LINKS

    def events_of(self, tenants: np.ndarray | None) -> Sequence[Event]:
        """By the tenants' rows. None stands for all."""
        if tenants is None:
            return self.events
        table = self.model.communities
        rows = table.touched()
        ids = {id for it in (table.now, table.was) for id in it.id[rows[np.isin(it.tenant[rows], tenants)]].tolist()}
        return [event for event in self.events if event.community in ids]

    @cached_property
    def relisted(self) -> np.ndarray:
        """The nodes that have other communities, scores or ancestors of their primary community."""
        model, nodes = self.model, self.model.regrouped
        nodes = nodes[(model.memberships.counts(nodes) > 0) & (model.memberships.counts(nodes, was=True) > 0)]
        differs = model.lines_differ(model.primary(nodes), model.primary(nodes))
        return distinct(np.append(model.memberships.changed(), nodes[differs]))

    @cached_property
    def replaced(self) -> np.ndarray:
        """Those, and the nodes of which a further community has other ancestors."""
        nodes = self.model.regrouped[self.model.memberships.counts(self.model.regrouped) > 1]
        held = self.model.memberships.of(nodes)
        return distinct(
            np.append(self.relisted, nodes[held.owners[self.model.lines_differ(held.targets, held.targets)]])
        )

    @cached_property
    def reassigned(self) -> np.ndarray:
        """Those that have another primary community."""
        nodes = self.model.regrouped
        return nodes[self.model.primary(nodes) != self.model.primary(nodes, was=True)]

    @cached_property
    def moved(self) -> np.ndarray:
        """Those, and the nodes that are in other communities."""
        nodes, held = self.model.regrouped, self.model.memberships
        return nodes[held.of(nodes, was=True).have_moved(held.of(nodes))]

    @cached_property
    def communities(self) -> np.ndarray:
        """Those whose summaries differ, with the ones that have ended."""
        table = self.model.communities
        rows = table.changed("level", "parent", "size", "volume", "churn", "parent_churn", "changed", "name")
        return distinct(np.append(rows[(table.now.size[rows] > 0) | (table.was.size[rows] > 0)], self.rechained))

    @cached_property
    def rechained(self) -> np.ndarray:
        """The communities that are new or back, or have another place in the levels or another name."""
        model, table = self.model, self.model.communities
        lowest = distinct(model.memberships.of(model.regrouped).targets)
        differs = model.lines_differ(lowest, lowest)
        new = table.touched()[table.was.size[table.touched()] == 0]
        rows = distinct(np.concatenate([table.changed("level", "parent", "name", "tenant"), lowest[differs], new]))
        return rows[table.now.size[rows] > 0]

    @property
    def is_empty(self) -> bool:
        """If not, it makes a new version."""
        parts = self.links.weights, self.model.parallels.changes().weights, self.communities
        return not any(map(len, parts)) and not len(self.relisted)
