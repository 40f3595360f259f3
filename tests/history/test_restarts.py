"""Faults that need a server of their own: a short history, and a restore from a backup."""

import shutil
import signal
import subprocess
import sys

import psutil
import pytest

import graphdb_comm as gdc
from tests.history import expected, turns
from tests.history.checking import check_stored
from tests.history.running import History
from tests.live.graphs import check_invariants, cypher, detected, ring_of_cliques, write_outside
from tests.neo4j_server import QuickServer, delete_graph

pytestmark = [pytest.mark.server, pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")]


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    server = QuickServer(tmp_path_factory.mktemp("restarts"))
    yield server
    server.stop()


def connected(server):
    return gdc.connect(server.start().credentials_file)


@pytest.mark.long
def test_a_short_history(own_server):
    with connected(own_server) as db:
        delete_graph(db.driver)
    history = History(own_server, faults=30, upset_every=10, seed=1, upsets=["snapshot taken", "backup restored"])
    assert history.run() == []
    for what in ("fault: backup restored", "checkpoints begun", "models caught up by the log", turns.CHECKS):
        assert history.counts[what], what

    with connected(own_server) as db:  # the checker can fail
        cypher(db, "MATCH ()-[r:LINK]->() WITH r LIMIT 1 SET r.weight = r.weight * 1.0")
        cypher(db, "CREATE (:Node {id: 1000})")
        assert sorted(it.partition(":")[0] for it in history.graph.differences(db)) == ["extra", "extra", "missing"]
        cypher(db, "MATCH (n:Node {id: 0}) SET n.three = n.three + 1")
        with pytest.raises(AssertionError):
            check_stored(db, "three", expected.ANALYSES["three"])


def test_the_sync_loop_outlives_a_crash_and_a_restore(own_server, tmp_path):
    info, data = own_server.start(), own_server.home / "neo4j" / "data"
    with connected(own_server) as db:
        delete_graph(db.driver)
        analysis = detected(db, ring_of_cliques(4))
        server = psutil.Process(info.pid)
        server.suspend()
        shutil.copytree(data, tmp_path / "backup")
        server.resume()
        for node in range(100, 400):  # so that the restored server is far behind every bookmark
            cypher(db, "CREATE (:Other {id: $id})", id=node)
        command = [sys.executable, "-m", "graphdb_comm", "sync", "--every", "0.5s", "--env-file", info.credentials_file]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as loop:
            try:
                assert any("0 nodes moved" in line for line in loop.stdout)
                server.kill()
                server.wait()
                shutil.rmtree(data)
                shutil.move(tmp_path / "backup", data)
                with connected(own_server) as restored:
                    write_outside(restored, [(0, 99, 1.0)])
                    for line, _ in zip(loop.stdout, range(50), strict=False):
                        assert "Bookmark" not in line
                        if "1 node moved" in line:
                            break
                    loop.send_signal(signal.SIGTERM)
                    assert loop.wait() == 0
                    check_invariants(restored)
            finally:
                loop.kill()
        assert analysis.status()["nodes"] == 21  # a connection from before the restore, which only reads
