"""Commands that keep communities current."""

import signal
import threading
import time
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, command, show
from graphdb_comm.cli.flags import DryRun, Projected, Selected, Wait, duration, text
from graphdb_comm.cli.printing import table, update_line
from graphdb_comm.cli.reading_flags import Reading
from graphdb_comm.errors import NoSuchAnalysis
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Analysis, Update

_MOVES_SHOWN = 20
_GRACE_SECONDS = 5  # for the round under way when the loop is told to stop
_EARLIEST_DATE, _LATEST_DATE = 3e8, 1e11  # other times are taken to be plain numbers

BatchId = Annotated[str | None, text("A name for this batch, so that running it again applies each change once.", "ID")]


@command()
def apply(
    file: Annotated[str, Argument(help="Changes as source,target[,weight][,op], or - for standard input.")],
    *,
    batch_id: BatchId = None,
    dry_run: DryRun = False,
    wait: Wait = None,
    where: Selected,
    reading: Reading,
) -> Output:
    """Apply a file of changes to the graph and its communities.

    The op set, the default, sets a link's weight, and 0 deletes the link. The others are add (to the weight), append
    (one more relationship), delete, add_node and remove_node. --label and --relationship are for what the changes
    create.
    """
    with where.open(
        {part: value for part, value in _as_stored(where).items() if part in ("weight", "key")}
    ) as analysis:
        column: dict[str, Any] = {"weight": where.weight} if where.weight else {}
        keywords: dict[str, Any] = {
            "batch_id": batch_id,
            "dry_run": dry_run,
            "wait": wait,
            **where.destination(),
            **reading.keywords(),
        }
        try:
            update = analysis.apply(file, **keywords, **column)
        except gdc.InputError:
            # --weight may be repeating the analysis's property, and name no column.
            if not column or file == "-" or where.weight != analysis.status()["weight"]:
                raise
            update = analysis.apply(file, **keywords)
    return _described(update, f"{counted(update.links_changed, 'link')} {'to change' if dry_run else 'changed'}; ")


@command()
def sync(
    *,
    every: Annotated[str | None, duration("Keep catching up at this interval, such as 30s.")] = None,
    node: Annotated[list[str] | None, text("A node that changed, which skips the scan. Repeat it.", "NODE")] = None,
    dry_run: DryRun = False,
    wait: Wait = None,
    where: Projected,
    as_json: bool,
) -> Output | None:
    """Catch up with what other programs have done to the graph.

    With --every, a round that fails is logged and the next one tries again, and --wait is 0 unless it is given.
    """
    from graphdb_comm.runtime.durations import seconds_in

    interval = None if every is None else seconds_in(every, "--every")
    with where.connect() as db:
        analysis = db.analysis(where.name, **where.selection())
        if interval is None:
            return _described(analysis.sync(node or None, dry_run=dry_run, wait=wait))
        _keep_syncing(analysis, interval, as_json, nodes=node or None, dry_run=dry_run, wait=wait or 0)
    return None


def _keep_syncing(analysis: "Analysis", interval: float, as_json: bool, **keywords: Any) -> None:
    """A line a round. A round that fails is logged, and the next one tries again."""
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
                summary = analysis.sync(**keywords).summary()
                show(Output({"at": now} | summary, f"{now} {update_line(summary)}"), as_json)
            except NoSuchAnalysis:
                raise
            except gdc.Error as error:
                log.warning("%s This round failed: %s", now, error)
            stop.wait(max(0.0, started + interval - time.monotonic()))
    except KeyboardInterrupt:
        log.warning("The round under way was cut short. The next job repairs whatever it left unfinished.")
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the timer may still fire
    log.info("Stopped.")


@command()
def replay(
    file: Annotated[str, Argument(help="Events as source,target,time[,weight], or - for standard input.")],
    *,
    every: Annotated[str, duration("The length of a step, such as 7d.")],
    window: Annotated[str | None, duration("Let events older than this lapse, such as 30d.")] = None,
    time: Annotated[str | None, text("The file's time column.", "COLUMN")] = None,
    date_format: Annotated[
        str | None, text("dmy, mdy, ymd, seconds, milliseconds, excel or a pattern.", "FORM")
    ] = None,
    batch_id: BatchId = None,
    wait: Wait = None,
    where: Selected,
    reading: Reading,
    as_json: bool,
) -> Output | None:
    """Feed timed links through apply, a line a step."""
    keywords: dict[str, Any] = reading.keywords() | where.weight_column() | {"time": time, "date_format": date_format}
    steps = []
    with where.open(_as_stored(where)) as analysis:
        for step in analysis.replay(file, every=every, window=window, batch_id=batch_id, wait=wait, **keywords):
            steps.append(step)
            if not as_json:
                counts = f"+{step['arrived']:,} -{step['expired']:,} events, " + counted(
                    step["communities"], "community", "communities"
                )
                print(f"{_moment(step['until'])}  {counts}; {update_line(step)}", flush=True)
    return Output({"steps": steps}, "") if as_json else None


def _as_stored(where: Selected) -> dict[str, Any]:
    """The selection, for a command whose --weight names a column of its file."""
    return {part: value for part, value in where.selection().items() if part != "weight" or value is None}


def _moment(seconds: float) -> str:
    is_date = _EARLIEST_DATE < seconds < _LATEST_DATE
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M") if is_date else f"t={seconds:.10g}"


def _described(update: "Update", opening: str = "") -> Output:
    from graphdb_comm.results.frames import records

    summary, moved = update.summary(), records(update.moved)
    parts = [opening + update_line(summary), *([table(moved, _MOVES_SHOWN)] if moved else [])]
    return Output(summary | {"moved": moved}, "\n\n".join(parts))
