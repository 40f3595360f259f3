"""A summary whose community has ended. It is kept for a while, under another label, if the user has added to it."""

from __future__ import annotations

from collections.abc import Iterable

from graphdb_comm.store.analysis import removing
from graphdb_comm.store.analysis.history import EventRow
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.other_clients import outlast_open_transactions
from graphdb_comm.store.session.statements import statement

LABEL = "CommunityEndedSummary"
KEPT_DAYS = 30
_OWN_PROPERTIES = ("analysis", "id", "level", "ended_as", "ended_into", "ended_at", "auto_title_by")

Ending = tuple[int, str, int | None]  # the id; died, merged or lean; the heir of a merge


def endings(ids: Iterable[int], events: Iterable[EventRow]) -> list[Ending]:
    """What became of these communities, by the last of the events that tells."""
    told = {id: (id, kind, other) for _, _, _, kind, id, other, *_ in events if kind in ("died", "merged")}
    return [told.get(id, (id, "died", None)) for id in ids]


def ending(scope: Scope) -> list[str]:
    """The statement for each part. A title from `describe` goes, since it is about members."""
    return scope.for_both_parts("write/end_summaries", remove_title=statement("parts/remove_title"))


def end_in_batches(scope: Scope, lease: Lease, ended: dict[str, list[Ending]], flags: dict[str, bool]) -> None:
    """`ended` is by part."""
    for text, (part, rows) in zip(ending(scope), ended.items(), strict=True):
        for batch in removing.in_batches(rows):
            lease.write([text], {"ended": {part: batch}, **flags})


def end_all(scope: Scope, lease: Lease, how: str, flags: dict[str, bool]) -> None:
    found = (all_rows(scope.connection, it, name=scope.name) for it in scope.for_both_parts("stored/summary_ids"))
    lower, upper = (list[Ending]((id, how, None) for id in ids) for ids in found)
    end_in_batches(scope, lease, {"lower": lower, "upper": upper}, flags)
    delete_all_bare(scope, lease)


def ended_ids(scope: Scope) -> list[int]:
    return all_rows(scope.connection, scope.statement("stored/summary_ids", summary_label=LABEL), name=scope.name)


def delete_all_bare(scope: Scope, lease: Lease) -> None:
    delete_bare(scope, lease, ended_ids(scope), has_tenants=bool(scope.selection.partition_by))


def delete_bare(scope: Scope, lease: Lease, ids: list[int], *, has_tenants: bool) -> None:
    """Call it after the commit that ended them. Beside a long transaction, they stay until a later checkpoint.

    A transaction that was open at that commit may have found one alive, and be about to write to it. Its lock is no
    guard: Neo4j hands locks out in any order, and drops a write to a deleted node without an error.
    """
    if not ids or not outlast_open_transactions(scope.connection):
        return
    own = [*_OWN_PROPERTIES, "tenant"] if has_tenants else _OWN_PROPERTIES
    for batch in removing.in_batches(ids):
        lease.write([scope.statement("drop/bare_summaries")], {"bare": {"ids": batch, "own_properties": own}})


def is_any_overdue(scope: Scope) -> bool:
    text = scope.statement("stored/overdue_summaries")
    return bool(scope.connection.read(text, name=scope.name, kept_days=KEPT_DAYS)[0])
