"""The indexes and constraints on the user's nodes."""

from __future__ import annotations

import hashlib
from contextlib import suppress

from graphdb_comm.errors import Error, InputError
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.migrations import change_schema
from graphdb_comm.store.session.statements import quoted, statement

Index = tuple[str, ...]  # a label, and then properties

LOOKUP_PREFIX, _KEY_PREFIX = "graphdb_comm_lookup_", "graphdb_comm_key_"


def existing_indexes(connection: Connection) -> dict[Index, str]:
    """Their names. One of the package's own that has failed is dropped first."""
    found = {}
    for name, label, properties, has_failed in connection.read(statement("schema/indexes"))[0]:
        if not has_failed:
            found[label, *properties] = name
        elif name.startswith(LOOKUP_PREFIX):
            drop_index(connection, name)
    return found


def indexed_properties(connection: Connection, label: str) -> set[str] | None:
    """Those that have an index of their own. None for a user who lacks the right to list them."""
    with suppress(Error):
        rows = connection.read(statement("schema/indexes"))[0]
        return {own[0] for _, its_label, own, has_failed in rows if its_label == label and not (own[1:] or has_failed)}
    return None


def create_index(connection: Connection, template: str, prefix: str, index: Index) -> str:
    name = prefix + hashlib.sha256("\0".join(index).encode()).hexdigest()[:16]
    properties = ", ".join(f"n.{quoted(property)}" for property in index[1:])
    change_schema(
        connection,
        statement(template, {"index": name, "label": quoted(index[0]), "properties": properties}),
        is_instant=prefix == LOOKUP_PREFIX,
    )
    return name


def drop_index(connection: Connection, name: str) -> None:
    change_schema(connection, statement("schema/drop_index", {"index": quoted(name)}), is_instant=True)


def ensure_unique_key(connection: Connection, label: str, key: str) -> bool:
    """False if an index of the user's is in its place. It belongs to the loaded graph, and outlasts every analysis."""
    if name := existing_indexes(connection).get((label, key)):
        return name.startswith(_KEY_PREFIX)
    try:
        create_index(connection, "schema/create_key_constraint", _KEY_PREFIX, (label, key))
    except StatementError as error:
        if error.code != "ConstraintCreationFailed":
            raise
        raise InputError(f"Several {label} nodes have the same {key}. Load under another --label or --key.") from error
    return True
