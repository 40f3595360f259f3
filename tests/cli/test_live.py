import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import answer, refusal, said


def test_apply_sync_and_events(detected, driver):
    Path("changes.csv").write_text("source,target,weight\nann,gus,2\n")
    assert "1 node would move" in said("apply changes.csv --dry-run")
    assert answer("events")["events"] == []
    applied = answer("apply -", Path("changes.csv").read_text())
    assert (applied["nodes_moved"], applied["moved"]) == (1, [{"node": "gus", "before": [], "after": [0]}])
    assert applied.keys() >= {"nodes_written", "events", "seconds"}
    assert "0 links changed" in said("apply changes.csv --weight weight")

    driver.execute_query("MATCH (n:Person {id: 'fay'}) CREATE (n)-[:KNOWS]->(:Person {id: 'hal'})")
    assert "hal" in said("sync --node fay --node hal --dry-run")
    assert [event["kind"] for event in answer("sync")["events"]] == ["grew"]
    assert "0 nodes moved, 0 written" in said("sync")
    assert said("events").count("grew") == 2
    assert [event["community"] for event in answer(f"events --since {applied['version']}")["events"]] == [1]

    Path("changes.csv").write_text("source,target,weight\nann,ivy,2\nann,bob,much\n")
    assert "line 3" in refusal("apply changes.csv")
    assert answer("status")["nodes"] == 8


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_the_sync_loop_stops_cleanly_on_sigterm(detected):
    command = [sys.executable, "-m", "graphdb_comm", "sync", "--every", "100ms", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as loop:
        try:
            assert [json.loads(loop.stdout.readline())["nodes_written"] for _ in range(2)] == [0, 0]
            loop.send_signal(signal.SIGTERM)
            _, errors = loop.communicate(timeout=60)
        finally:
            loop.kill()
    assert (loop.returncode, errors.splitlines()[-1]) == (0, "Stopped.")
    assert answer("status")["held_by"] is None


def test_replay_prints_a_line_a_step(server):
    Path("calls.csv").write_text("source,target,time\na,b,2020-01-01\nb,c,2020-01-02\nx,y,2020-01-20\n")
    lines = said("replay calls.csv --every 7d").splitlines()
    assert [line.partition(";")[0] for line in lines] == [
        "2020-01-08 00:00  +2 -0 events, 1 community",
        "2020-01-22 00:00  +1 -0 events, 2 communities",
    ]
    steps = answer("replay calls.csv --every 7d --window 7d --name recent --label Recent")["steps"]
    assert [(step["arrived"], step["expired"], step["communities"]) for step in steps] == [
        (2, 0, 1),
        (0, 2, 0),
        (1, 0, 1),
    ]


@pytest.mark.parametrize("flags", ["--name nobody", "--label Town"])
def test_the_sync_loop_does_not_retry_what_cannot_work(detected, flags):
    command = [sys.executable, "-m", "graphdb_comm", "sync", "--every", "100ms", *flags.split()]
    assert subprocess.run(command, capture_output=True, timeout=60).returncode == 2


def test_a_batch_id_makes_a_second_run_harmless(detected):
    Path("changes.csv").write_text("source,target,weight,op\nann,bob,2,add\nann,bob,4,append\n")
    assert [answer("apply changes.csv --batch-id monday")["already_applied"] for _ in range(2)] == [0, 2]
    assert answer("status")["total_weight"] == 22
