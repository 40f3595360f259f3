"""What an alert sees in the file of `sync --metrics-file`."""

import time
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.cli.running import answer, invoke

SYNC = "sync --metrics-file sync.prom"
NO_SERVER = "--env-file absent.env"


def series():
    found = {}
    for family in text_string_to_metric_families(Path("sync.prom").read_text()):
        for name, labels, value, *_ in family.samples:
            own = found.setdefault((labels["database"], labels["analysis"]), {})
            own[name.removeprefix("graphdb_comm_sync_")] = value
    return found


def test_failed_runs_add_up_and_count_the_lag_from_the_last_success(detected, driver, monkeypatch):
    own = "neo4j", "community"
    invoke(f"{SYNC} {NO_SERVER}", code=2)
    answer(SYNC)
    answer(SYNC)
    assert list(series()) == [own]
    good = series()[own]
    assert (good["rounds_total"], good["failures_total"]) == (2, 1) and good["lag_seconds"] < 600
    driver.execute_query("MATCH (a:CommunityAnalysis) SET a.lease_token = 'x', a.lease_until = timestamp() + 600000")
    now = time.time
    for hours, flags, code in [(1, "--wait 0", 3), (2, NO_SERVER, 2)]:
        monkeypatch.setattr(time, "time", lambda hours=hours: now() + 3600 * hours)
        invoke(f"{SYNC} {flags}", code=code)
        bad = series()[own]
        assert bad["last_success_timestamp_seconds"] == good["last_success_timestamp_seconds"]
        assert (bad["lag_seconds"], bad["failures_total"]) == (pytest.approx(3600 * hours, abs=600), 1 + hours)


def test_each_database_and_analysis_has_its_own_counts():
    for flags in ("--database a", "--database b", "--database a --name other", "--database a"):
        invoke(f"{SYNC} {NO_SERVER} {flags}", code=2)
    failures = {labels: own["failures_total"] for labels, own in series().items()}
    assert failures == {("a", "community"): 2, ("b", "community"): 1, ("a", "other"): 1}


@pytest.mark.parametrize(
    "before", [b"", b"\xff {", b'graphdb_comm_sync_last_success_timestamp_seconds{analysis="other"} 1.7e+09\n']
)
def test_with_no_success_yet_the_lag_is_past_any_limit(before):
    Path("sync.prom").write_bytes(before)
    invoke(f"{SYNC} {NO_SERVER}", code=2)
    (own,) = series().values()
    assert own["last_success_timestamp_seconds"] == 0
    assert own["lag_seconds"] > 1e9
