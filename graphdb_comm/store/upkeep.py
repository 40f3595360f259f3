"""What a job that writes does first: bring an older format up to date, and keep the roster in few pages."""

from __future__ import annotations

from dataclasses import replace

from graphdb_comm.core.names import has_long_key
from graphdb_comm.core.roster import entries_of
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.store import migrations, roster
from graphdb_comm.store.connection import Connection
from graphdb_comm.store.indexes import await_indexes, drop_unneeded_indexes, index_statement, start_indexes
from graphdb_comm.store.lease import Lease
from graphdb_comm.store.nodes import read_nodes
from graphdb_comm.store.scope import Scope
from graphdb_comm.store.state import AnalysisState, read_states


def migrate(connection: Connection) -> list[str]:
    def drop_key_indexes() -> None:
        """Format 1 had an index on the key alone, which stood in the way of the user's own."""
        keys = {state.selection.key for state in read_states(connection)}
        for label, *properties in drop_unneeded_indexes(connection):
            if len(properties) == 1 and properties[0] in keys:
                log.warning(
                    "graphdb-comm no longer indexes %s by %s alone. If your own queries look nodes up by it, run: %s",
                    *(label, properties[0], index_statement(label, properties[0])),
                )

    return migrations.migrate(connection, drop_key_indexes)


def kept_up(scope: Scope, lease: Lease, state: AnalysisState) -> AnalysisState:
    """Each step is safe to repeat, and the state changes last."""
    if state.format < migrations.current_format():
        migrate(scope.connection)  # again, since a restore may have undone it
        with task(f"Bringing {state.name!r} up to format {migrations.current_format()}"):
            nodes = read_nodes(scope)
            state = replace(state, totals=state.totals._replace(long_keys=has_long_key(nodes.names)))
            await_indexes(scope.connection, start_indexes(scope.connection, state))
            while lease.write([scope.statement("write/mark_changed")], {"limit": 20_000, "version": state.version})[
                "marked"
            ]:
                pass
            entries = entries_of(nodes.names, nodes.stored)
    elif state.roster_writes > roster.MOST_WRITES:
        entries = roster.read_roster(scope)
    else:
        return state
    roster.write_roster(scope, lease, entries, state.version, is_whole=True)
    state = replace(state, format=migrations.current_format(), roster_writes=0)
    lease.write([], {}, changes=state.properties() | {"lease_lock": None})
    return state
