"""The places of the named watchers. Each is a node, which its watcher writes with no lease."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import without_result

KEPT_DAYS = 30  # for which a watcher keeps its unread versions from being pruned


class Watcher(NamedTuple):
    """One name has a place of its own in each tenant."""

    name: str
    tenant: str  # as JSON, which is null for all

    @staticmethod
    def of(name: str, tenant: Any) -> Watcher:
        return Watcher(name, json.dumps(tenant, default=str))


class Place(NamedTuple):
    version: int  # all of whose events have been read
    passed: int = 0  # how many of the next version's, counting all levels and kinds


def read_places(scope: Scope) -> dict[Watcher, Place]:
    rows = scope.connection.read(scope.statement("watchers/all"), name=scope.name)["watchers"]
    return {Watcher(*row[:2]): Place(*row[2:]) for row in sorted(rows)}


def add(scope: Scope, watcher: Watcher, version: int) -> None:
    values = {"name": scope.name, "watcher": watcher._asdict(), "version": version}
    scope.connection.run_locking(scope.statement("watchers/add"), values)


def move(scope: Scope, watcher: Watcher, place: Place) -> None:
    scope.connection.run(
        scope.statement("watchers/move"), name=scope.name, watcher=watcher._asdict(), **place._asdict()
    )


def poll(scope: Scope, watcher: Watcher | None) -> tuple[int | None, bool]:
    """The analysis's version, and whether the watcher is stored."""
    named = watcher._asdict() if watcher else {}
    version, is_stored = scope.connection.read(scope.statement("watchers/poll"), name=scope.name, watcher=named)
    return version, is_stored


def delete(scope: Scope, watchers: Iterable[Watcher]) -> None:
    if doomed := [list(watcher) for watcher in watchers]:
        scope.connection.run(scope.statement("watchers/delete"), name=scope.name, doomed={"watchers": doomed})


def delete_with_analysis(scope: Scope, lease: Lease) -> None:
    """End the analysis. Its lock comes first, so that no watcher is added in between."""
    statements = [without_result(scope.statement("lease/last_write")), scope.statement("watchers/delete")]
    lease.write(statements, {"doomed": {"all": True}}, changes={"version": None})


def delete_of_other_tenants(scope: Scope, tenants: Iterable[Any]) -> None:
    """A tenant's name may be that of a person."""
    kept = {Watcher.of("", tenant).tenant for tenant in {None, *tenants}}
    delete(scope, [watcher for watcher in read_places(scope) if watcher.tenant not in kept])
