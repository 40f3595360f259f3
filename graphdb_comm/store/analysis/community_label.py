"""`community_label`: one more label on the summaries, for other tools."""

from __future__ import annotations

from contextlib import suppress

from graphdb_comm.errors import Error, InputError
from graphdb_comm.store.analysis.removing import delete_all
from graphdb_comm.store.analysis.state import GRAPH_BUILDER_LABEL, LABEL_PART, read_states
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.statements import quoted, statement


def check_label(scope: Scope) -> None:
    """Refuse one that an analysis reads, or that another has where no two nodes with it may have the same id."""
    if not (label := scope.community_label):
        return
    states = read_states(scope.connection)
    if any(label in (*it.labels, *it.other_labels) for it in (scope.selection, *(it.selection for it in states))):
        raise InputError(f"An analysis reads the nodes with the label {label!r}. Choose another --community-label.")
    others = [it.name for it in states if it.name != scope.name and LABEL_PART + label in {*it.published, *it.retiring}]
    if others and (label == GRAPH_BUILDER_LABEL or _has_unique_ids(scope, label)):
        raise InputError(
            f"The analysis {others[0]!r} gives its summaries the label {label!r}, and the ids of two analyses would "
            f"clash. Choose another --community-label, or first run detect --name {others[0]} --community-label ''."
        )


def _has_unique_ids(scope: Scope, label: str) -> bool:
    with suppress(Error):  # a user may lack the right to list constraints
        return [label, "id"] in scope.connection.read(statement("schema/unique_properties"), besides=[])[0]
    return False


def remove_label(scope: Scope, lease: Lease, label: str) -> None:
    if label == GRAPH_BUILDER_LABEL:
        delete_all(lease, scope.for_both_parts("drop/summary_links", link_types="PARENT_COMMUNITY"))
    delete_all(lease, scope.for_both_parts("drop/summary_label", old_label=quoted(label)))
