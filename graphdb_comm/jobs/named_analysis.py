"""An analysis as a caller has named it, and how that meets what the database has stored."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from graphdb_comm.core.names import require_existing
from graphdb_comm.errors import NoSuchAnalysis
from graphdb_comm.jobs.model_pool import ModelPool
from graphdb_comm.model.model import Model
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.runtime.progress import log
from graphdb_comm.sources.building import source_for
from graphdb_comm.sources.reader import GraphReader
from graphdb_comm.sources.source import Source
from graphdb_comm.sources.vector_cache import VectorCache
from graphdb_comm.store.analysis.checks import Checks
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.catalog import Catalog, Neo4jCatalog
from graphdb_comm.store.graph.reader import Neo4jReader
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import Selection
from graphdb_comm.store.graph.selection_keywords import OF_VECTORS, check_together
from graphdb_comm.store.neo4j_store import scope_of
from graphdb_comm.store.protocol import Store
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.lease import Lease

Wait = str | float | timedelta | None
_SHAPE = ("labels", "types", "query", "via", "through", "path")
_OPTION_OF = {"labels": "label", "types": "relationship", "weights": "weight", "keys": "key"}


def seconds_to_wait(wait: Wait) -> float | None:
    return None if wait is None else seconds_in(wait, "wait", zero=True)


def _as_typed(part: str, value: Any) -> str:
    values = value if isinstance(value, tuple) else () if value is None else (value,)
    shown = (f"{each[0]}={each[1]}" if type(each) is tuple else repr(each) for each in values)
    option = _OPTION_OF.get(part, part)
    if values:
        return f"the {option} {', '.join(shown)}"
    return f"no {option} by type" if part == "weights" else f"no {option}"


def selection_over(base: Selection, given: dict[str, Any]) -> Selection:
    """With the given fields, and checked."""
    chosen = replace(base, **given)
    if "weight" in given:
        chosen = replace(chosen, weighs_shared=bool(chosen.via and chosen.weight))
    if not chosen.embedding:  # what went with a stored one lapses
        lapsed: dict[str, Any] = {name: getattr(Selection(), name) for name in OF_VECTORS} | (
            {} if chosen.via else {"top_k": None}
        )
        chosen = replace(chosen, **lapsed | given)
    if "key" in given:
        chosen = replace(chosen, qualified_keys=chosen.qualified_keys and chosen.keys == base.keys)
    check_together(chosen)
    return chosen


@dataclass
class LoadedModel:
    """A state of an analysis with its model."""

    state: AnalysisState
    model: Model
    has_graph: bool = True  # else it has only what a listing needs
    is_stored: bool = True  # else it has been recovered from what is published
    is_intact: bool = True  # else undoing its changes does not lead back to the state

    @property
    def needs_repair(self) -> bool:
        return self.state.unfinished or not self.is_stored


@dataclass
class OpenDatabase:
    """A database, and what its jobs need not find out twice."""

    connection: Connection
    store: Store
    reader: Callable[[Scope], GraphReader] = Neo4jReader
    catalog: Callable[[Scope], Catalog] = Neo4jCatalog
    loaded_labels: set[str] = field(default_factory=set)  # these exist even if the load had nothing to give them
    loaded_types: set[str] = field(default_factory=set)
    models: dict[str, ModelPool] = field(default_factory=dict)  # by name
    stamp_indexes: dict[Any, Any] = field(default_factory=dict)  # which types and labels have one
    vectors: dict[str, VectorCache] = field(default_factory=dict)
    last_matched: dict[str, AnalysisState] = field(default_factory=dict)  # by name
    naming: dict[Any, dict[str, set[type]]] = field(default_factory=dict)  # which properties name a shared node
    _told: set[tuple[str, ...]] = field(default_factory=set)

    @cached_property
    def checks(self) -> Checks:
        return Checks(self.connection)

    def vector_cache(self, name: str) -> VectorCache:
        return self.vectors.get(name) or self.vectors.setdefault(
            name, VectorCache(self.connection.local_file("vectors", name))
        )

    def forget_vectors(self, name: str) -> None:
        self.vector_cache(name).remove()
        del self.vectors[name]

    def is_first_time(self, *advice: str) -> bool:
        """So that a loop gives each piece of advice once."""
        is_first = advice not in self._told
        self._told.add(advice)
        return is_first


@dataclass(frozen=True)
class NamedAnalysis:
    database: OpenDatabase
    name: str
    given: dict[str, Any]  # the fields of Selection that the caller has set
    changed_at: str | None = None  # empty to stop using the stored one
    starts_from_defaults: bool = False  # a run keeps nothing of the stored selection

    @property
    def store(self) -> Store:
        return self.database.store

    @property
    def model_file(self) -> Path:
        return self.database.connection.local_file("models", self.name)

    def reader(self, scope: Scope) -> GraphReader:
        return self.database.reader(scope)

    def catalog(self, scope: Scope) -> Catalog:
        return self.database.catalog(scope)

    def source(self, chosen: Selection) -> Source:
        return source_for(chosen, self.database.vector_cache(self.name))

    @property
    def models(self) -> ModelPool:
        return self.database.models.setdefault(self.name, ModelPool())

    def stamp_property(self, state: AnalysisState | None) -> str | None:
        return (state.changed_at if state else None) if self.changed_at is None else self.changed_at or None

    def stored(self) -> AnalysisState | None:
        return self.store.read_state(self.name)

    @contextmanager
    def leased(self, wait: Wait, *, writing: bool = True) -> Iterator[tuple[AnalysisState | None, Lease | None]]:
        """The stored state, under the lease if the job is to write."""
        if not writing:
            yield self.stored(), None
            return
        with self.store.leased(self.name, seconds_to_wait(wait)) as leased:
            yield leased

    def existing(self, state: AnalysisState | None) -> AnalysisState:
        if state is None:
            others = ", ".join(other.name for other in self.store.read_states())
            raise NoSuchAnalysis(
                f"The database has no analysis {self.name!r}. Run detect first"
                + (f", or choose one of these with --name: {others}." if others else ".")
            )
        return state

    def finished(self) -> AnalysisState:
        """The stored state, for reading results."""
        state = self.existing(self.stored())
        if state.unfinished:
            log.warning(
                "A job is writing %r, or died while it did: what Cypher reads may be mixed until the next sync.",
                self.name,
            )
        return state

    def selection_for_run(self, state: AnalysisState | None) -> Selection:
        """What is given, over what is stored. A new shape of graph starts from the defaults."""
        base = state.selection if state else Selection()
        if state and state.fallback_key:
            base = replace(base, key=state.fallback_key)
        if self.starts_from_defaults or self._differences(base).keys() & _SHAPE:
            base = Selection()
        chosen = selection_over(base, self.given)
        if not state or chosen != state.selection:
            self._check_against_database(chosen)
        return chosen

    def _check_against_database(self, chosen: Selection) -> None:
        database, catalog = self.database, self.catalog(Scope(self.database.connection, self.name, chosen))
        labels, types = catalog.tokens()
        labels += sorted(database.loaded_labels.difference(labels))
        require_existing([*chosen.labels, *chosen.other_labels, *dict(chosen.keys)], labels, "label")
        types += sorted(database.loaded_types.difference(types))
        require_existing([*chosen.types, *chosen.also, *dict(chosen.weights)], types, "relationship type")
        catalog.check_conditions()

    def as_selected(self, stored: AnalysisState | None) -> AnalysisState:
        """The stored state, which must exist and agree with what the caller has given."""
        state = self.existing(stored)
        for part, value in self._differences(state.selection).items():
            raise NoSuchAnalysis(
                f"The analysis {self.name!r} was made with {_as_typed(part, getattr(state.selection, part))}, and now "
                f"has been given {_as_typed(part, value)}. Leave that option out, or run detect to change it."
            )
        return state

    def _differences(self, selection: Selection) -> dict[str, Any]:
        def comparable(value: Any) -> Any:
            return set(value) if isinstance(value, tuple) else value

        return {
            part: value
            for part, value in self.given.items()
            if comparable(value) != comparable(getattr(selection, part))
        }

    def scope(self, state: AnalysisState) -> Scope:
        return scope_of(self.database.connection, state)

    def scope_for_run(self, state: AnalysisState | None, known: str | None = None) -> Scope:
        chosen = self.selection_for_run(state)
        scope = Scope(self.database.connection, self.name, chosen, chosen.labels, known)
        if not chosen.labels:
            labels = tuple(label for label in self.catalog(scope).tokens()[0] if label not in chosen.other_labels)
            scope = replace(scope, indexed_labels=labels)
        catalog = self.catalog(scope)
        catalog.check_properties(state.selection if state else Selection())
        return replace(scope, captions=catalog.caption_properties())
