"""The copies of one analysis's model in this process, and who is using them.

A job that changes the model has a copy to itself. All readers of one version share a copy, which nobody changes
meanwhile. So nobody waits for another's job, and there is a second copy only once two jobs have overlapped.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Condition
from typing import TYPE_CHECKING, Protocol

from graphdb_comm.errors import Error
from graphdb_comm.store.analysis.state import AnalysisState

if TYPE_CHECKING:
    from graphdb_comm.jobs.named_analysis import LoadedModel

_KEPT_AT_REST = 2  # one for a writer and one for the readers


class Loader(Protocol):
    """How a job gets the model of its state."""

    state: AnalysisState
    with_graph: bool

    def caught_up(self, spare: LoadedModel) -> LoadedModel | None:
        """None if that copy does not lead to the state."""

    def load(self) -> LoadedModel: ...

    def refresh(self) -> bool:
        """Read the state again, and say whether it is another."""


@dataclass(eq=False)
class _Shared:
    state: AnalysisState
    has_graph: bool
    current: LoadedModel | None = None  # until its first reader has loaded it
    readers: int = 1

    def serves(self, loader: Loader) -> bool:
        own, wanted = self.state, loader.state
        is_same = own.head.token == wanted.head.token if wanted.head.token else own.identity == wanted.identity
        return is_same and (self.has_graph or not loader.with_graph)


class ModelPool:
    def __init__(self) -> None:
        self._changed = Condition()
        self._idle: list[LoadedModel] = []
        self._shared: list[_Shared] = []
        self._writers = 0

    def add(self, current: LoadedModel) -> None:
        with self._changed:
            self._idle.append(current)
            self._trim()

    @contextmanager
    def for_one(self, loader: Loader) -> Iterator[LoadedModel]:
        """A copy to change. What the job has not committed is rolled back."""
        with self._changed:
            spares, self._writers = self._take_spare(loader, is_reader=False), self._writers + 1
        kept = None
        try:
            current = _loaded(loader, spares)
            try:
                yield current
            except Error:
                kept = _rolled_back(current)  # after any other exception it may be half changed
                raise
            kept = _rolled_back(current)
        finally:
            with self._changed:
                self._writers -= 1
                self._idle += [kept] if kept else []
                self._trim()

    @contextmanager
    def shared(self, loader: Loader) -> Iterator[LoadedModel]:
        """A copy to read."""
        shared, spares = self._join(loader)
        try:
            if not shared.current:
                current = _loaded(loader, spares)
                with self._changed:
                    shared.current, shared.state, shared.has_graph = current, current.state, current.has_graph
                    self._changed.notify_all()
            yield shared.current
        finally:
            with self._changed:
                shared.readers -= 1
                if not shared.readers:
                    self._shared.remove(shared)
                    self._idle += [shared.current] if shared.current else []
                    self._trim()
                    self._changed.notify_all()

    def _join(self, loader: Loader) -> tuple[_Shared, list[LoadedModel]]:
        """Become a reader of a loaded copy, or else the one who is to load it."""
        may_be_stale = True
        while True:
            with self._changed:
                if found := next((it for it in self._shared if it.serves(loader)), None):
                    if found.current:
                        found.readers += 1
                        return found, []
                    self._changed.wait()
                    continue
                steps = [it.state.head.step for it in self._idle] + [it.state.head.step for it in self._shared]
                if not may_be_stale or max(steps, default=0) <= loader.state.head.step:
                    self._shared.append(_Shared(loader.state, loader.with_graph))
                    return self._shared[-1], self._take_spare(loader, is_reader=True)
            # A commit has overtaken this reader. To take the newer version costs less than to load the older.
            may_be_stale = loader.refresh()

    def _take_spare(self, loader: Loader, *, is_reader: bool) -> list[LoadedModel]:
        """The most fitting idle copy, or none. A reader leaves one that has the graph to a writer, if it can."""
        head = loader.state.head
        # No log leads to the state from before its checkpoint, or from ahead of it, as after a restore.
        self._idle = [it for it in self._idle if head.checkpoint <= it.state.head.step <= head.step]
        fitting = [it for it in self._idle if it.has_graph or not loader.with_graph]
        if not fitting:
            self._idle = []  # before another takes their memory
            return []
        best = max(reversed(fitting), key=lambda it: (is_reader and not it.has_graph, it.state.head.step))
        self._idle = [it for it in self._idle if it is not best]
        return [best]

    def _trim(self) -> None:
        """Only at rest, since jobs that keep overlapping would load the copies again."""
        if not self._writers and not self._shared:
            self._idle = sorted(self._idle, key=lambda it: (it.has_graph, it.state.head.step))[-_KEPT_AT_REST:]


def _loaded(loader: Loader, spares: list[LoadedModel]) -> LoadedModel:
    """It empties the list, so that a spare of no use is freed before another copy is loaded."""
    return (loader.caught_up(spares.pop()) if spares else None) or loader.load()


def _rolled_back(current: LoadedModel) -> LoadedModel | None:
    if not current.is_intact:
        return None
    current.model.rollback()
    return current
