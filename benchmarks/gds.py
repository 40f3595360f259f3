"""The peer to compare with: the open-source build of Graph Data Science, on the package's own local server.

Labels, types and property names go to GDS as parameters, so they need no quoting.
"""

from __future__ import annotations

import os
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import neo4j
import pandas as pd

import graphdb_comm as gdc
from graphdb_comm.runtime.folders import HOME_VARIABLE
from graphdb_comm.server import LocalServer, ServerInfo
from graphdb_comm.server.jars import fetch

GDS_VERSION = "2.13.9"
NEO4J_VERSION = "5.26.30"  # the lock file leaves out the jars that this version has


_LOCK = Path(__file__).with_name(f"opengds-{GDS_VERSION}.lock")
_CONCURRENCY = min(os.cpu_count() or 1, 4)  # the open build refuses more than 4

_PROJECT = "CALL gds.graph.project($graph, $label, {links: $links}, {readConcurrency: $concurrency})"
_DROP = "CALL gds.graph.drop($graph) YIELD graphName"
_LEIDEN = """
CALL gds.leiden.write($graph, {writeProperty: $property, relationshipWeightProperty: $weight, randomSeed: 1,
     includeIntermediateCommunities: true, concurrency: $concurrency})
"""
_LEIDEN_AT = """
CALL gds.leiden.stream($graph, {gamma: $gamma, relationshipWeightProperty: $weight, randomSeed: 1,
     concurrency: $concurrency}) YIELD nodeId, communityId
RETURN collect(gds.util.asNode(nodeId).id) AS node, collect(communityId) AS community
"""
_SIMILARITY = """
CALL gds.nodeSimilarity.mutate($graph, {topK: $top_k, mutateRelationshipType: 'SIMILAR', mutateProperty: 'score',
     concurrency: $concurrency})
"""
_PROJECT_VECTORS = """
CALL gds.graph.project($graph, $label, '*', {nodeProperties: $property, readConcurrency: $concurrency})
"""
_NEAREST = """
CALL gds.knn.mutate($graph, {topK: $top_k, nodeProperties: [$property], mutateRelationshipType: 'SIMILAR',
     mutateProperty: 'score', concurrency: $concurrency})
"""
_UNDIRECTED = """
CALL gds.graph.relationships.toUndirected($graph, {relationshipType: 'SIMILAR', mutateRelationshipType: 'ALIKE',
     aggregation: 'MAX', concurrency: $concurrency})
"""
_LEIDEN_OF_SIMILAR = """
CALL gds.leiden.write($graph, {writeProperty: 'leiden', nodeLabels: [$label], relationshipTypes: ['ALIKE'],
     relationshipWeightProperty: 'score', randomSeed: 1, includeIntermediateCommunities: true,
     concurrency: $concurrency})
"""
_SLLPA = """
CALL gds.sllpa.stream($graph, {maxIterations: $iterations, concurrency: $concurrency}) YIELD nodeId, values
RETURN collect(gds.util.asNode(nodeId)[$key]) AS node, collect(values.communityIds) AS community
"""


class _GdsServer(LocalServer):
    def _jar_folders(self) -> list[Path]:
        return [*super()._jar_folders(), fetch(_LOCK)]


@contextmanager
def database() -> Iterator[tuple[gdc.Database, ServerInfo]]:
    """A new server with GDS in it. The jars are downloaded once."""
    plugin = {"server.directories.plugins": str(fetch(_LOCK)), "dbms.security.procedures.unrestricted": "gds.*"}
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, {HOME_VARIABLE: folder}):
        server = _GdsServer(folder, version=NEO4J_VERSION, settings=plugin)
        try:
            info = server.start()
            with gdc.connect(info.credentials_file) as db:
                yield db, info
        finally:
            server.stop()


def leiden_write(
    driver: neo4j.Driver,
    label: str,
    relationship: str,
    *,
    weight: str | None = "weight",
    write_property: str = "leiden",
) -> float:
    """Seconds to project the graph as undirected, run Leiden and write its communities to the nodes.

    GDS refuses a weight that no relationship has, so give `weight=None` for an unweighted graph.
    """
    started = time.perf_counter()
    with _projection(driver, label, relationship, weight) as graph:
        driver.execute_query(_LEIDEN, graph=graph, property=write_property, weight=weight, concurrency=_CONCURRENCY)
        return time.perf_counter() - started


def similar_leiden_write(driver: neo4j.Driver, label: str, shared: str, relationship: str, top_k: int) -> float:
    """Seconds to link nodes by the Jaccard similarity of what they share, run Leiden on that, and write."""
    started = time.perf_counter()
    with _projection(driver, [label, shared], relationship, None, "NATURAL") as graph:
        for text in (_SIMILARITY, _UNDIRECTED, _LEIDEN_OF_SIMILAR):
            driver.execute_query(text, graph=graph, label=label, top_k=top_k, concurrency=_CONCURRENCY)
        return time.perf_counter() - started


def nearest_leiden_write(driver: neo4j.Driver, label: str, property: str, top_k: int) -> float:
    """Seconds to link nodes to those with the nearest vectors, run Leiden on that, and write."""
    graph, started = f"benchmark-{uuid.uuid4()}", time.perf_counter()
    for text in (_PROJECT_VECTORS, _NEAREST, _UNDIRECTED, _LEIDEN_OF_SIMILAR):
        driver.execute_query(text, graph=graph, label=label, property=property, top_k=top_k, concurrency=_CONCURRENCY)
    seconds = time.perf_counter() - started
    driver.execute_query(_DROP, graph=graph)
    return seconds


def leiden_memberships(
    driver: neo4j.Driver, label: str, relationship: str, weight: str | None, gammas: Iterable[float]
) -> Iterator[pd.DataFrame]:
    """For each resolution, rows of node and community."""
    with _projection(driver, label, relationship, weight) as graph:
        for gamma in gammas:
            try:
                found = driver.execute_query(
                    _LEIDEN_AT, graph=graph, gamma=gamma, weight=weight, concurrency=_CONCURRENCY
                )
            except neo4j.exceptions.ClientError as error:
                if "dendrogramManager" not in str(error):
                    raise
                continue  # GDS fails at a resolution so high that no node joins another
            yield pd.DataFrame(dict(found.records[0]))


def sllpa_memberships(
    driver: neo4j.Driver, label: str, relationship: str, *, key: str = "id", iterations: int = 100
) -> pd.DataFrame:
    """Overlapping communities by speaker-listener label propagation, which takes no weights. A row a membership."""
    with _projection(driver, label, relationship, None) as graph:
        result = driver.execute_query(_SLLPA, graph=graph, key=key, iterations=iterations, concurrency=_CONCURRENCY)
    rows = pd.DataFrame(dict(result.records[0])).explode("community").dropna()
    return rows.astype({"community": "int64"}).reset_index(drop=True)


@contextmanager
def _projection(
    driver: neo4j.Driver, label: str | list[str], relationship: str, weight: str | None, orientation: str = "UNDIRECTED"
) -> Iterator[str]:
    graph = f"benchmark-{uuid.uuid4()}"
    links: dict[str, object] = {"type": relationship, "orientation": orientation}
    if weight is not None:
        links["properties"] = {weight: {"defaultValue": 1.0}}
    driver.execute_query(_PROJECT, graph=graph, label=label, links=links, concurrency=_CONCURRENCY)
    try:
        yield graph
    finally:
        driver.execute_query(_DROP, graph=graph)
