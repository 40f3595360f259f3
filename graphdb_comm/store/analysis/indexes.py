"""Indexes on the user's nodes. Each holds an analysis's own property, so none stands in the way of the user's."""

from __future__ import annotations

import hashlib
from contextlib import suppress

from graphdb_comm.errors import Error, InputError
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.analysis.state import AnalysisState, Index, read_states
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.migrations import change_schema
from graphdb_comm.store.session.statements import as_written, quoted, statement

_PREFIX, _KEY_PREFIX = "graphdb_comm_lookup_", "graphdb_comm_key_"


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
    change_schema(
        connection,
        statement(template, {"index": name, "label": quoted(index[0]), "properties": properties}),
        is_instant=prefix == _PREFIX,
    )
    return name


def _drop(connection: Connection, name: str) -> None:
    change_schema(connection, statement("schema/drop_index", {"index": quoted(name)}), is_instant=True)


def start_indexes(connection: Connection, state: AnalysisState) -> list[str]:
    """Have the server build those that the analysis lacks, and return their names."""
    missing = sorted(state.indexes and state.indexes - existing_indexes(connection).keys())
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
                    log.warning("An index could not be built, so queries by community will scan the nodes. %s", error)
            progress.advance()


def drop_unneeded_indexes(connection: Connection, *, without: str | None = None) -> list[Index]:
    """Drop and return those of the package's own that no analysis needs, apart from the one named `without`."""
    existing = existing_indexes(connection)  # first, since an analysis is stored before its indexes are made
    needed = {index for state in read_states(connection) if state.name != without for index in state.indexes}
    unneeded = [index for index, name in existing.items() if name.startswith(_PREFIX) and index not in needed]
    for index in unneeded:
        _drop(connection, existing[index])
    return unneeded


def index_statement(label: str, key: str) -> str:
    """For the user to run."""
    return statement("schema/users_index", {"label": as_written(label), "property": as_written(key)})


def ensure_unique_key(connection: Connection, label: str, key: str) -> bool:
    """False if an index of the user's is in its place. It belongs to the loaded graph, and outlasts every analysis."""
    if name := existing_indexes(connection).get((label, key)):
        return name.startswith(_KEY_PREFIX)
    try:
        _create(connection, "schema/create_key_constraint", _KEY_PREFIX, (label, key))
    except StatementError as error:
        if error.code != "ConstraintCreationFailed":
            raise
        raise InputError(f"Several {label} nodes have the same {key}. Load under another --label or --key.") from error
    return True


def unique_properties(connection: Connection, besides: tuple[str, ...] = ()) -> dict[str, str]:
    """By label, one that a constraint keeps unique, alone or with `besides`. A user may lack the right to list them."""
    with suppress(Error):
        return dict(sorted(connection.read(statement("schema/unique_properties"), besides=besides)[0], reverse=True))
    return {}
