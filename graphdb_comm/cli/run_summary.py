"""What `run` and `detect` print."""

from typing import TYPE_CHECKING, Any

from graphdb_comm.cli.app import Output
from graphdb_comm.cli.printing import level_table, table
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Analysis, Database, Result

_COMMUNITIES_SHOWN = 10
_MEMBERS_SHOWN = 3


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
    if "negative_inside" in data:
        lines[1] = (
            f"Signed m{lines[1][1:]} Of the negative weight, {data['negative_inside']:.1%} lies inside communities."
        )
    if "tenants" in data:
        lines[1] += f" There {'is' if data['tenants'] == 1 else 'are'} {counted(data['tenants'], 'tenant')}."
    if not data["nodes"]:
        lines[1] = "The graph is empty." + (" To import one: graphdb-comm load FILE" if stored else "")
    if data["communities"]:
        levels = ["", level_table(data["levels"])] if len(data["levels"]) > 1 else []
        lines += [
            "",
            table(_largest(result), _COMMUNITIES_SHOWN),
            *levels,
            *filter(None, [_other_scale(data, bool(stored and stored[1])) or data["hint"]]),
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
        if not status["properties"]:
            said = f"Stored {analysis.name!r} for {place}, with no property on its nodes."
        if result.level:
            count = counted(data["levels"][0]["communities"], "community", "communities")
            said += f" It holds the {count} of level 0; for it to hold those shown, use --start-level."
        if status["link"]:
            said += " Each membership is also an IN_COMMUNITY relationship."
        if not data["query"]:
            lines.append(f"{said} For Cypher to find the members, add --link.")
        elif data["communities"] or data["nodes_written"]:
            lines += [f"{said} In Cypher, try:", "", *(f"  {line}" for line in data["query"].splitlines())]
    return Output(data, "\n".join(lines).rstrip())


def _other_scale(data: dict[str, Any], is_written: bool) -> str | None:
    if not data["auto_level"] or data["level"] or data["is_noise"]:
        return None
    count = counted(data["levels"][data["auto_level"]]["communities"], "community", "communities")
    to_write = ", and --start-level auto writes it to the nodes" if is_written else ""
    return f"Level {data['auto_level']}, with {count}, explains the links best.\n--level auto shows it{to_write}."


def _largest(result: "Result") -> list[dict[str, Any]]:
    from graphdb_comm.results.frames import records

    rows = records(result.communities.drop(columns=["volume", "parent", "name"], errors="ignore"))
    described = records(result.describe().head(_COMMUNITIES_SHOWN))
    for row, its in zip(rows, described, strict=False):
        row["title"] = its["title"]
        if any(it["traits"] for it in described):  # else the titles are those members
            row["best connected"] = its["examples"][:_MEMBERS_SHOWN]
    return rows
