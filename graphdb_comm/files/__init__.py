"""Reading graphs, changes, events and memberships from files and Python objects, and writing results.

Call these as `files.read_graph(...)`: the readers are then imported only by a job that reads.
"""

from typing import TYPE_CHECKING

from graphdb_comm.files.options import ReadOptions
from graphdb_comm.runtime.lazy import on_first_use

if TYPE_CHECKING:
    from graphdb_comm.files.changes import read_changes
    from graphdb_comm.files.events import read_events
    from graphdb_comm.files.graphs import read_graph
    from graphdb_comm.files.memberships import read_memberships
    from graphdb_comm.files.vectors import read_vectors, with_vectors
    from graphdb_comm.files.writers import GRAPH_ENDINGS, TABLE_ENDINGS, check_output, write_graph, write_table

__all__ = [
    "GRAPH_ENDINGS",
    "TABLE_ENDINGS",
    "ReadOptions",
    "check_output",
    "read_changes",
    "read_events",
    "read_graph",
    "read_memberships",
    "read_vectors",
    "with_vectors",
    "write_graph",
    "write_table",
]

_HOMES = {f"read_{module}": module for module in ("changes", "events", "memberships", "vectors")} | {
    "read_graph": "graphs",
    "with_vectors": "vectors",
}
_HOMES |= dict.fromkeys(("GRAPH_ENDINGS", "TABLE_ENDINGS", "check_output", "write_graph", "write_table"), "writers")
__getattr__ = on_first_use(__name__, _HOMES)
