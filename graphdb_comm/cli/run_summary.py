"""What `run` and `detect` print."""

from typing import TYPE_CHECKING, Any

from graphdb_comm.cli.app import Output
from graphdb_comm.cli.printing import level_table, table
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Analysis, Database, Result

_COMMUNITIES_SHOWN = 10
_MEMBERS_SHOWN = 4


def run_summary(
    result: "Result", stored: "tuple[Database, Analysis | None] | None", out: str | None, report: str | None
) -> Output:
    if out is not None:
        result.save(out)
    if report is not None:
        result.report(report)
    data, at = result.summary(), f" at level {result.level}" if result.level else ""
    lines = [
        f"{data['algorithm']} found {counted(data['communities'], 'community', 'communities')}{at} among "
        f"{counted(data['nodes'], 'node')} and {counted(data['edges'], 'edge')} in {data['seconds']['detect']:.2f} s "
        f"({data['seconds']['total']:.1f} s in all).",
        f"Modularity {data['modularity']:.3f}; {counted(data['overlapping_nodes'], 'node')} in several communities"
        + (
            f"; {counted(data['isolated_nodes'], 'node')} with no links, and so in none."
            if data["isolated_nodes"]
            else "."
        ),
    ]
    if not data["nodes"]:
        lines[1] = "The graph is empty." + (" To import one: graphdb-comm load FILE" if stored else "")
    if data["communities"]:
        levels = ["", level_table(data["levels"])] if len(data["levels"]) > 1 else []
        lines += [
            "",
            table(_largest(result), _COMMUNITIES_SHOWN),
            *levels,
            *([data["hint"]] if data["hint"] else []),
            "",
        ]
    lines += [f"Wrote {path}." for path in (out, report) if path]
    db, analysis = stored or (None, None)
    if db:
        data |= {"server": db.uri, "database": db.name}
    if db and analysis:
        status = analysis.status()
        data |= {"name": analysis.name, "query": status["example_query"]}
        place = f"{status['graph']} at {db.uri}"
        said = (
            f"Wrote the property {analysis.name!r} to {counted(data['nodes_written'], 'node')} of {place}."
            if data["nodes_written"]
            else f"No community has changed, so 0 nodes were written: {analysis.name!r} is up to date on {place}."
        )
        said += " Each membership is also an IN_COMMUNITY relationship." * status["link"]
        if data["communities"] or data["nodes_written"]:
            lines += [f"{said} In Cypher, try:", "", *(f"  {line}" for line in data["query"].splitlines())]
    return Output(data, "\n".join(lines).rstrip())


def _largest(result: "Result") -> list[dict[str, Any]]:
    from graphdb_comm.results.frames import records
    from graphdb_comm.results.result import best_connected

    rows = records(result.communities.drop(columns=["volume", "parent"]))
    shown = rows[:_COMMUNITIES_SHOWN]
    for row, names in zip(
        shown, best_connected(result, [row["community"] for row in shown], _MEMBERS_SHOWN), strict=True
    ):
        row["best connected"] = names
    return rows
