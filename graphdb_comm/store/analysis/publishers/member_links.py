"""With `link`: an IN_COMMUNITY relationship for each membership."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis import removing
from graphdb_comm.store.analysis.publishers.publisher import Publication, Publisher
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import Locks, in_lock_order

_LINKED_AT_ONCE = 250  # making relationships is slow, and the longer locks are held, the likelier is a deadlock


class MemberLinks(Publisher):
    """They are made from the nodes' lists where those are published, and checked along with them."""

    locks_users_nodes = True

    def __init__(self, publication: Publication) -> None:
        super().__init__(publication)
        self.linked = np.union1d(publication.nodes, publication.repairs.linked)
        name = "write/link_members" if "all" in self._state.published else "write/link_members_as_given"
        self._statement = self._view.statement(name)

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        return [self._statement], {}

    def write_in_batches(self) -> None:
        for ids in removing.in_batches(in_lock_order(self._repairs.strays), _LINKED_AT_ONCE):
            self._write(self._view.linking(NO_ROWS, ids))
        for nodes in removing.in_batches(self._view.in_lock_order(self.linked), _LINKED_AT_ONCE):
            self._write(self._view.linking(nodes))

    def _write(self, linked: dict[str, Any]) -> None:
        texts, ids = [self._scope.statement("lock/nodes"), self._statement], linked["ids"]
        self._lease.write(texts, {"locked": {"ids": ids}, "linked": linked}, locks=Locks(ids))

    @staticmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        removing.delete_all(
            lease, scope.for_both_parts("drop/summary_links", link_types="IN_COMMUNITY|IN_UPPER_COMMUNITY")
        )
