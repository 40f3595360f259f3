"""Commands that say what communities are about, and how firm they are. On a file, they work in memory."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import graphdb_comm as gdc
from graphdb_comm.algorithms.registry import DEFAULT_ALGORITHM
from graphdb_comm.cli.algorithm_flags import AlgorithmFlags
from graphdb_comm.cli.app import Output, command
from graphdb_comm.cli.flags import Embedded, Level, Levels, Limit, Tenant, Wait, level_of, text
from graphdb_comm.cli.printing import cell, listing, table
from graphdb_comm.cli.reading_flags import GraphReading
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    import pandas as pd

    from graphdb_comm import Result

_SHOWN = 20  # without --limit, as text

File = Annotated[str | None, Argument(help="A graph file, to detect in memory. [default: the stored analysis]")]
Table = Annotated[str | None, text("Write the table: .csv, .tsv, .json or .parquet.", "FILE")]


@command()
def describe(
    *,
    file: File = None,
    level: Levels = None,
    by: Annotated[
        list[str] | None, text("A node property, or a label of neighbours. Repeat it. [default: all that tell]")
    ] = None,
    write: Annotated[bool, Option("--write", help="Store each title on its summary.")] = False,
    tenant: Tenant = None,
    out: Table = None,
    limit: Limit = None,
    wait: Wait = None,
    how: AlgorithmFlags,
    where: Embedded,
    reading: GraphReading,
) -> Output:
    """Give each community a title, its main members and its traits."""
    from graphdb_comm.results.describing import trait_text

    keywords: dict[str, Any] = {"by": by or None, **level_of(level)}
    if result := _in_memory(file, how, where, reading, out, {"--write": write, "--tenant": tenant}):
        frame = result.describe(**keywords)
    else:
        with where.open({}) as analysis:
            frame = analysis.describe(tenant=tenant, write=write, wait=wait, **keywords)
    data, lines, most = listing("communities", frame, limit).data, [], _SHOWN if limit is None else limit
    for row in data["communities"][:most]:
        place = [
            f"community {row['community']}",
            *(f"{name} {cell(row[name])}" for name in ("level", "tenant") if name in row),
        ]
        lines += [f"{cell(row['title'])}  ({', '.join(place)}, {counted(row['size'], 'member')})"]
        lines += [f"  best connected: {cell(row['examples'])}", *(f"  {cell(trait_text(it))}" for it in row["traits"])]
    if len(frame) > most:
        lines.append(f"... and {len(frame) - most:,} more; --limit shows them")
    if write:
        lines.append(f"Stored {counted(len(frame), 'title')} on the summaries.")
    examples = [", ".join(map(str, own)) for own in frame["examples"]]
    flat = frame.assign(examples=examples, traits=["; ".join(map(trait_text, own)) for own in frame["traits"]])
    return _with_file(Output(data, "\n".join(lines) or "None."), flat, out)


@command()
def confidence(
    *,
    file: File = None,
    runs: Annotated[int, Option(metavar="N", help="How often to run again on four fifths of the links.")] = 10,
    by: Annotated[str, Option(metavar="ROWS", help="What to show and write: community or node.")] = "community",
    level: Level = None,
    tenant: Tenant = None,
    out: Table = None,
    limit: Limit = None,
    how: AlgorithmFlags,
    where: Embedded,
    reading: GraphReading,
) -> Output:
    """Say how firm each community and each node's place is."""
    from graphdb_comm.results.confidence import by_community, check_confidence
    from graphdb_comm.results.frames import records

    check_confidence(runs, by)

    def measured(result: "Result") -> "dict[str, pd.DataFrame]":
        result = result.at(level_of(level).get("level", 0))
        nodes = result.confidence(runs)
        return {"communities": by_community(nodes, result.communities), "nodes": nodes}

    if result := _in_memory(file, how, where, reading, out, {"--tenant": tenant}):
        frames = measured(result)
    else:
        with where.open({}) as analysis:
            frames = measured(analysis.result(tenant=tenant))
    shown = frames["nodes" if by == "node" else "communities"]
    data = {name: records(frame[:limit]) for name, frame in frames.items()} | {"count": len(shown)}
    return _with_file(Output(data, table(records(shown), _SHOWN if limit is None else limit)), shown, out)


def _in_memory(
    file: str | None,
    how: AlgorithmFlags,
    where: Embedded,
    reading: GraphReading,
    out: str | None,
    of_database: dict[str, Any],
) -> "Result | None":
    """None where the stored analysis is meant."""
    from graphdb_comm.files import TABLE_ENDINGS, check_output

    if out is not None:
        check_output(out, TABLE_ENDINGS)
    keywords = how.keywords() | reading.keywords() | where.weighing() | where.of_nodes()
    if file is None:
        if keywords or how.algorithm or where.label or where.relationship or where.key:
            raise gdc.InputError("With no file this is about the stored analysis. To change that one, run detect.")
        return None
    for flag in filter(of_database.get, of_database):
        raise gdc.InputError(f"{flag} is for a stored analysis. Leave out the file, or the flag.")
    return gdc.detect(file, how.algorithm or DEFAULT_ALGORITHM, **keywords)


def _with_file(output: Output, frame: "pd.DataFrame", out: str | None) -> Output:
    from graphdb_comm import files

    if out is None:
        return output
    files.write_table(frame, out)
    return Output({"out": out, "count": len(frame)}, f"Wrote {counted(len(frame), 'row')} to {out}.")
