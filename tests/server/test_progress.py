"""What a slow start prints where there is no terminal."""

import logging
import time

from graphdb_comm.runtime import progress


def test_a_line_is_repeated_only_with_a_figure(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "graphdb_comm")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_LOG_EVERY_SECONDS", 0.01)
    with progress.task("Starting"), progress.task("Downloading", 10):
        deadline = time.monotonic() + 10
        while caplog.text.count("Downloading") < 10 and time.monotonic() < deadline:
            time.sleep(0.01)
    assert caplog.messages.count("Downloading ... 0%") >= 10
    assert caplog.messages.count("Starting ...") == 1
