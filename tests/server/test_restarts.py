"""What a start makes of the last one and of accidents. Each case needs several starts, so a stand-in plays Neo4j."""

import socket
import sys
from urllib.parse import urlsplit

import pytest
from dotenv import dotenv_values

from graphdb_comm.errors import Error, InputError
from graphdb_comm.server import LocalServer, local, process
from graphdb_comm.server.ports import free_port
from graphdb_comm.server.releases import RELEASES
from tests.server import stand_in


@pytest.fixture
def server(tmp_path, monkeypatch):
    spawn = process.spawn
    monkeypatch.setattr(process, "spawn", lambda _, *rest: spawn([sys.executable, "-IS", stand_in.__file__], *rest))
    monkeypatch.setattr(local, "find_java", lambda minimum: "java")
    monkeypatch.setattr(LocalServer, "_jar_folders", lambda self: [])
    server = LocalServer(tmp_path)
    yield server
    server.stop()


def test_the_stand_in_speaks_for_every_release():
    assert set(RELEASES) == stand_in.RECORDED_FROM, "compare the stand-in's log lines with the new release's"


def test_data_password_and_port_last_through_a_stop(server):
    before = server.start()
    kept = server.home / "neo4j" / "data" / "databases" / "kept"
    kept.touch()
    assert server.stop() is True

    after = server.start()
    assert after.pid != before.pid
    assert (after.uri, after.password) == (before.uri, before.password)
    assert kept.exists()


def test_a_port_that_is_taken_during_the_start_is_given_up(server, monkeypatch):
    before = server.start()
    server.stop()
    with socket.create_server(("127.0.0.1", urlsplit(before.uri).port)):
        # The last port looks free at first, as when another program takes it while Java boots.
        monkeypatch.setattr(local, "free_port", lambda preferred: preferred or free_port())
        after = server.start()
    assert after.uri != before.uri
    assert dotenv_values(after.credentials_file)["NEO4J_URI"] == after.uri
    assert server.status() == after


def test_a_start_that_never_gets_a_port_says_so(server, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        monkeypatch.setattr(local, "free_port", lambda preferred: taken.getsockname()[1])
        with pytest.raises(Error, match=r"did not start: .*Address already in use"):
            server.start()


def test_a_server_that_lost_its_pid_file_is_restarted(server):
    before = server.start()
    (server.home / "neo4j" / "state.json").unlink()
    assert server.start().pid != before.pid
    assert server.stop() is True
    assert server.stop() is False  # so the first has ended too


def test_a_damaged_database_is_reported_until_it_is_moved_away(server):
    server.start()
    server.stop()
    data = server.home / "neo4j" / "data"
    (data / "damaged").touch()
    with pytest.raises(Error, match=r"cannot open its database.*debug\.log"):
        server.start()
    assert server.stop() is False

    data.rename(data.with_name("moved"))
    assert server.start() == server.status()


def test_data_from_a_newer_version_is_refused(server):
    LocalServer(server.home, version="2026.08.1").start()
    server.stop()
    with pytest.raises(InputError, match=r"from Neo4j 2026\.08\.1.*GRAPHDB_COMM_NEO4J_VERSION=2026\.08\.1"):
        LocalServer(server.home, version="5.26.30").start()
