"""The events after a watcher's place, with the nodes that they are about."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.reading.levels import ChosenLevel, chosen_level, is_named
from graphdb_comm.jobs.reading.turnover import Turnover
from graphdb_comm.jobs.reading.view import View, viewing
from graphdb_comm.model.stable_ids import Event
from graphdb_comm.results.change import Change
from graphdb_comm.store.analysis.history import events_in, noted_tenants, read_event_arrays
from graphdb_comm.store.analysis.pages import Damaged
from graphdb_comm.store.analysis.versions import read_versions
from graphdb_comm.store.analysis.watchers import Place

_EPOCH = datetime.fromtimestamp(0, UTC)


class Wanted(NamedTuple):
    kinds: frozenset[str]
    level: Any  # a number, a name, or None for all
    tenant: Any  # its name in the model, or None for all


class Gap(Exception):
    """Some of the versions that were asked for are pruned or damaged."""


class Unread:
    """Up to `version`. It reads the pages, since event nodes may be written later than their version, or never."""

    def __init__(self, analysis: NamedAnalysis, place: Place, wanted: Wanted) -> None:
        self._place, self._wanted = place, wanted
        with viewing(analysis, None, result=is_named(wanted.level)) as whole:
            view = whole if wanted.tenant is None else whole.of_tenant(wanted.tenant)
            self.version = view.state.version
            # The history is pruned first, so if it is whole afterwards, these are too.
            try:
                arrays = read_event_arrays(view.scope, place.version, must_be_whole=True)
            except Damaged:
                raise Gap from None
            replaced = read_versions(view.scope, view.state, place.version)
            if len(replaced) < self.version - place.version:
                raise Gap
            self._turnover = Turnover(view, replaced)
            self._events = {version: events_in(version, own) for version, own in arrays.items()}
            noted = {id: tenant for own in arrays.values() for id, tenant in noted_tenants(own).items()}
            noted = {id: tenant for id, tenant in noted.items() if wanted.tenant in (None, tenant)}
            self._tenant_of = noted | self._tenants_in_model(view) | self._turnover.tenants()
            self._level = _level_in(view, wanted.level)

    def _tenants_in_model(self, view: View) -> dict[int, Any]:
        """For communities that are only an event's `other`, or whose new members `forget` has erased."""
        model, ids = (
            view.model,
            [id for rows in self._events.values() for row in rows for id in row[4:6] if id is not None],
        )
        table = model.communities.now
        rows = np.flatnonzero(np.isin(table.id[: model.communities.count], ids))
        tenants = model.tenants.now.name[table.tenant[rows]]
        is_shown = view.shows(tenants)
        return dict(zip(table.id[rows[is_shown]].tolist(), tenants[is_shown].tolist(), strict=True))

    def __iter__(self) -> Iterator[tuple[Change, Place]]:
        """Each with the place after it."""
        for version in range(self._place.version + 1, self.version + 1):
            rows = sorted(self._events.get(version, ()), key=lambda row: row[4])
            first = self._place.passed if version == self._place.version + 1 else 0
            for passed, (_, at, *fields) in enumerate(rows[first:], first + 1):
                if self._is_wanted(event := Event(*fields)):
                    place = Place(version) if passed == len(rows) else Place(version - 1, passed)
                    yield self._change(version, at, event), place

    def _is_wanted(self, event: Event) -> bool:
        at, tenant = self._level, self._tenant_of.get(event.community)
        is_at_level = at is None or event.level == at.by_tenant.get(tenant, at.number)
        return event.kind in self._wanted.kinds and is_at_level and self._is_shown(event.community)

    def _is_shown(self, community: int | None) -> bool:
        return self._wanted.tenant is None or community in self._tenant_of

    def _change(self, version: int, at: int, event: Event) -> Change:
        return Change(
            version=version,
            at=_EPOCH + timedelta(milliseconds=at),
            **event._replace(other=event.other if self._is_shown(event.other) else None)._asdict(),
            joined=self._turnover.joined(version, event.community),
            left=self._turnover.left(version, event.community),
            tenant=self._tenant_of.get(event.community),
        )


def _level_in(view: View, level: Any) -> ChosenLevel | None:
    if not is_named(level):
        return None if level is None else ChosenLevel(level, {})
    return chosen_level(view, level) if len(view.communities) else ChosenLevel(0, {})
