"""Indexes on the user's nodes: one on each analysis's property, and one on the key where the user has none."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.connection import Connection, StatementError
from graphdb_comm.store.migrations import change_schema
from graphdb_comm.store.statements import quoted, statement

_PREFIX = "graphdb_comm_lookup_"


def existing_indexes(connection: Connection) -> dict[tuple[str, str], str]:
    return {(label, property): name for name, label, property in connection.read(statement("schema/indexes"))[0]}


def _create(connection: Connection, template: str, prefix: str, label: str, property: str) -> str:
    name = prefix + hashlib.sha256(f"{label}\0{property}".encode()).hexdigest()[:16]
    change_schema(
        connection, statement(template, {"index": name, "label": quoted(label), "property": quoted(property)})
    )
    return name


def start_indexes(connection: Connection, needed: Iterable[tuple[str, str]]) -> list[str]:
    """Have the server build an index for each (label, property) that none covers, and return their names."""
    missing = sorted(set(needed) - existing_indexes(connection).keys())
    return [_create(connection, "schema/create_index", _PREFIX, label, property) for label, property in missing]


def await_indexes(connection: Connection, names: list[str]) -> None:
    if not names:
        return
    with task("Building indexes", len(names)) as progress:
        for name in names:
            try:
                connection.run(statement("schema/await_index"), index=name)
            except StatementError as error:
                # Another client has dropped it, or had just made the same one under another name.
                if error.code != "IndexNotFound":
                    raise
            progress.advance()


def drop_indexes(connection: Connection, unneeded: set[tuple[str, str]]) -> None:
    """Drop those of these that `start_indexes` made."""
    for pair, name in existing_indexes(connection).items():
        if pair in unneeded and name.startswith(_PREFIX):
            change_schema(connection, statement("schema/drop_index", {"index": quoted(name)}))


def ensure_unique_key(connection: Connection, label: str, key: str) -> None:
    """It belongs to the loaded graph, so it outlasts every analysis."""
    if (label, key) in existing_indexes(connection):
        return
    try:
        _create(connection, "schema/create_key_constraint", "graphdb_comm_key_", label, key)
    except StatementError as error:
        if error.code != "ConstraintCreationFailed":
            raise
        raise InputError(f"Several {label} nodes have the same {key}. Load under another --label or --key.") from error
