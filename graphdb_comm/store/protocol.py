"""What the jobs that update an analysis need of a store.

A store loads, and commits plain data. It calls nothing back, and a commit does not change the model: what it finds out
is in its answer. `Neo4jStore` is the real one, and the tests have a second in memory.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

import numpy as np

from graphdb_comm.changes.batch_part import Batch, BatchPart
from graphdb_comm.changes.pair_links import Relationship
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.model.model import Model
from graphdb_comm.store.analysis.pages import Head
from graphdb_comm.store.analysis.plan import Committed, LinksWritten, Plan, Stale, TooLarge
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.session.lease import Lease


class Glance(NamedTuple):
    state: AnalysisState | None
    is_leased: bool
    last_commit: str | None  # it changes with each commit of any client; None if the store cannot tell


class Store(Protocol):
    """The analyses of one database. A job only hands its lease back, so a store may use any true value as one."""

    # The state and the lease

    def migrate(self) -> list[str]:
        """Bring the database's own schema up to date, and return what that took."""

    def read_state(self, name: str) -> AnalysisState | None: ...

    def read_states(self) -> list[AnalysisState]: ...

    def glance(self, name: str) -> Glance:
        """The latest state, with no lease and no write."""

    def leased(self, name: str, wait: float | None) -> AbstractContextManager[tuple[AnalysisState | None, Lease]]:
        """The state as of the moment when this job became the analysis's only writer."""

    # The model

    def load(self, state: AnalysisState, *, with_graph: bool) -> Model | None:
        """The model at `state.head`. None if that is damaged, or a checkpoint has replaced it."""

    def catch_up(self, state: AnalysisState, model: Model, since: Head, *, with_graph: bool) -> bool:
        """Play the steps from `since` to `state.head` on the model. False, with none played, if none lead there."""

    def read_titles(self, state: AnalysisState, ids: Sequence[int]) -> dict[int, str]:
        """By id, for those of these communities whose summaries have one."""

    # What a batch of changes is about

    def changes_done(self, state: AnalysisState, batch: Batch) -> int:
        """How many of the batch's changes are in, by its receipt. It refuses an id that other changes have used."""

    def find_nodes(
        self, state: AnalysisState, names: Sequence[Any], element_ids: Sequence[str] = (), tenants: Sequence[Any] = ()
    ) -> Nodes:
        """Those of these names, in rank order, whatever `where` says. With `tenants`, only theirs.

        `element_ids` has a guess for each name, or none.
        """

    def read_pairs(self, state: AnalysisState, pairs: Sequence[tuple[str, str]]) -> list[list[Relationship]]:
        """For each pair of element ids, the relationships that a change to it would touch."""

    def new_label(self, state: AnalysisState, given: str | None) -> str:
        """For the nodes that a batch creates. It refuses where the choice is open."""

    def new_type(self, state: AnalysisState, given: str | None) -> str:
        """The same for relationships."""

    # Writing

    @property
    def transaction_rows(self) -> int:
        """How many links, nodes, summaries and events one transaction takes."""

    def commit(
        self,
        lease: Lease,
        plan: Plan,
        previous: AnalysisState | None,
        *,
        checkpoint: Model | None,
        part: BatchPart | None,
        release: bool,
    ) -> Committed | Stale | TooLarge:
        """Store the plan's state and model, and publish what has changed.

        The model goes in as a log step with the answer's findings, or else as the `checkpoint`, without them.
        A `part` goes into the user's graph in the same transaction, with its receipt. Only with one can the answer be
        `Stale` or `TooLarge`, and then nothing was written. With `release`, the commit may end the lease, unless it
        stores a checkpoint or one is due.
        """

    def write_links(self, lease: Lease, state: AnalysisState, part: BatchPart) -> LinksWritten | TooLarge:
        """Write a part and its receipt alone, in one transaction that marks the analysis as unfinished."""

    def checkpoint(self, lease: Lease, state: AnalysisState, model: Model) -> AnalysisState:
        """Store the model of this state whole, in the place of the log. Returns the state with its new head."""

    def keep_copy(self, state: AnalysisState, model: Model) -> None:
        """A checkpoint has just been stored. The store may keep the model at hand for the next process."""

    def save_state(self, lease: Lease, state: AnalysisState) -> None:
        """Store a state whose model has not changed, and end the lease."""

    # Checking what is stored

    def check_published(self, state: AnalysisState, model: Model, written: np.ndarray) -> Repairs:
        """Compare all that is published with the model. The nodes that are about to be `written` need no check."""

    def has_all_summaries(self, state: AnalysisState, model: Model) -> bool:
        """By their count alone, against the model as it was committed."""

    def is_damaged(self, state: AnalysisState) -> bool:
        """Whether the stored model cannot be loaded. A process that has the model would not notice otherwise."""
