"""Commands that keep communities current."""

from datetime import UTC, datetime
from typing import Annotated, Any

from typer import Argument

import graphdb_comm as gdc
from graphdb_comm.cli.algorithm_flags import AlgorithmFlags
from graphdb_comm.cli.app import Output, command
from graphdb_comm.cli.flags import DryRun, Selected, Wait, duration, text
from graphdb_comm.cli.printing import described_update, update_line
from graphdb_comm.cli.reading_flags import Reading
from graphdb_comm.runtime.wording import counted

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
    return described_update(
        update, f"{counted(update.links_changed, 'link')} {'to change' if dry_run else 'changed'}; "
    )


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
    how: AlgorithmFlags,
    where: Selected,
    reading: Reading,
    as_json: bool,
) -> Output | None:
    """Feed timed links through apply, a line a step."""
    keywords: dict[str, Any] = (
        how.keywords()
        | reading.keywords()
        | where.weighing()
        | {"time": time, "date_format": date_format, "tenant": tenant}
    )
    steps = []
    with where.open(_as_stored(where)) as analysis:
        for step in analysis.replay(
            file, how.algorithm, every=every, window=window, batch_id=batch_id, wait=wait, **keywords
        ):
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
