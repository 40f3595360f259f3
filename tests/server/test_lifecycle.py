"""A real local server through starts, stops and accidents. The tests share one, since a start takes seconds."""

import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import neo4j
import psutil
import pytest
from dotenv import dotenv_values

from graphdb_comm.errors import Error
from graphdb_comm.server import LocalServer, process
from graphdb_comm.server.releases import RELEASES

START = "import sys; from graphdb_comm.server import LocalServer; print(LocalServer(sys.argv[1]).start().pid)"

pytestmark = pytest.mark.server


def query(info, text):
    """One try, with none of the driver's retries: the database must be up when `start` returns."""
    with neo4j.GraphDatabase.driver(info.uri, auth=(info.user, info.password)) as driver, driver.session() as session:
        return session.run(text).value()


@contextmanager
def bystander():
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as child:
        yield child


def write_state(home, text):
    (home / "neo4j").mkdir(parents=True, exist_ok=True)
    (home / "neo4j" / "state.json").write_text(text)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = LocalServer(tmp_path_factory.mktemp("server") / "my graphs 图")
    server.home.mkdir()
    quick_start = "server.jvm.additional=-XX:TieredStopAtLevel=1"
    (server.home / "settings.conf").write_text(f"server.memory.heap.max_size=512m\n{quick_start}\n")
    yield server
    server.stop()


def test_two_processes_start_one_server_that_outlives_them(server):
    server.stop()
    with bystander() as other:
        write_state(server.home, json.dumps({"pid": other.pid, "ready": True}))
        starters = [subprocess.Popen([sys.executable, "-c", START, server.home], stdout=subprocess.PIPE) for _ in "ab"]
        pids = [int(starter.communicate()[0]) for starter in starters]
        assert other.poll() is None

    info = server.status()
    assert pids == [info.pid, info.pid]
    assert query(info, "RETURN 1") == [1]
    assert server.start() == info


def test_it_listens_only_for_bolt_on_loopback(server):
    info = server.start()
    sockets = psutil.Process(info.pid).net_connections("inet")
    listening = [tuple(each.laddr) for each in sockets if each.status == "LISTEN" or each.type == socket.SOCK_DGRAM]
    assert listening == [("127.0.0.1", urlsplit(info.uri).port)]


def test_telemetry_is_off(server):
    names = "'dbms.usage_report.enabled', 'client.allow_telemetry', 'server.bolt.telemetry.enabled'"
    assert query(server.start(), f"SHOW SETTINGS {names} YIELD value") == ["false"] * 3


def test_the_password_is_only_in_the_private_credentials_file(server):
    info = server.start()
    assert dotenv_values(info.credentials_file) == {
        "NEO4J_URI": info.uri,
        "NEO4J_USERNAME": info.user,
        "NEO4J_PASSWORD": info.password,
        "NEO4J_DATABASE": "neo4j",
    }
    if os.name == "posix":
        assert info.credentials_file.stat().st_mode & 0o777 == 0o600
    java = psutil.Process(info.pid)
    assert info.password not in f"{info!r} {java.cmdline()} {java.environ()}"
    texts = [file for pattern in ("*.log", "*.conf", "*.json", "*.ini") for file in server.home.rglob(pattern)]
    assert info.log_file in texts
    assert [file for file in texts if info.password.encode() in file.read_bytes()] == []


def test_the_factory_password_does_not_work(server):
    with (
        neo4j.GraphDatabase.driver(server.start().uri, auth=("neo4j", "neo4j")) as driver,
        pytest.raises(neo4j.exceptions.AuthError),
    ):
        driver.verify_connectivity()


def test_the_settings_file_reaches_the_jvm(server):
    assert "-Xmx524288k" in psutil.Process(server.start().pid).cmdline()


def test_a_running_server_is_not_passed_off_as_another(server):
    info = server.start()
    other = next(version for version in RELEASES if version != info.version)
    with pytest.raises(Error, match=f"not {other}.*server stop"):
        LocalServer(server.home, version=other).start()
    with pytest.raises(Error, match=r"another value of db\.transaction\.timeout"):
        LocalServer(server.home, settings={"db.transaction.timeout": "1s"}).start()


def test_a_copied_pid_file_does_not_reach_the_original_server(server, tmp_path):
    info = server.start()
    write_state(tmp_path, (server.home / "neo4j" / "state.json").read_text())
    assert LocalServer(tmp_path).status() is None
    assert LocalServer(tmp_path).stop() is False
    assert server.status() == info


def test_a_start_that_was_interrupted_is_taken_over(server):
    info = server.start()
    state = json.loads((server.home / "neo4j" / "state.json").read_text())
    write_state(server.home, json.dumps({**state, "ready": False}))
    assert server.start() == info


def test_data_password_and_port_last_through_a_crash(server):
    before = server.start()
    query(before, "CREATE (:Crashed)")
    java = psutil.Process(before.pid)
    java.kill()
    process.end(java)
    assert server.status() is None

    after = server.start()
    assert (after.uri, after.password) == (before.uri, before.password)
    assert query(after, "MATCH (n:Crashed) RETURN count(n)") == [1]


def test_it_shuts_down_in_good_order_even_without_its_pid_file(server):
    info = server.start()
    (server.home / "neo4j" / "state.json").unlink()
    assert server.stop() is True
    assert "Stopped." in info.log_file.read_text(encoding="utf-8") or os.name != "posix"  # Windows ends it at once
    assert server.status() is None
    assert server.stop() is False


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"no.such.setting": "1"}, "Unrecognized setting.*no.such.setting"),
        ({"server.jvm.additional": "-XX:+NoSuchFlag"}, "Unrecognized VM option.*NoSuchFlag"),
    ],
)
def test_a_failed_start_gives_its_cause(tmp_path, settings, cause):
    with pytest.raises(Error, match=f"did not start: {cause}.*console.log"):
        LocalServer(tmp_path, settings=settings).start()


def test_a_stale_pid_is_not_killed(tmp_path):
    with bystander() as other:
        write_state(tmp_path, json.dumps({"pid": other.pid, "ready": True}))
        assert LocalServer(tmp_path).status() is None
        assert LocalServer(tmp_path).stop() is False
        assert other.poll() is None


@pytest.mark.parametrize("text", ["", "{", "[]", '{"pid": "x"}', '{"pid": -1}', '{"surprise": 1}'])
def test_a_damaged_pid_file_means_not_running(tmp_path, text):
    write_state(tmp_path, text)
    assert LocalServer(tmp_path).status() is None


def test_status_and_stop_create_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAPHDB_COMM_HOME", str(tmp_path / "new"))
    server = LocalServer()
    assert (server.home, server.status(), server.stop()) == (tmp_path / "new", None, False)
    assert not server.home.exists()


def test_a_home_that_is_a_file_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(Error, match="GRAPHDB_COMM_HOME"):
        LocalServer(tmp_path / "file").start()


def test_a_lost_password_is_not_replaced_by_one_that_cannot_work(tmp_path):
    (tmp_path / "neo4j" / "data" / "databases" / "system").mkdir(parents=True)
    with pytest.raises(Error, match="password is gone"):
        LocalServer(tmp_path).start()


def test_the_package_imports_nothing_heavy():
    code = "import sys, graphdb_comm.server; print({'neo4j', 'numpy', 'pandas', 'requests'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
