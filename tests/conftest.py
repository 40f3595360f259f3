"""Fixtures for all tests: a real Neo4j, and no way to reach the user's own."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import neo4j
import pytest

import graphdb_comm as gdc
from graphdb_comm.server import LocalServer
from graphdb_comm.server.local import HOME_VARIABLE
from graphdb_comm.store.analysis import indexes
from graphdb_comm.store.graph.indexes import Index, create_index
from graphdb_comm.store.session.connection import Connection
from tests.neo4j_server import Neo4jServer, delete_graph, empty_database, running_neo4j

_USUAL_INDEXES = {("Node", "community"), ("Own", "community")}


@contextmanager
def _isolated(home: Path) -> Iterator[None]:
    server = LocalServer(home)
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv(HOME_VARIABLE, str(home))
        yield
    if home.exists():  # a test has used the default local server
        server.stop()


@pytest.fixture(scope="session", autouse=True)
def _isolated_session(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    """Covers the fixtures of wider scope, which are set up before a test's own."""
    with _isolated(tmp_path_factory.mktemp("session") / "home"):
        yield


@pytest.fixture(autouse=True)
def _isolated_test(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    with _isolated(tmp_path_factory.mktemp("test") / "home"):
        yield


@pytest.fixture(autouse=True)
def _nothing_is_deprecated(caplog: pytest.LogCaptureFixture) -> Iterator[None]:
    """The driver logs the server's notifications as warnings."""
    yield
    notified = [record.getMessage() for record in caplog.get_records("call") if record.name == "neo4j.notifications"]
    assert not [message for message in notified if "deprecat" in message.lower()]


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Neo4jServer]:
    with running_neo4j(tmp_path_factory.mktemp("neo4j")) as server:
        yield server


@pytest.fixture
def driver(
    neo4j_server: Neo4jServer, request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch
) -> Iterator[neo4j.Driver]:
    """A driver on an empty graph. The package's indexes and constraints stay, unless the test asks for `no_schema`.

    After each change of the schema, the server takes some seconds to plan all statements anew. So an analysis with
    an unusual label or name gets no index, unless the test asks for `no_schema` or `all_indexes`.
    """
    if "no_schema" not in request.fixturenames:
        monkeypatch.setattr(indexes, "drop_index", lambda connection, name: None)
        if "all_indexes" not in request.fixturenames:
            monkeypatch.setattr(indexes, "create_index", _create_usual_index)
    with neo4j.GraphDatabase.driver(neo4j_server.uri, auth=neo4j_server.auth) as driver:
        delete_graph(driver)
        yield driver


def _create_usual_index(connection: Connection, template: str, prefix: str, index: Index) -> str:
    """To the job, any other is one that another client has dropped at once."""
    return create_index(connection, template, prefix, index) if index in _USUAL_INDEXES else "never_made"


@pytest.fixture
def all_indexes() -> None:
    """Each analysis gets its indexes."""


@pytest.fixture
def no_schema(driver: neo4j.Driver) -> None:
    """A database as new, for a test of indexes or migrations. List it before any fixture that writes."""
    empty_database(driver)


@pytest.fixture
def db(driver: neo4j.Driver, caplog: pytest.LogCaptureFixture) -> Iterator[gdc.Database]:
    """An empty database."""
    caplog.set_level(logging.INFO, "graphdb_comm")
    with gdc.connect(driver) as db:
        yield db


@pytest.fixture
def named_server(neo4j_server: Neo4jServer, monkeypatch: pytest.MonkeyPatch) -> Neo4jServer:
    """The variables name the tests' server."""
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    monkeypatch.setenv("NEO4J_USERNAME", neo4j_server.auth[0])
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.auth[1])
    return neo4j_server


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "server: needs a Neo4j server")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config: pytest.Config, log: object) -> object:
    """A file's tests stay in one process, where they share fixtures and the server's query plans."""
    from xdist.scheduler import LoadFileScheduling

    return LoadFileScheduling(config, log)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        if "neo4j_server" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.server)
