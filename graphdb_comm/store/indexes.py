"""Indexes on the user's nodes. Each holds an analysis's own property, so none stands in the way of the user's."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.connection import Connection
from graphdb_comm.store.driver_errors import StatementError
from graphdb_comm.store.migrations import change_schema
from graphdb_comm.store.state import AnalysisState, Index, read_states
from graphdb_comm.store.statements import as_written, quoted, statement

_PREFIX = "graphdb_comm_lookup_"


def existing_indexes(connection: Connection) -> dict[Index, str]:
    """Their names. One of the package's own that has failed is dropped first."""
    found = {}
    for name, label, properties, has_failed in connection.read(statement("schema/indexes"))[0]:
        if not has_failed:
            found[label, *properties] = name
        elif name.startswith(_PREFIX):
            _drop(connection, name)
    return found


def _create(connection: Connection, template: str, prefix: str, index: Index) -> str:
    name = prefix + hashlib.sha256("\0".join(index).encode()).hexdigest()[:16]
    properties = ", ".join(f"n.{quoted(property)}" for property in index[1:])
    change_schema(connection, statement(template, {"index": name, "label": quoted(index[0]), "properties": properties}))
    return name


def _drop(connection: Connection, name: str) -> None:
    change_schema(connection, statement("schema/drop_index", {"index": quoted(name)}))


def _needed(states: Iterable[AnalysisState], existing: dict[Index, str]) -> set[Index]:
    """An index of the user's on the key takes the place of ours on the key and the community."""
    users = {index for index, name in existing.items() if not name.startswith(_PREFIX)}
    return {index for state in states for index in state.indexes if index[:2] not in users}


def start_indexes(connection: Connection, state: AnalysisState) -> list[str]:
    """Have the server build those that the analysis lacks, and return their names."""
    existing = existing_indexes(connection)
    missing = sorted(_needed([state], existing) - existing.keys())
    return [_create(connection, "schema/create_index", _PREFIX, index) for index in missing]


def await_indexes(connection: Connection, names: list[str]) -> None:
    if not names:
        return
    with task("Building indexes", len(names)) as progress:
        for name in names:
            try:
                connection.run(statement("schema/await_index"), index=name)
            except StatementError as error:
                # Not found: another client has dropped it, or had just made the same one under another name.
                if error.code != "IndexNotFound":
                    if name in existing_indexes(connection).values():
                        raise
                    log.warning("An index could not be built, so updates will scan for their nodes. %s", error)
            progress.advance()


def drop_unneeded_indexes(connection: Connection, *, without: str | None = None) -> list[Index]:
    """Drop and return those of the package's own that no analysis needs, apart from the one named `without`."""
    existing = existing_indexes(connection)  # first, since an analysis is stored before its indexes are made
    needed = _needed((state for state in read_states(connection) if state.name != without), existing)
    unneeded = [index for index, name in existing.items() if name.startswith(_PREFIX) and index not in needed]
    for index in unneeded:
        _drop(connection, existing[index])
    return unneeded


def index_statement(label: str, key: str) -> str:
    """For the user to run."""
    return statement("schema/users_index", {"label": as_written(label), "property": as_written(key)})


def ensure_unique_key(connection: Connection, label: str, key: str) -> None:
    """It belongs to the loaded graph, so it outlasts every analysis."""
    if (label, key) in existing_indexes(connection):
        return
    try:
        _create(connection, "schema/create_key_constraint", "graphdb_comm_key_", (label, key))
    except StatementError as error:
        if error.code != "ConstraintCreationFailed":
            raise
        raise InputError(f"Several {label} nodes have the same {key}. Load under another --label or --key.") from error
