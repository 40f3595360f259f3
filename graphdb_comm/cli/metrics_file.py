"""A file of figures on the rounds of `sync`, in Prometheus's text format."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from graphdb_comm import Update

_PREFIX = "graphdb_comm_sync_"
_GAUGES = {
    "last_success_timestamp_seconds": "When the last round that succeeded ended, or 0.",
    "last_duration_seconds": "How long it took.",
    "version": "The analysis's version.",
    "lag_seconds": "The time since the last round that succeeded began.",
}
_COUNTERS = {
    "rounds_total": "Rounds of sync that succeeded.",
    "failures_total": "Rounds of sync that failed.",
    "scans_total": "Rounds that scanned the graph.",
    "nodes_moved_total": "Nodes whose communities changed.",
    "nodes_written_total": "Nodes that were written.",
    "events_total": "Events at level 0.",
}


class _Series(NamedTuple):
    """The labels of a set of figures."""

    database: str
    analysis: str


_UNKNOWN = ""  # the database, until a run has reached the server


class Metrics:
    """Adds each round to the figures in the file, so that they go on from run to run. With no path, it writes none.

    `analyses` are those that a failure of a whole round counts for. Until they are known, it is all that the file has.
    """

    def __init__(self, path: str | None, database: str | None, analyses: list[str] | None = None) -> None:
        self._path, self._database, self.analyses = path, database or _UNKNOWN, analyses
        if path is not None:
            from graphdb_comm.files.atomic import check_folder

            check_folder(path)

    def connected_to(self, database: str | None) -> None:
        """A name that was given stays, so that runs which cannot connect have the same."""
        self._database = self._database or database or _UNKNOWN

    @contextmanager
    def noting_failure(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            if self._path is not None:
                names = _MetricsFile(self._path).analyses(self._database) if self.analyses is None else self.analyses
                self.note_round(0, {}, names)
            raise

    def note_round(self, started: float, updates: Mapping[str, "Update"], failed: Iterable[str] = ()) -> None:
        self.analyses = [*updates, *failed]
        if self._path is None:
            return
        file, ended = _MetricsFile(self._path), time.time()
        for name in failed:
            for figures in file.figures_of(_Series(self._database, name)):
                figures["failures_total"] += 1
        for name, update in updates.items():
            for figures in file.figures_of(_Series(self._database, name)):
                figures["rounds_total"] += 1
                figures["scans_total"] += update.seconds.get("scan", 0) > 0
                figures["nodes_moved_total"] += update.nodes_moved
                figures["nodes_written_total"] += update.nodes_written
                figures["events_total"] += len(update.events)
                figures.update(
                    last_success_timestamp_seconds=ended, last_duration_seconds=ended - started, version=update.version
                )
        file.write()


class _MetricsFile:
    def __init__(self, path: str) -> None:
        from prometheus_client.parser import text_fd_to_metric_families

        self._path = path
        self._figures: dict[_Series, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        with suppress(OSError, ValueError, IndexError), open(path, encoding="utf-8") as earlier:
            for sample in (sample for family in text_fd_to_metric_families(earlier) for sample in family.samples):
                if sample.name.startswith(_PREFIX) and sample.labels.keys() == set(_Series._fields):
                    self._figures[_Series(**sample.labels)][sample.name.removeprefix(_PREFIX)] = sample.value

    def analyses(self, database: str) -> list[str]:
        return sorted({series.analysis for series in self._figures if database in (series.database, _UNKNOWN)})

    def figures_of(self, series: _Series) -> list[dict[str, float]]:
        """A run that did not learn its database counts for each in which the file has its analysis."""
        if series.database == _UNKNOWN:
            known = [figures for other, figures in self._figures.items() if other.analysis == series.analysis]
            return known or [self._figures[series]]
        if unplaced := self._figures.pop(series._replace(database=_UNKNOWN), None):
            self._figures[series]["failures_total"] += unplaced["failures_total"]
        return [self._figures[series]]

    def write(self) -> None:
        from prometheus_client import write_to_textfile

        from graphdb_comm.runtime.progress import log

        for figures in self._figures.values():
            began = figures["last_success_timestamp_seconds"] - figures["last_duration_seconds"]
            figures["lag_seconds"] = time.time() - began
        try:
            write_to_textfile(self._path, self)
        except OSError as error:
            log.warning("%s cannot be written: %s.", self._path, error.strerror)

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

        for name, help in (_GAUGES | _COUNTERS).items():
            kind = GaugeMetricFamily if name in _GAUGES else CounterMetricFamily
            family = kind(_PREFIX + name, help, labels=_Series._fields)
            for series, figures in self._figures.items():
                family.add_metric(series, figures[name])
            yield family
