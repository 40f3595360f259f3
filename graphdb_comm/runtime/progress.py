"""Notes, warnings and progress. All of it goes to the `graphdb_comm` logger or to a terminal's standard error."""

from __future__ import annotations

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger("graphdb_comm")

_QUIET_SECONDS = 1.0  # work that ends sooner shows nothing
_LOG_EVERY_SECONDS = 10.0
_terminal = threading.Lock()  # one bar at a time
_are_steps_hidden = ContextVar("are_steps_hidden", default=False)


class Task:
    """A piece of long work. `advance` may be called from any thread."""

    def __init__(self, description: str, total: float | None) -> None:
        self.description = description
        self.total = total
        self.done = 0.0
        self.finished = threading.Event()

    def advance(self, amount: float = 1) -> None:
        self.done += amount

    def show(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        if sys.stderr is not None and sys.stderr.isatty() and _terminal.acquire(blocking=False):
            try:
                self._draw_bar()
            finally:
                _terminal.release()
            return
        while True:
            log.info("%s ...%s", self.description, f" {self.done / self.total:.0%}" if self.total else "")
            if not self.total or self.finished.wait(_LOG_EVERY_SECONDS):  # with no figure, it would only repeat itself
                return

    def _draw_bar(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            row = bar.add_task(self.description, total=self.total)
            while not self.finished.wait(0.1):
                bar.update(row, completed=self.done)


@contextmanager
def task(description: str, total: float | None = None, *, hides_steps: bool = False) -> Iterator[Task]:
    """Show a bar on a terminal, or log a line now and then, while the block runs.

    With `hides_steps`, the tasks inside the block show nothing, and so need no thread each.
    """
    work = Task(description, total)
    if _are_steps_hidden.get():
        yield work
        return
    display = threading.Thread(target=work.show, daemon=True)
    display.start()
    token = _are_steps_hidden.set(hides_steps)
    try:
        yield work
    finally:
        _are_steps_hidden.reset(token)
        work.finished.set()
        display.join()


class Stopwatch:
    """Seconds by stage."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._stages: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self._stages[name] = self._stages.get(name, 0.0) + time.perf_counter() - started

    def seconds(self) -> dict[str, float]:
        stages = {**self._stages, "total": time.perf_counter() - self._started}
        return {name: round(value, 4) for name, value in stages.items()}
