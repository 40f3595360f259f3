"""A file of figures on the rounds of `sync`, in Prometheus's text format."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import graphdb_comm as gdc

if TYPE_CHECKING:
    from graphdb_comm import Update

_COUNTERS = {
    "rounds": "Rounds of sync that succeeded.",
    "failures": "Rounds of sync that failed.",
    "scans": "Rounds that scanned the graph.",
    "nodes_moved": "Nodes whose communities changed.",
    "nodes_written": "Nodes that were written.",
    "events": "Events at level 0.",
}


class Watch:
    """With no path, it only runs the rounds."""

    def __init__(self, path: str | None, analysis: str) -> None:
        self._path, self._analysis = path, analysis
        self._counts: Counter[str] = Counter()
        self._gauges: dict[str, tuple[str, float]] = {}
        self._current_as_of = time.time()
        if path is not None:
            from graphdb_comm.files.atomic import check_folder

            check_folder(path)

    def round(self, sync: Callable[[], "Update"]) -> "Update":
        started = time.time()
        try:
            update = sync()
        except gdc.Error:
            self._counts["failures"] += 1
            raise
        else:
            counts = {"nodes_moved": update.nodes_moved, "nodes_written": update.nodes_written}
            self._counts.update(
                counts,
                rounds=1,
                scans=update.seconds.get("scan", 0) > 0,
                events=len(update.events) if self._path else 0,
            )
            self._current_as_of = started
            self._gauges = {
                "last_success_timestamp_seconds": ("When the last round that succeeded ended.", time.time()),
                "last_duration_seconds": ("How long it took.", time.time() - started),
                "version": ("The analysis's version.", update.version),
            }
            return update
        finally:
            self._write()

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

        lag = {
            "lag_seconds": ("The time since the last round that succeeded began.", time.time() - self._current_as_of)
        }
        counters = {name: (help, self._counts[name]) for name, help in _COUNTERS.items()}
        for kind, figures in ((GaugeMetricFamily, self._gauges | lag), (CounterMetricFamily, counters)):
            for name, (help, value) in figures.items():
                family = kind(f"graphdb_comm_sync_{name}", help, labels=["analysis"])
                family.add_metric([self._analysis], value)
                yield family

    def _write(self) -> None:
        if self._path is not None:
            from prometheus_client import write_to_textfile

            from graphdb_comm.runtime.progress import log

            try:
                write_to_textfile(self._path, self)
            except OSError as error:
                log.warning("%s cannot be written: %s.", self._path, error.strerror)
