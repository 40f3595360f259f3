"""Commands that read results."""

import json
import math
from datetime import UTC, datetime
from typing import Annotated, Any

from typer import Argument, Option

import graphdb_comm as gdc
from graphdb_comm.cli.algorithm_flags import GrowthFlags
from graphdb_comm.cli.app import STALE, Output, command
from graphdb_comm.cli.flags import (
    Level,
    Levels,
    Limit,
    Named,
    Out,
    Projected,
    Tenant,
    Truth,
    duration,
    level_of,
    moment,
    text,
)
from graphdb_comm.cli.printing import cell, figures, level_table, listing, table
from graphdb_comm.cli.reading_flags import Reading
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.runtime.wording import counted

Node = Annotated[str, Argument(help="The node's key, or its element id where there is none.")]


@command()
def members(
    *,
    community: Annotated[int | None, Argument(help="A community's id. [default: all]")] = None,
    node: Annotated[str | None, text("Only this node's memberships.", "NODE")] = None,
    level: Level = None,
    as_of: Annotated[str | None, moment("As they were at")] = None,
    tenant: Tenant = None,
    roles: Annotated[bool, Option("--roles", help="Add inner_share, participation and is_cut.")] = False,
    out: Out = None,
    limit: Limit = None,
    where: Named,
) -> Output:
    """List memberships: all, a community's or a node's."""
    from graphdb_comm import files
    from graphdb_comm.results.result import is_graph_file

    if out is not None:
        files.check_output(out)
        if is_graph_file(out) and (community, node, as_of) != (None, None, None):
            raise gdc.InputError(
                "A graph file holds all the present communities. For others, write a table such as .csv."
            )
    with where.open() as analysis:
        frame = analysis.memberships(community, node=node, as_of=as_of, tenant=tenant, roles=roles, **level_of(level))
        if out is None:
            return listing("memberships", frame, limit)
        if is_graph_file(out):
            analysis.result(tenant=tenant).at(level_of(level).get("level", 0)).save(out)
        else:
            files.write_table(frame, out)
    return Output({"out": out, "count": len(frame)}, f"Wrote {counted(len(frame), 'membership')} to {out}.")


@command()
def graph(
    *,
    community: Annotated[int | None, Argument(help="A community's id. [default: the whole graph]")] = None,
    tenant: Tenant = None,
    limit: Limit = None,
    where: Named,
) -> Output:
    """List a community's links. With --json, it is the graph with its attributes, as networkx and d3 read it."""
    import networkx as nx

    with where.open() as analysis:
        found = analysis.to_networkx(community, tenant=tenant)
    rows = [{"source": one, "target": other, "weight": weight} for one, other, weight in found.edges(data="weight")]
    return Output(nx.node_link_data(found, edges="edges"), table(rows, limit))


@command()
def levels(*, tenant: Tenant = None, where: Named) -> Output:
    """List the levels, from the finest. It reads the whole graph."""
    with where.open() as analysis:
        rows = listing("levels", analysis.levels(tenant=tenant))
    return Output(rows.data, level_table(rows.data["levels"]))


@command()
def communities(
    *,
    level: Levels = None,
    changed_since: Annotated[str | None, moment("Only those whose members or inner links changed after")] = None,
    min_change: Annotated[float | None, text("And of those, only if this share has changed, such as 0.2.", "X")] = None,
    distinct: Annotated[
        bool, Option("--distinct", help="Leave out one that has the same members as one below.")
    ] = False,
    tenant: Tenant = None,
    min_size: Annotated[int | None, Option(min=0, help="Only those with this many members.", metavar="N")] = None,
    aggregate: Annotated[
        list[str] | None, text("Rank by a figure such as total=sum(n.amount). Repeat it.", "NAME=CYPHER")
    ] = None,
    graphrag: Annotated[str | None, text("Write all levels as GraphRAG's table, such as a .parquet.", "FILE")] = None,
    limit: Limit = None,
    where: Named,
) -> Output:
    """List the communities, the largest first."""
    if graphrag is not None:
        if distinct or aggregate or (level, changed_since, min_size, min_change) != (None, None, None, None):
            raise gdc.InputError("GraphRAG's table holds all the communities. Leave out the other flag that selects.")
        return _write_graphrag(graphrag, tenant, where)
    with where.open() as analysis:
        frame = analysis.communities(
            changed_since=changed_since,
            min_size=min_size,
            min_change=min_change,
            distinct=distinct,
            aggregate=dict(map(_named_expression, aggregate or ())),
            tenant=tenant,
            **level_of(level),
        )
    return listing("communities", frame, limit)


