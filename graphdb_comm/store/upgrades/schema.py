"""Applying the migrations, with what their statements cannot do."""

from __future__ import annotations

from functools import partial

from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis.indexes import drop_unneeded_indexes, index_statement
from graphdb_comm.store.analysis.state import read_states
from graphdb_comm.store.session import migrations
from graphdb_comm.store.session.connection import Connection


def migrate_schema(connection: Connection) -> list[str]:
    """Returns the names of the migrations that this applied."""
    return migrations.migrate(connection, partial(_drop_key_indexes, connection))


def _drop_key_indexes(connection: Connection) -> None:
    """Format 1 had an index on the key alone, which stood in the way of the user's own."""
    keys = {state.selection.key for state in read_states(connection)}
    for label, *properties in drop_unneeded_indexes(connection):
        if len(properties) == 1 and properties[0] in keys:
            log.warning(
                "graphdb-comm no longer indexes %s by %s alone. If your own queries look nodes up by it, run: %s",
                *(label, properties[0], index_statement(label, properties[0])),
            )
