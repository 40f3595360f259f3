"""`sync --every`."""

import signal
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, show
from graphdb_comm.cli.printing import update_line
from graphdb_comm.errors import NoSuchAnalysis

if TYPE_CHECKING:
    from graphdb_comm import Update

_GRACE_SECONDS = 5  # for the round under way when the loop is told to stop


def keep_syncing(sync: Callable[[], "Update"], interval: float, as_json: bool) -> None:
    """A line a round. A round that fails is logged, and the next one tries again."""
    from graphdb_comm.results.frames import records
    from graphdb_comm.runtime.progress import log

    stop = threading.Event()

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
                summary = (update := sync()).summary()
                show(
                    Output(
                        {"at": now} | summary | {"moved": records(update.moved) if as_json else []},
                        f"{now} {update_line(summary)}",
                    ),
                    as_json,
                )
            except NoSuchAnalysis:
                raise
            except gdc.Error as error:
                log.warning("%s This round failed: %s", now, error)
            stop.wait(max(0.0, started + interval - time.monotonic()))
    except KeyboardInterrupt:
        log.warning("The round under way was cut short. The next job repairs whatever it left unfinished.")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the timer may still fire
    log.info("Stopped.")
