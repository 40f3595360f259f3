"""A connection to a Neo4j database."""

from __future__ import annotations

import os
from collections.abc import Iterable
from enum import Enum
from typing import Any, Unpack

import neo4j

from graphdb_comm.analysis import Analysis
from graphdb_comm.errors import InputError
from graphdb_comm.files.keywords import read_edges
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.jobs.named_analysis import NamedAnalysis, OpenDatabase, Wait
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.store import loading
from graphdb_comm.store.connection import Connection
from graphdb_comm.store.migrations import current_format
from graphdb_comm.store.selection import (
    DEFAULT_KEY,
    DEFAULT_LABEL,
    DEFAULT_TYPE,
    Scope,
    Selection,
    as_names,
    properties_of,
)
from graphdb_comm.store.state import read_states
from graphdb_comm.store.statements import quoted


class _Default(Enum):
    AS_STORED = "as stored"


def connect(
    target: str | os.PathLike[str] | neo4j.Driver | None = None, *, auth: Any = None, database: str | None = None
) -> Database:
    """Connect to a URI, to the server of a dotenv file, or through a driver, which stays the caller's to close.

    With no target: NEO4J_URI and its kin, or else a `.env` file here that sets them, or else the local server, which
    is started if it has to be. A server that is named but cannot be reached is a `ConnectError`.

    >>> with gdc.connect(db.driver) as again:
    ...     again.analyses()
    ['circle']
    """
    return Database(Connection(target, auth, database))


class Database:
    """Get one from `connect`. `uri` and `name` tell which server and database it is.

    >>> db.name
    'neo4j'
    """

    def __init__(self, connection: Connection) -> None:
        self._open = OpenDatabase(connection)
        self.uri: str = connection.uri
        self.name: str | None = connection.database
        log.info(
            "Using Neo4j %s at %s (%s), database %s.", connection.server_version, self.uri, connection.origin, self.name
        )

    def __repr__(self) -> str:
        return f"Database({self.uri!r}, database={self.name!r})"

    def __enter__(self) -> Database:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def driver(self) -> neo4j.Driver:
        """The driver, for your own queries.

        >>> db.driver.execute_query("MATCH (n:Person {id: 'ann'}) RETURN n.circle").records[0][0]
        0
        """
        return self._open.connection.driver

    def close(self) -> None:
        """Close the driver, unless it was the caller's.

        >>> gdc.connect(db.driver).close()
        >>> db.driver.verify_connectivity()
        """
        self._open.connection.close()

    def load(
        self,
        data: Any,
        *,
        label: str = DEFAULT_LABEL,
        relationship: str = DEFAULT_TYPE,
        key: str = DEFAULT_KEY,
        wait: Wait = None,
        **reading: Unpack[ReadKeywords],
    ) -> dict[str, Any]:
        """Import a graph: a node an id, and a relationship a linked pair, with its summed `weight`.

        `data` is anything that `gdc.detect` takes. All of it is checked before any is written, and loading it again
        changes nothing. `reading` settles what a file leaves open: source, target and weight (columns), unweighted,
        format, encoding, delimiter, decimal, header and sheet.

        >>> db.load([(1, 2, 0.5), (2, 1, 1.0)], label="Town", relationship="ROAD")["edges"]
        1
        """
        clock = Stopwatch()
        quoted(key, "key")
        selection = Selection(as_names([label], "label"), as_names([relationship], "relationship type"), key=key)
        with clock.stage("read"):
            graph = loading.prepare(read_edges(data, reading), key)
        database = self._open
        database.migrate()
        for state in read_states(database.connection):
            owned = properties_of(state.name).values()
            if key in owned:
                raise InputError(f"The analysis {state.name!r} owns the property {key!r}. Choose another --key.")
            for name in graph.attributes.keys() & owned:
                log.warning("The attribute %r is left out: the analysis %r owns that property.", name, state.name)
                del graph.attributes[name]
        scope = Scope(database.connection, f"load into {label}", selection)
        with clock.stage("load"), database.lease(scope.name, wait) as lease:
            loading.load(scope, lease, graph)
        database.loaded_labels.add(label)
        database.loaded_types.add(relationship)
        if others := scope.count_nodes() - len(graph.keys):
            log.warning(
                "%s other %s nodes were there already. To keep graphs apart, give each a --label.", f"{others:,}", label
            )
        counts = {
            "nodes": len(graph.keys),
            "edges": len(graph.links.weights),
            "total_weight": float(graph.links.weights.sum()),
        }
        return {"label": label, "relationship": relationship, "key": key, **counts, "seconds": clock.seconds()}

    def analysis(
        self,
        name: str = "community",
        *,
        label: str | Iterable[str] | None = None,
        relationship: str | Iterable[str] | None = None,
        weight: str | _Default | None = _Default.AS_STORED,
        key: str | _Default | None = _Default.AS_STORED,
        query: str | None = None,
        via: str | None = None,
    ) -> Analysis:
        """The analysis whose communities stand in the node property `name`. Nothing is read or written yet.

        `label` and `relationship` select the graph, by default all of it. `weight` is a relationship property, by
        default `weight`; None ignores weights. `key` is the property that names a node, by default `id`; with None,
        nodes go by their element id. `via` links nodes that share a neighbour with that label. `query` is Cypher that
        returns the links as source, target and weight. `detect` stores the choice, so later jobs need only the name.

        >>> db.analysis("unweighted", label="Person", weight=None).detect().summary()["total_weight"]
        7.0
        """
        quoted(name, "name")
        given: dict[str, Any] = {}
        for part, names, kind in (("labels", label, "label"), ("types", relationship, "relationship type")):
            if names is not None:
                given[part] = as_names(names, kind)
        for part, property in (("weight", weight), ("key", key)):
            if property is not _Default.AS_STORED:
                given[part] = None if property is None else as_names([property], part)[0]
        if via is not None:
            (given["via"],) = as_names([via], "label")
        if query is not None:
            if not isinstance(query, str) or not query.strip():
                raise InputError("The query must be Cypher that returns source, target and weight.")
            given["query"] = query
        return Analysis(NamedAnalysis(self._open, name, given))

    def analyses(self) -> list[str]:
        """The names of the analyses in the database.

        >>> db.analyses()
        ['circle']
        """
        self._open.prepare(writing=False)
        return [state.name for state in read_states(self._open.connection)]

    def migrate(self) -> list[str]:
        """Bring the schema up to date, as any job that writes does, and return the migrations that this applied.

        >>> db.migrate()
        []
        """
        applied = self._open.migrate()
        for state in read_states(self._open.connection):
            if state.format < current_format():
                with NamedAnalysis(self._open, state.name, {}).held(None):
                    pass  # taking hold of an analysis brings it up to date
        return applied
