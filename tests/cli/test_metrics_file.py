"""What an alert sees in the file of `sync --metrics-file`."""

import time
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.cli.running import answer, refusal

SYNC = "sync --metrics-file sync.prom"


def figures():
    families = text_string_to_metric_families(Path("sync.prom").read_text())
    return {one.name.removeprefix("graphdb_comm_sync_"): one.value for family in families for one in family.samples}


def test_a_failed_run_keeps_the_last_success_and_counts_the_lag_from_it(detected, driver, monkeypatch):
    answer(SYNC)
    good = figures()
    assert good["lag_seconds"] < 600
    driver.execute_query("MATCH (a:CommunityAnalysis) SET a.lease_token = 'x', a.lease_until = timestamp() + 600000")
    now = time.time
    for hours, flags, code in [(1, "--wait 0", 3), (2, "--database absent", 1)]:
        monkeypatch.setattr(time, "time", lambda hours=hours: now() + 3600 * hours)
        refusal(f"{SYNC} {flags}", code)
        bad = figures()
        assert bad["last_success_timestamp_seconds"] == good["last_success_timestamp_seconds"]
        assert (bad["lag_seconds"], bad["failures_total"]) == (pytest.approx(3600 * hours, abs=600), 1)


@pytest.mark.parametrize(
    "before", [b"", b"\xff {", b'graphdb_comm_sync_last_success_timestamp_seconds{analysis="other"} 1.7e+09\n']
)
def test_with_no_success_yet_the_lag_is_past_any_limit(before):
    Path("sync.prom").write_bytes(before)
    refusal(f"{SYNC} --env-file absent.env")
    assert figures()["last_success_timestamp_seconds"] == 0
    assert figures()["lag_seconds"] > 1e9