def _named_expression(flag: str) -> tuple[str, str]:
    name, is_pair, expression = flag.partition("=")
    if not is_pair or "(" in name:
        raise gdc.InputError(f"--aggregate takes NAME=CYPHER, such as 'total=sum(n.amount)', not {flag!r}.")
    return name.strip(), expression


def _write_graphrag(path: str, tenant: str | None, where: Named) -> Output:
    from graphdb_comm.files import TABLE_ENDINGS, check_output, write_table

    check_output(path, TABLE_ENDINGS)
    with where.open() as analysis:
        frame = analysis.result(tenant=tenant).to_graphrag()
    write_table(frame, path)
    said = f"Wrote {counted(len(frame), 'community', 'communities')} to {path}."
    return Output({"out": path, "count": len(frame)}, said)


@command()
def moves(
    *,
    since: Annotated[str | None, moment("Only those after")] = None,
    node: Annotated[str | None, text("Only this node's.", "NODE")] = None,
    tenant: Tenant = None,
    level: Level = None,
    limit: Limit = None,
    where: Named,
) -> Output:
    """List who has changed communities, the oldest first."""
    with where.open() as analysis:
        return listing("moves", analysis.moves(since, node=node, tenant=tenant, **level_of(level)), limit)


@command()
def status(
    *,
    max_age: Annotated[str | None, duration("Exit with code 4 if the last sync is older, such as 30m.")] = None,
    where: Named,
) -> Output:
    """Show an analysis's settings and its last update."""
    with where.connect() as db:
        data: dict[str, Any] = {"server": db.uri, "database": db.name}
        data |= db.analysis(where.name).status() | {"analyses": db.analyses()}
    if max_age is not None:
        age = (
            (datetime.now(UTC) - datetime.fromisoformat(data["synced_at"])).total_seconds()
            if data["synced_at"]
            else math.inf
        )
        data["stale"] = age > seconds_in(max_age, "--max-age", zero=True)
    options = json.dumps(data["options"])
    shown = {name: value for name, value in data.items() if name != "example_query" and value not in (None, [])}
    if data["watchers"]:
        shown["watchers"] = list(map(_watcher_in_words, data["watchers"]))
    text = figures(shown | {"options": options if len(options) < 100 else options[:97] + "..."}).text
    return Output(data, text, STALE if data.get("stale") else 0)


def _watcher_in_words(watcher: dict[str, Any]) -> str:
    tenant = "" if watcher["tenant"] is None else f" of {watcher['tenant']}"
    return f"{watcher['name']}{tenant} at version {watcher['version']}"


@command()
def explain(node: Node, *, level: Level = None, tenant: Tenant = None, where: Named) -> Output:
    """Say why a node is where it is."""
    with where.open() as analysis:
        data = analysis.explain(node, tenant=tenant, **level_of(level)).summary()
    return Output(data, "\n".join(map(cell, data["text"].split("\n"))))


@command()
def around(node: Node, *, tenant: Tenant = None, how: GrowthFlags, where: Projected) -> Output:
    """Find the community around a node. It needs no full run, and writes nothing."""
    with where.open() as analysis:
        frame = analysis.around(node, tenant=tenant, **how.keywords())
    rows = listing("members", frame)
    return Output(rows.data | frame.attrs, rows.text if len(frame) else f"No community grows around {cell(node)}.")


@command()
def evaluate(
    *, truth: Truth = None, level: Level = None, tenant: Tenant = None, where: Named, reading: Reading
) -> Output:
    """Score the stored communities, alone or against a truth."""
    with where.open() as analysis:
        return figures(gdc.evaluate(analysis.result(tenant=tenant), truth, **level_of(level), **reading.keywords()))


@command()
def report(
    out: Annotated[str, Argument(help="The HTML file to write.")],
    *,
    level: Level = None,
    tenant: Tenant = None,
    where: Named,
) -> Output:
    """Write a page to look at, which works offline."""
    from graphdb_comm.files.atomic import check_folder

    check_folder(out)
    with where.open() as analysis:
        analysis.report(out, tenant=tenant, **level_of(level))
    return Output({"out": out}, f"Wrote {out}.")
