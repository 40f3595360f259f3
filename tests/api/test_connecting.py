import asyncio
import logging
import socket

import neo4j
import pytest

import graphdb_comm as gdc
from graphdb_comm.server import LocalServer
from tests.api.graphs import FRIENDS, LEFT, RIGHT, groups, sets


def refusal(kind, *arguments, **keywords):
    with pytest.raises(kind) as raised:
        gdc.connect(*arguments, **keywords)
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.fixture
def closed_uri():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening, so nothing else can answer
        yield f"bolt://127.0.0.1:{ours.getsockname()[1]}"


def test_a_uri_is_announced_without_its_password(neo4j_server, caplog):
    caplog.set_level(logging.INFO, "graphdb_comm")
    with gdc.connect(neo4j_server.uri, auth=neo4j_server.auth) as db:
        assert (db.uri, db.name) == (neo4j_server.uri, "neo4j")
    assert neo4j_server.uri in caplog.text
    assert neo4j_server.auth[1] not in caplog.text + repr(db)
    with pytest.raises(gdc.ConnectError, match="closed"):
        db.analyses()


def test_an_async_driver_is_told_of_threads(closed_uri):
    driver = neo4j.AsyncGraphDatabase.driver(closed_uri)
    assert "asyncio.to_thread" in refusal(gdc.InputError, driver)
    asyncio.run(driver.close())


@pytest.mark.filterwarnings("error")
def test_the_callers_driver_stays_open(driver):
    with gdc.connect(driver) as db:
        assert db.driver is driver
    assert driver.execute_query("RETURN 7").records[0][0] == 7
    assert "Leave out auth" in refusal(gdc.InputError, driver, auth=("a", "b"))


def test_variables(neo4j_server, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", neo4j_server.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", neo4j_server.auth[1])
    with gdc.connect() as db:
        assert db.uri == neo4j_server.uri
    monkeypatch.setenv("NEO4J_DATABASE", "other")
    assert "no database 'other'" in refusal(gdc.ConnectError)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_dotenv_file_as_aura_writes_it(neo4j_server, tmp_path, monkeypatch, encoding):
    lines = [
        "# Wait 60 seconds before connecting using these details",
        f"NEO4J_URI={neo4j_server.uri}",
        "NEO4J_USERNAME=neo4j",
        f"NEO4J_PASSWORD={neo4j_server.auth[1]}",
        "NEO4J_DATABASE=neo4j",
        "AURA_INSTANCENAME=Instance01",
    ]
    monkeypatch.chdir(tmp_path)
    for name, target in (("Neo4j-1234-Created.txt", "Neo4j-1234-Created.txt"), (".env", None)):
        (tmp_path / name).write_bytes("\r\n".join(lines).encode(encoding))
        with gdc.connect(target) as db:
            assert db.uri == neo4j_server.uri


def test_an_unreachable_server_is_no_reason_to_start_the_local_one(closed_uri, monkeypatch):
    assert f"Cannot reach Neo4j at {closed_uri}" in refusal(gdc.ConnectError, closed_uri)
    assert "Cannot reach" in refusal(gdc.ConnectError, closed_uri.replace("bolt", "neo4j"))
    monkeypatch.setenv("NEO4J_URI", closed_uri)
    assert "from NEO4J_URI" in refusal(gdc.ConnectError)
    assert LocalServer().status() is None


def test_a_wrong_or_missing_password(neo4j_server):
    message = refusal(gdc.ConnectError, neo4j_server.uri, auth=("nobody", "hunter2"))
    assert "password" in message
    assert "hunter2" not in message
    assert "NEO4J_PASSWORD" in refusal(gdc.ConnectError, neo4j_server.uri)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
@pytest.mark.parametrize("database", ["absent", "no such!"])
def test_a_wrong_database(neo4j_server, scheme, database):
    uri = neo4j_server.uri.replace("bolt", scheme)
    assert f"no database {database!r}" in refusal(gdc.ConnectError, uri, auth=neo4j_server.auth, database=database)


def test_targets_that_are_no_bolt_uri(closed_uri, tmp_path):
    address = closed_uri.removeprefix("bolt://")
    for target in (f"bolt://me:hunter2@{address}", f"me:hunter2@{address}", f"http://{address}", address, tmp_path, 7):
        assert "hunter2" not in refusal(gdc.InputError, target)
    for auth in ("hunter2", ("hunter2",), {"password": "hunter2"}):
        assert "hunter2" not in refusal(gdc.InputError, closed_uri, auth=auth)


def test_routing_reads_its_own_writes(neo4j_server, driver):
    with gdc.connect(neo4j_server.uri.replace("bolt", "neo4j"), auth=list(neo4j_server.auth)) as db:
        db.load(FRIENDS)
        db.analysis().detect()
        assert groups(db.analysis().result()) == sets(LEFT, RIGHT)
