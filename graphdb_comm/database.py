"""A connection to a Neo4j database."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from enum import Enum
from typing import Any, Literal, Unpack

import neo4j

from graphdb_comm import files
from graphdb_comm.analysis import Analysis
from graphdb_comm.errors import InputError, SyncError
from graphdb_comm.files.keywords import read_edges, read_options
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.jobs.declarations import read_declarations
from graphdb_comm.jobs.declared import detect_if_it_differs
from graphdb_comm.jobs.migrate import bring_up_to_date
from graphdb_comm.jobs.named_analysis import NamedAnalysis, OpenDatabase, Wait, seconds_to_wait
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.runtime.progress import Stopwatch, log
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.graph import loading
from graphdb_comm.store.graph.load_plan import FULL_ID, plan_load
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_KEY, DEFAULT_LABEL, DEFAULT_TYPE, Selection, as_names
from graphdb_comm.store.graph.selection_keywords import selection_fields
from graphdb_comm.store.neo4j_store import Neo4jStore
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.migrations import current_format
from graphdb_comm.store.session.statements import quoted


class _Default(Enum):
    AS_STORED = "as stored"


class _Fallback(str):
    """A default that gives way to a file's own labels or types, as the same name from a caller does not."""


_LABEL, _TYPE = _Fallback(DEFAULT_LABEL), _Fallback(DEFAULT_TYPE)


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
        self._open = OpenDatabase(connection, Neo4jStore(connection))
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
        self._open.models.clear()
        self._open.vectors.clear()

    def load(
        self,
        data: Any,
        *,
        label: str = _LABEL,
        relationship: str = _TYPE,
        key: str = DEFAULT_KEY,
        embedding: Any = None,
        wait: Wait = None,
        **reading: Unpack[ReadKeywords],
    ) -> dict[str, Any]:
        """Import a graph: a node an id, and a relationship a linked pair, with its summed `weight`.

        `data` is anything that `gdc.detect` takes. All of it is checked before any is written, and loading it again
        changes nothing. `reading` settles what a file leaves open: source, target and weight (columns), unweighted,
        format, encoding, delimiter, decimal, header, sheet, nodes, bipartite, skip_incomplete, embedding_id and
        embedding_columns. `label` and `relationship` are by default the file's own, or else Node and LINK.

        A negative weight is refused, unless `negative` is "repel", which stores it, or "drop". That and `min_weight`
        leave links out. `embedding` is vectors as for `gdc.detect`, which go into the node property of that name.

        >>> db.load([(1, 2, 0.5), (2, 1, 1.0)], label="Town", relationship="ROAD")["edges"]
        1
        """
        clock = Stopwatch()
        quoted(key, "key")
        for name, kind in ((label, "label"), (relationship, "relationship type")):
            as_names([name], kind)
        asked = [None if isinstance(name, _Fallback) else name for name in (label, relationship)]
        with clock.stage("read"):
            options = read_options(reading)
            edges = read_edges(data, reading, embedding).without_dropped(options.weighing)
            if embedding is not None:
                edges = files.with_vectors(edges, embedding, options)
            graph = plan_load(edges, asked[0], asked[1], key)
            del edges
        labels, types = graph.labels, sorted(graph.relationships) or [DEFAULT_TYPE]
        database = self._open
        database.store.migrate()
        for state in database.store.read_states():
            owned = state.node_properties
            if key in owned:
                raise InputError(f"The analysis {state.name!r} owns the property {key!r}. Choose another --key.")
            for name in graph.attributes.keys() & owned:
                log.warning("The attribute %r is left out: the analysis %r owns that property.", name, state.name)
                del graph.attributes[name]
        scope = Scope(database.connection, f"load into {labels[0]}", Selection(tuple(labels), tuple(types), key=key))
        with clock.stage("load"), database.store.leased(scope.name, seconds_to_wait(wait)) as (_, lease):
            loading.load(scope, lease, graph)
        database.loaded_labels.update(labels)
        database.loaded_types.update(types)
        if others := scope.count_nodes() - graph.label_count:
            log.warning(
                "%s other %s nodes were there already. To keep graphs apart, give each a --label.",
                f"{others:,}",
                series(labels, "or"),
            )
        names = {"label": labels[0], "relationship": types[0], "key": key, "labels": labels, "relationships": types}
        names["unique_key"] = FULL_ID if graph.has_kinds and (graph.shares_keys or others) else key
        weights = [own.links.weights for own in graph.relationships.values()]
        counts = {
            "nodes": len(graph.keys),
            "edges": sum(map(len, weights)),
            "total_weight": float(sum(own.sum() for own in weights)),
        }
        return {**names, **counts, "seconds": clock.seconds()}

    def analysis(
        self,
        name: str = "community",
        *,
        label: str | Iterable[str] | None = None,
        relationship: str | Iterable[str] | None = None,
        weight: str | Mapping[str, str | float] | _Default | None = _Default.AS_STORED,
        key: str | Mapping[str, str] | _Default | None = _Default.AS_STORED,
        query: str | None = None,
        via: str | Iterable[str] | Mapping[str, Mapping[str, Any]] | None = None,
        through: str | Iterable[str] | None = None,
        max_shared: int | None = None,
        similarity: Literal["count", "jaccard", "cosine", "resource_allocation"] | None = None,
        top_k: int | None = None,
        where: str | None = None,
        link_where: str | None = None,
        caption: str | Iterable[str] | None = None,
        changed_at: str | None = None,
        path: str | Iterable[str] | None = None,
        also: str | Iterable[str] | None = None,
        partition_by: str | Iterable[str] | None = None,
        embedding: str | None = None,
        embedding_share: float | None = None,
        negative: Literal["drop", "repel", "refuse"] | None = None,
        min_weight: float | None = None,
        min_similarity: float | None = None,
        metric: Literal["cosine", "euclidean"] | None = None,
    ) -> Analysis:
        """The analysis whose communities stand in the node property `name`. Nothing is read or written yet.

        `label` and `relationship` select the graph, by default all of it. `where` and `link_where` narrow it, by a
        condition in Cypher on the node `n` or the relationship `r`.

        `weight` is a relationship property, by default `weight`, or a property or number for each type; None ignores
        weights. `key` is the property that names a node, by default `id`, or one for each label; with None, nodes go
        by their element id. `caption` names the properties to show them by.

        `via` links nodes that share a node with that label, which they may reach `through` one more. `max_shared`
        leaves out shared nodes with more members, `similarity` weighs the links, and `top_k` keeps each node's
        strongest. `path` is several labels to pass in order, and `also` adds relationships between the members.
        `via` may map each label to its own `weight`, which multiplies its links, `max_shared` and `where`.
        `query` is Cypher that returns the links as source, target and weight.

        `partition_by` is the property that holds a node's tenant, or several that do together. Each tenant gets the
        communities that it would get alone.
        `embedding` is one that holds a vector. It adds links to each node's `top_k` nearest, at first 10, and these get
        `embedding_share` of all the weight, at first half. `min_similarity` leaves out those that are less alike.
        `metric` is by default "euclidean" for vectors of up to 3 numbers, and else "cosine".

        A negative weight is refused, unless `negative` is "drop" or "repel". `min_weight` leaves out lighter links.

        `changed_at` is a timestamp that your writers set on relationships or nodes. It spares `sync` the scan.

        `detect` stores the choice, so later jobs need only the name.

        >>> db.analysis("unweighted", label="Person", weight=None).detect().summary()["total_weight"]
        7.0
        """
        quoted(name, "name")
        if changed_at not in (None, ""):
            as_names([changed_at], "property")
        optional = {
            **{"label": label, "relationship": relationship, "where": where, "link_where": link_where},
            **{"query": query, "via": via, "through": through, "caption": caption},
            **{"max_shared": max_shared, "similarity": similarity, "top_k": top_k, "path": path, "also": also},
            **{"partition_by": partition_by, "embedding": embedding, "embedding_share": embedding_share},
            **{"negative": negative, "min_weight": min_weight, "min_similarity": min_similarity, "metric": metric},
        }
        keywords: dict[str, Any] = {part: value for part, value in optional.items() if value is not None}
        keywords |= {
            part: value for part, value in (("weight", weight), ("key", key)) if value is not _Default.AS_STORED
        }
        return Analysis(NamedAnalysis(self._open, name, selection_fields(keywords), changed_at))

    def analyses(self) -> list[str]:
        """The names of the analyses in the database.

        >>> db.analyses()
        ['circle']
        """
        return [state.name for state in self._open.store.read_states()]

    def sync(
        self,
        config: str | os.PathLike[str] | None = None,
        *,
        scan: bool = False,
        scan_every: str | float | timedelta | None = None,
        wait: Wait = None,
    ) -> dict[str, Update]:
        """Sync all the stored analyses, or those of a TOML file, and return their updates by name.

        The file has a table for each, with the keywords of `analysis` and `detect`. One that is left out means its
        default. An analysis that is missing or has other settings gets a `detect`. None is ever dropped.

        The whole file is checked first. A failure stops no other analysis, and is raised at the end in a `SyncError`.

        >>> db.sync()["circle"].nodes_moved
        0
        """
        declarations = {} if config is None else read_declarations(config)
        seconds_to_wait(wait)
        if scan_every is not None:
            seconds_in(scan_every, "--scan-every")
        updates: dict[str, Update] = {}
        failures: dict[str, Exception] = {}
        for name in declarations or self.analyses():
            declared = declarations.get(name)
            named = NamedAnalysis(self._open, name, {}, (declared.state.changed_at or "") if declared else None)
            try:
                detected = detect_if_it_differs(named, declared, wait) if declared else None
                updates[name] = detected or Analysis(named).sync(scan=scan, scan_every=scan_every, wait=wait)
            except Exception as error:
                failures[name] = error
        if failures:
            failed = SyncError(" ".join(f"{name!r} failed: {error}" for name, error in failures.items()))
            failed.updates, failed.failures = updates, failures
            raise failed from next(iter(failures.values()))
        return updates

    def migrate(self) -> list[str]:
        """Bring the schema up to date, as any job that writes does, and return the migrations that this applied.

        >>> db.migrate()
        []
        """
        applied = self._open.store.migrate()
        for state in self._open.store.read_states():
            if state.format < current_format() or state.lacks_model:
                bring_up_to_date(NamedAnalysis(self._open, state.name, {}))
        return applied
