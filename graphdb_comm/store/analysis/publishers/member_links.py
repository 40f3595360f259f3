"""With `link`: an IN_COMMUNITY relationship for each membership."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphdb_comm.store.analysis import removing
from graphdb_comm.store.analysis.publishers.publisher import Publication, Publisher
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import Locks, in_lock_order

_LINKED_AT_ONCE = 250  # making relationships is slow, and the longer locks are held, the likelier is a deadlock


class MemberLinks(Publisher):
    """They are made from the nodes' lists, and checked along with those."""

    locks_users_nodes = True

    def __init__(self, publication: Publication) -> None:
        super().__init__(publication)
        self.linked = np.append(publication.nodes, publication.repairs.linked)

    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        return [self._scope.statement("write/link_members")], {}

    def write_in_batches(self) -> None:
        texts = [self._scope.statement("lock/nodes"), self._scope.statement("write/link_members")]
        linked = in_lock_order([*self._view.element_ids(self.linked), *self._repairs.strays])
        for ids in removing.in_batches(linked, _LINKED_AT_ONCE):
            self._lease.write(texts, {"locked": {"ids": ids}, "linked": {"ids": ids}}, locks=Locks(ids))

    @staticmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        removing.delete_all(
            lease, scope.for_both_parts("drop/summary_links", link_types="IN_COMMUNITY|IN_UPPER_COMMUNITY")
        )
