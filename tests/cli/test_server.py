import pytest

from graphdb_comm.server import LocalServer
from tests.cli.running import answer, invoke, refusal, said


@pytest.mark.server
def test_the_local_server_from_first_use_to_a_restart_as_read_only():
    assert answer("server status") == {"running": False}
    assert "not running" in said("server stop")
    assert "the local server" in invoke("load friends.csv").stderr
    info = LocalServer().status()
    assert answer("server start")["pid"] == info.pid
    told = said("server status") + said("server status --json")
    assert info.uri in told
    assert info.password not in told
    assert answer("server stop") == {"running": False, "stopped": True}

    uri = LocalServer(settings={"server.databases.default_to_read_only": "true"}).start().uri
    for line in ("load friends.csv", "detect"):
        assert refusal(f"{line} --uri {uri}", 1).startswith("No permission to write")
    assert answer(f"detect --no-write --uri {uri}")["communities"] == 2
    assert len(answer(f"around ann --uri {uri}")["members"]) == 3
