from pathlib import Path

import pytest

from graphdb_comm.server import LocalServer
from tests.cli.running import answer, invoke, refusal, said


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("run absent.csv", "absent.csv"),
        ("run friends.csv --algorithm louvain", "msc, cbcd"),
        ("run friends.csv --algorithm msc --threshold 0.5", "resolution"),
        ("run friends.csv --algorithm cbcd --k 2 --known friends.csv", "either"),
        ("run friends.csv --algorithm cbcd --known absent.csv", "absent.csv"),
        ("run friends.csv --out out.docx", "csv"),
        ("run friends.csv --report absent/page.html", "absent"),
        ("run friends.csv --label A --label B", "one --label"),
        ("run friends.csv --weight w --unweighted", "contradict"),
        ("run friends.csv --wait soon", "30s"),
        ("load friends.csv --weight calls", "calls"),
        ("detect --k ²", "whole number"),
        ("detect --min-degree many", "--min-degree"),
        ("detect --lable Person", "--label"),
        ("detect --uri localhost", "bolt://"),
        ("status --env-file absent.env", "absent.env"),
        ("sync --every often", "30s"),
        ("replay friends.csv --every often", "30s"),
        ("explain", "graphdb-comm explain --help"),
        ("server restart", "restart"),
        ("detcet", "detcet"),
    ],
)
def test_bad_usage_is_refused_before_a_server_is_started(line, named):
    assert named in refusal(line)
    assert not LocalServer().home.exists()


def test_a_refused_connection_has_code_1(server, monkeypatch):
    assert "no database 'absent'" in refusal("status --database absent", 1)
    Path("aura.txt").write_text(f"NEO4J_URI={server.uri}\nNEO4J_USERNAME=nobody\nNEO4J_PASSWORD=hunter2\n")
    message = refusal("detect --env-file aura.txt", 1)
    assert "password" in message
    assert "hunter2" not in message


def test_a_bad_name_is_refused_before_the_graph_is_loaded(no_schema, server, driver):
    assert "not empty" in refusal("run friends.csv --name ''")
    assert driver.execute_query("MATCH (n) RETURN count(n)").records[0][0] == 0


def test_a_missing_analysis_has_code_2(server):
    for line in ("members", "communities", "events", "status", "explain a", "evaluate", "report r.html", "sync"):
        assert "Run detect first" in refusal(line)


def test_a_held_analysis_has_code_3(detected, driver):
    driver.execute_query("MATCH (a:CommunityAnalysis) SET a.lease_token = 'x', a.lease_until = timestamp() + 600000")
    for line in ("detect", "sync", "drop", "apply friends.csv"):
        assert "Another job" in refusal(f"{line} --wait 0", 3)
    assert answer("status")["held_by"] == "Another job"


def test_help_and_version():
    assert said("--version").startswith("graphdb-comm 0.")
    assert "Commands:" in invoke("server", 2).output
    for line in said("--help").partition("Commands:\n")[2].splitlines():
        assert not line.endswith("...")
        assert line.split()[0] == "server" or "--json" in said(f"{line.split()[0]} --help")
