"""What every publisher offers to a commit, to a scan and to `drop`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.model.delta import Delta
from graphdb_comm.model.table import NO_ROWS
from graphdb_comm.store.analysis.history import EventRow
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease


class Publication(NamedTuple):
    """What one commit has to publish."""

    view: View
    lease: Lease
    previous: AnalysisState | None
    delta: Delta
    repairs: Repairs
    events: Sequence[EventRow]  # those of the delta
    nodes: np.ndarray  # those whose properties it writes


class Publisher(ABC):
    """An instance serves one commit, which calls either `at_once` or `write_in_batches`, and then `finish`."""

    row_count = 0  # how much it has to write
    linked = NO_ROWS  # the user's nodes that it locks; in one transaction, `$linked.ids` has their element ids
    locks_users_nodes = False
    has_work_left = False  # for `finish`, which needs the lease

    def __init__(self, publication: Publication) -> None:
        self._view, self._lease, self._repairs = publication.view, publication.lease, publication.repairs
        self._scope, self._state = self._view.scope, self._view.state

    @abstractmethod
    def at_once(self) -> tuple[list[str], dict[str, Any]]:
        """Its statements and their parameters, for a commit of one transaction."""

    def accepts(self, record: Any) -> bool:
        """Whether those statements found what they expected. If not, the commit rolls back and asks for them again."""
        return True

    def write_ahead(self) -> None:  # noqa: B027
        """For a commit in batches, before the model is stored: what the next job could not make up for."""

    @abstractmethod
    def write_in_batches(self) -> None:
        """After the model has been stored, under the mark `unfinished`."""

    def finish(self) -> None:  # noqa: B027
        """What must wait for the commit, and may be lost with the job."""

    @staticmethod  # noqa: B027
    def check(view: View, repairs: Repairs) -> None:
        """Add to `repairs` what the database holds otherwise than the model."""

    @staticmethod
    @abstractmethod
    def retire(scope: Scope, lease: Lease, state: AnalysisState) -> None:
        """Take away what it has published. This is safe to repeat."""
