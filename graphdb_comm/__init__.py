"""Overlapping community detection for graphs in Neo4j, kept current as the graph changes.

In the examples, `gdc` is this package and `db` is `gdc.connect()`. `friends` is `db.analysis("circle", label="Person",
relationship="KNOWS")`, after `detect`. Its graph is two triangles, ann-bob-cat and dan-eve-fay, whose links weigh 3,
and a link cat-dan that weighs 1.

>>> result = gdc.detect([("a", "b"), ("b", "c"), ("a", "c"), ("x", "y")])
>>> [sorted(members) for members in result.to_sets()]
[['a', 'b', 'c'], ['x', 'y']]
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphdb_comm.errors import BusyError, ConnectError, Error, InputError, SyncError
from graphdb_comm.runtime.lazy import on_first_use

if TYPE_CHECKING:
    from graphdb_comm.analysis import Analysis
    from graphdb_comm.database import Database, connect
    from graphdb_comm.in_memory import compare, detect
    from graphdb_comm.results.change import Change
    from graphdb_comm.results.evaluation import evaluate
    from graphdb_comm.results.explanation import Explanation
    from graphdb_comm.results.result import Result
    from graphdb_comm.results.update import Update

__version__ = "0.2.0"
__all__ = [
    "Analysis",
    "BusyError",
    "Change",
    "ConnectError",
    "Database",
    "Error",
    "Explanation",
    "InputError",
    "Result",
    "SyncError",
    "Update",
    "compare",
    "connect",
    "detect",
    "evaluate",
]

# Imported on first use, so that the command line starts without numpy, pandas or the driver.
_HOMES = {
    "Analysis": "analysis",
    "Change": "results.change",
    "Database": "database",
    "Explanation": "results.explanation",
    "Result": "results.result",
    "Update": "results.update",
    "compare": "in_memory",
    "connect": "database",
    "detect": "in_memory",
    "evaluate": "results.evaluation",
}


__getattr__ = on_first_use(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
