"""`sync --every`."""

import signal
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, show
from graphdb_comm.errors import NoSuchAnalysis

_GRACE_SECONDS = 5  # for the round under way when the loop is told to stop


def keep_syncing(round: Callable[[], Output], interval: float, as_json: bool) -> int:
    """A round that fails is logged, and the next one tries again. Returns the exit code of the last that ended."""
    from graphdb_comm.runtime.progress import log

    stop, exit_code = threading.Event(), 0

    def on_signal(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        timer = threading.Timer(_GRACE_SECONDS, signal.raise_signal, [signal.SIGINT])
        timer.daemon = True
        timer.start()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, on_signal)
    try:
        while not stop.is_set():
            started, now = time.monotonic(), datetime.now(UTC).isoformat(timespec="seconds")
            try:
                data, text, exit_code = round()
                show(Output({"at": now} | data, "\n".join(f"{now} {line}" for line in text.splitlines())), as_json)
            except NoSuchAnalysis:
                raise
            except gdc.Error as error:
                log.warning("%s This round failed: %s", now, error)
            stop.wait(max(0.0, started + interval - time.monotonic()))
    except KeyboardInterrupt:
        log.warning("The round under way was cut short. The next job repairs whatever it left unfinished.")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the timer may still fire
    log.info("Stopped.")
    return exit_code
