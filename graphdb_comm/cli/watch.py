"""A file of figures on the rounds of `sync`, in Prometheus's text format."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from graphdb_comm import Update

Done = TypeVar("Done")

_PREFIX = "graphdb_comm_sync_"
_GAUGES = {
    "last_success_timestamp_seconds": "When the last round that succeeded ended, or 0.",
    "last_duration_seconds": "How long it took.",
    "version": "The analysis's version.",
    "lag_seconds": "The time since the last round that succeeded began.",
}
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
        self._gauges = dict.fromkeys(_GAUGES, 0.0)
        if path is not None:
            from prometheus_client.parser import text_fd_to_metric_families

            from graphdb_comm.files.atomic import check_folder

            check_folder(path)
            # The last success may be that of an earlier process.
            with suppress(OSError, ValueError, IndexError), open(path, encoding="utf-8") as earlier:
                for sample in (sample for family in text_fd_to_metric_families(earlier) for sample in family.samples):
                    if sample.labels == {"analysis": analysis}:
                        self._gauges[sample.name.removeprefix(_PREFIX)] = sample.value

    def noting_failure(self, work: Callable[[], Done]) -> Done:
        try:
            return work()
        except Exception:
            self._counts["failures"] += 1
            self._write()
            raise

    def round(self, sync: Callable[[], "Update"]) -> "Update":
        started, update, ended = time.time(), self.noting_failure(sync), time.time()
        self._counts.update(nodes_moved=update.nodes_moved, nodes_written=update.nodes_written, rounds=1)
        self._counts.update(scans=update.seconds.get("scan", 0) > 0, events=len(update.events) if self._path else 0)
        self._gauges.update(last_success_timestamp_seconds=ended, last_duration_seconds=ended - started)
        self._gauges["version"] = update.version
        self._write()
        return update

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

        began = self._gauges["last_success_timestamp_seconds"] - self._gauges["last_duration_seconds"]
        figures = {**self._gauges, "lag_seconds": time.time() - began}
        for name, help in (_GAUGES | _COUNTERS).items():
            kind = GaugeMetricFamily if name in _GAUGES else CounterMetricFamily
            family = kind(_PREFIX + name, help, labels=["analysis"])
            family.add_metric([self._analysis], figures[name] if name in _GAUGES else self._counts[name])
            yield family

    def _write(self) -> None:
        if self._path is not None:
            from prometheus_client import write_to_textfile

            from graphdb_comm.runtime.progress import log

            try:
                write_to_textfile(self._path, self)
            except OSError as error:
                log.warning("%s cannot be written: %s.", self._path, error.strerror)
