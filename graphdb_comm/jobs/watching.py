"""`watch`: following the events, from a place that may be stored under a name."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from typing import Any

from graphdb_comm.algorithms.levels import MOST_LEVELS
from graphdb_comm.errors import Error, InputError, NoSuchAnalysis
from graphdb_comm.jobs.loading import last_committed
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import is_named
from graphdb_comm.jobs.reading.past import Past, version_or_time
from graphdb_comm.jobs.reading.unread import Gap, Unread, Wanted
from graphdb_comm.jobs.tenants import names_meant, narrowed, no_such_tenant
from graphdb_comm.results.change import Change
from graphdb_comm.results.communities import checked_level
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.analysis import watchers
from graphdb_comm.store.analysis.history import KINDS
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.watchers import Place, Watcher
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.statements import quoted


def watch(
    analysis: NamedAnalysis, name: str | None, kinds: Any, level: Any, tenant: Any, since: Any, every: Any, timeout: Any
) -> Iterator[Change]:
    """The place is fixed by this call, and not by the first request for an event."""
    interval = seconds_in(every, "every")
    patience = math.inf if timeout is None else seconds_in(timeout, "timeout", zero=True)
    kinds = _checked_kinds(kinds)
    if not is_named(level):
        level = None if str(level) == "all" else checked_level(level, MOST_LEVELS - 1)
    if name is not None:
        quoted(name, "watcher's name")
    if since is not None:
        version_or_time(since, "since")
    state = analysis.existing(analysis.stored())
    scope = analysis.scope(state)
    places = {} if name is None else watchers.read_places(scope)
    tenant = None if tenant is None else _tenant_meant(analysis, state, tenant, name, places)
    watcher = None if name is None else Watcher.of(name, tenant)
    if watcher is None:
        place = Place(_first_version(scope, state, since))
    else:
        place = places.get(watcher) or _added(analysis, state, watcher, since)
    return _Watch(analysis, scope, watcher, place, Wanted(kinds, level, tenant)).follow(interval, patience)


def unwatch(analysis: NamedAnalysis, name: str, tenant: Any) -> int:
    state = analysis.existing(analysis.stored())
    scope = analysis.scope(state)
    places = watchers.read_places(scope)
    doomed = [watcher for watcher in places if watcher.name == name]
    if tenant is not None:
        meant = Watcher.of(name, _tenant_meant(analysis, state, tenant, name, places))
        doomed = [watcher for watcher in doomed if watcher == meant]
    watchers.delete(scope, doomed)
    return len(doomed)


def _checked_kinds(given: Any) -> frozenset[str]:
    kinds = (
        KINDS if given is None else list(given) if isinstance(given, Iterable) and type(given) is not str else [given]
    )
    if not kinds or any(kind not in KINDS for kind in kinds):
        raise InputError(f"kinds cannot be {given!r}. Choose among {series(KINDS)}.")
    return frozenset(kinds)


def _tenant_meant(
    analysis: NamedAnalysis, state: AnalysisState, tenant: Any, name: str | None, stored: Iterable[Watcher]
) -> Any:
    """Its name in the model. One that the model has forgotten may still have a watcher."""
    with last_committed(analysis, state, with_graph=False) as current:
        scope, rows = narrowed(analysis, current, tenant)
    for meant in scope.tenants:
        if (rows is not None and len(rows)) or (name is not None and Watcher.of(name, meant) in stored):
            return meant
    raise no_such_tenant(state, names_meant(state, tenant)[0])


def _first_version(scope: Scope, state: AnalysisState, since: Any) -> int:
    if since is None:
        return state.version
    past, moment = Past(scope, state), version_or_time(since, "since")
    return past.version(since, "since", may_precede=past.at_least(moment) < 1)


def _added(analysis: NamedAnalysis, state: AnalysisState, watcher: Watcher, since: Any) -> Place:
    """Where no versions are kept, a job under way would store none for it. So it then waits for the lease."""
    analysis.store.migrate()
    with analysis.leased(None, writing=not state.keep_versions) as (latest, _):
        scope = analysis.scope(state := analysis.existing(latest))
        watchers.add(scope, watcher, version := _first_version(scope, state, since))
    return watchers.read_places(scope).get(watcher, Place(version))


class _Watch:
    def __init__(
        self, analysis: NamedAnalysis, scope: Scope, watcher: Watcher | None, place: Place, wanted: Wanted
    ) -> None:
        self._analysis, self._scope, self._watcher, self._place, self._wanted = analysis, scope, watcher, place, wanted

    def follow(self, interval: float, patience: float) -> Iterator[Change]:
        deadline = time.monotonic() + patience
        while True:
            if self._has_news():
                unread, has_yielded = self._unread(), False
                for change, place in unread:
                    yield change
                    self._move(place)  # only now, when the caller has dealt with it
                    deadline, has_yielded = time.monotonic() + patience, True
                self._move(Place(unread.version))
                if has_yielded:  # more may have come while the caller was busy
                    continue
            if (left := deadline - time.monotonic()) <= 0:
                return
            time.sleep(min(interval, left))

    def _has_news(self) -> bool:
        version, is_stored = watchers.poll(self._scope, self._watcher)
        if version is None or version < self._place.version:
            raise NoSuchAnalysis(f"The analysis {self._scope.name!r} has been dropped or restored. Watch it anew.")
        if self._watcher and not is_stored:
            raise Error(f"The watcher {self._watcher.name!r} has been removed. Watch anew to start from now.")
        return version > self._place.version

    def _unread(self) -> Unread:
        try:
            return Unread(self._analysis, self._place, self._wanted)
        except Gap:
            lost = f"The events of {self._scope.name!r} after version {self._place.version} are no longer all there."
        if self._watcher:
            raise Error(
                f"{lost} They are kept for {watchers.KEPT_DAYS} days, unless a page is damaged. "
                f"To start again from now, unwatch {self._watcher.name!r}."
            )
        raise Error(f"{lost} To have them kept until they are read, give the watcher a name.")

    def _move(self, place: Place) -> None:
        if place > self._place:
            if self._watcher:
                watchers.move(self._scope, self._watcher, place)
            self._place = place
