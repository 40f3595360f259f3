"""Indexes on the user's nodes. Each holds an analysis's own property, so none stands in the way of the user's."""

from __future__ import annotations

from contextlib import suppress

from graphdb_comm.errors import Error
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store.analysis.state import AnalysisState, read_states
from graphdb_comm.store.graph.indexes import LOOKUP_PREFIX, Index, create_index, drop_index, existing_indexes
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.statements import as_written, statement


def start_indexes(connection: Connection, state: AnalysisState) -> list[str]:
    """Have the server build those that the analysis lacks, and return their names."""
    missing = sorted(state.indexes and state.indexes - existing_indexes(connection).keys())
    return [create_index(connection, "schema/create_index", LOOKUP_PREFIX, index) for index in missing]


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
    unneeded = [index for index, name in existing.items() if name.startswith(LOOKUP_PREFIX) and index not in needed]
    for index in unneeded:
        drop_index(connection, existing[index])
    return unneeded


def index_statement(label: str, key: str) -> str:
    """For the user to run."""
    return statement("schema/users_index", {"label": as_written(label), "property": as_written(key)})


def unique_properties(connection: Connection, besides: tuple[str, ...] = ()) -> dict[str, str]:
    """By label, one that a constraint keeps unique, alone or with `besides`. A user may lack the right to list them."""
    with suppress(Error):
        return dict(sorted(connection.read(statement("schema/unique_properties"), besides=besides)[0], reverse=True))
    return {}
