"""Commands that keep communities current."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, command
from graphdb_comm.cli.flags import ChangedAt, DryRun, Projected, Selected, Tenant, Wait, duration, text
from graphdb_comm.cli.printing import table, update_line
from graphdb_comm.cli.reading_flags import Reading
from graphdb_comm.cli.sync_loop import keep_syncing
from graphdb_comm.cli.watch import Watch
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Update

_MOVES_SHOWN = 20
_EARLIEST_DATE, _LATEST_DATE = 3e8, 1e11  # other times are taken to be plain numbers

BatchId = Annotated[str | None, text("A name for this batch, so that running it again applies each change once.", "ID")]
BatchTenant = Annotated[str | None, text("The tenant of all the file's nodes; several values take commas.", "VALUE")]


@command()
def apply(
    file: Annotated[str, Argument(help="Changes as source,target[,weight][,op], or - for standard input.")],
    *,
    batch_id: BatchId = None,
    tenant: BatchTenant = None,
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
        {part: value for part, value in _as_stored(where).items() if part not in ("label", "relationship")}
    ) as analysis:
        column: dict[str, Any] = {"weight": where.weight} if where.weight else {}
        keywords: dict[str, Any] = {
            "batch_id": batch_id,
            "tenant": tenant,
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
    tenant: Tenant = None,
    changed_at: ChangedAt = None,
    scan: Annotated[bool, Option("--scan", help="Scan the whole graph, whatever else is known.")] = False,
    scan_every: Annotated[
        str | None, duration("Scan when the last scan is this old. [default: 1h with --changed-at]")
    ] = None,
    metrics_file: Annotated[str | None, text("Write figures for Prometheus after each round.", "FILE")] = None,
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
    watch = Watch(metrics_file, where.name, where.database)
    keywords: dict[str, Any] = {"nodes": node or None, "scan": scan, "scan_every": scan_every, "dry_run": dry_run}
    keywords["tenant"] = tenant
    with watch.noting_failure(where.connect) as db:
        watch.connected_to(db.name)
        analysis = watch.noting_failure(lambda: db.analysis(where.name, changed_at=changed_at, **where.selection()))
        if interval is None:
            return _described(watch.round(lambda: analysis.sync(wait=wait, **keywords)))
        keep_syncing(lambda: watch.round(lambda: analysis.sync(wait=wait or 0, **keywords)), interval, as_json)
    return None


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
    tenant: BatchTenant = None,
    wait: Wait = None,
    where: Selected,
    reading: Reading,
    as_json: bool,
) -> Output | None:
    """Feed timed links through apply, a line a step."""
    keywords: dict[str, Any] = (
        reading.keywords() | where.weighing() | {"time": time, "date_format": date_format, "tenant": tenant}
    )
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
