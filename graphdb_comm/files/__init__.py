"""Reading graphs, changes, events and memberships from files and Python objects, and writing results."""

from graphdb_comm.files.atomic import replacing
from graphdb_comm.files.changes import read_changes
from graphdb_comm.files.events import read_events
from graphdb_comm.files.graphs import read_graph
from graphdb_comm.files.memberships import read_memberships
from graphdb_comm.files.options import FORMATS, ReadOptions
from graphdb_comm.files.writers import GRAPH_ENDINGS, TABLE_ENDINGS, check_output, write_graph, write_table

__all__ = [
    "FORMATS",
    "GRAPH_ENDINGS",
    "TABLE_ENDINGS",
    "ReadOptions",
    "check_output",
    "read_changes",
    "read_events",
    "read_graph",
    "read_memberships",
    "replacing",
    "write_graph",
    "write_table",
]
