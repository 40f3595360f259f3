"""Commands that load graphs and run the algorithms."""

import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import graphdb_comm as gdc
from graphdb_comm.algorithms.registry import DEFAULT_ALGORITHM
from graphdb_comm.cli.algorithm_flags import AlgorithmFlags
from graphdb_comm.cli.app import Output, command
from graphdb_comm.cli.flags import (
    ChangedAt,
    Embedded,
    Level,
    Named,
    Out,
    Projected,
    Selected,
    Server,
    Tenant,
    Truth,
    Wait,
    level_of,
    text,
)
from graphdb_comm.cli.printing import listing
from graphdb_comm.cli.reading_flags import GraphReading
from graphdb_comm.cli.run_summary import run_summary
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Analysis, Database, Result

_EXAMPLE = Path(__file__).parents[1] / "data" / "les_miserables.csv"
_EXAMPLE_NAMES: dict[str, Any] = {"label": "Character", "relationship": "APPEARS_WITH"}
_EXAMPLE_CREDIT = "No file given: using the characters of Les Misérables (D. E. Knuth, The Stanford GraphBase, 1993)."

GraphFile = Annotated[str, Argument(help="A graph file, or - for standard input.")]


@dataclass
class Writing:
    overwrite: Annotated[bool, Option("--overwrite", help="Replace node properties that have the analysis's name.")] = (
        False
    )
    link: Annotated[bool | None, Option("--link/--no-link", help="Also keep IN_COMMUNITY relationships.")] = None
    levels: Annotated[
        bool | None, Option("--levels/--no-levels", help="Whether to find communities of communities too.")
    ] = None
    lean: Annotated[
        bool | None, Option("--lean/--no-lean", help="Write only one integer a node, and no summaries.")
    ] = None
    properties: Annotated[
        bool | None, Option("--properties/--no-properties", help="Whether to write properties to your nodes.")
    ] = None
    keep_versions: Annotated[int | None, text("For how many versions to keep the history. [default: 1000]", "N")] = None
    community_label: Annotated[str | None, text("One more label for the summaries; '' for none.", "LABEL")] = None
    wait: Wait = None


@dataclass
class Showing:
    out: Out = None
    report: Annotated[str | None, text("Write a page to look at.", "FILE")] = None
    level: Level = None

    def check(self) -> None:
        from graphdb_comm.files import check_output
        from graphdb_comm.files.atomic import check_folder

        if self.out is not None:
            check_output(self.out)
        if self.report is not None:
            check_folder(self.report)

    def summary(self, result: "Result", stored: "tuple[Database, Analysis | None] | None") -> Output:
        return run_summary(_at(result, self.level), stored, self.out, self.report)


@command()
def run(
    *,
    file: Annotated[str | None, Argument(help="A graph file, or - for standard input. [default: an example]")] = None,
    no_db: Annotated[bool, Option("--no-db", help="Work in memory, with no database.")] = False,
    showing: Showing,
    writing: Writing,
    how: AlgorithmFlags,
    where: Embedded,
    reading: GraphReading,
) -> Output:
    """Load a file, detect, and write communities to the nodes."""
    from graphdb_comm import files
    from graphdb_comm.algorithms.method import Method
    from graphdb_comm.files.keywords import read_edges, read_options
    from graphdb_comm.jobs.checked_method import MethodRequest
    from graphdb_comm.runtime.progress import Stopwatch, log

    clock, options, names, of_nodes = Stopwatch(), how.keywords(), where.destination(), where.of_nodes()
    showing.check()
    if file is None:
        log.info(_EXAMPLE_CREDIT)
        file, names = str(_EXAMPLE), _EXAMPLE_NAMES | names
    keywords = reading.keywords() | where.weighing()
    if no_db:
        algorithm, levels = how.algorithm or DEFAULT_ALGORITHM, writing.levels is not False
        return showing.summary(gdc.detect(file, algorithm, levels=levels, **options, **keywords, **of_nodes), None)
    with clock.stage("parse"):
        edges = read_edges(file, keywords, where.embedding)
        if where.embedding:
            edges = files.with_vectors(edges, where.embedding, read_options(keywords))
            of_nodes |= {"embedding": "embedding"}
    with clock.stage("connect"):
        db = _connect_while_compiling(where, how.algorithm)
    with db:
        chosen: dict[str, Any] = of_nodes | where.weighing() | {"weight": None if where.unweighted else "weight"}
        # A bad name, or an option that the stored algorithm lacks, is refused before anything is written.
        analysis = db.analysis(where.name, **chosen)
        if options and not how.algorithm:
            stored = analysis.status()["algorithm"] if where.name in db.analyses() else DEFAULT_ALGORITHM
            MethodRequest(None, options).over(Method(stored))
        with clock.stage("load"):
            loaded = db.load(edges, wait=writing.wait, **names, key=where.key or "id")
        del edges
        chosen |= {"label": loaded["labels"], "relationship": loaded["relationships"], "key": loaded["unique_key"]}
        analysis = db.analysis(where.name, **chosen)
        result = analysis.detect(how.algorithm, **vars(writing), **options)
        result.seconds = result.seconds | clock.seconds()
        return showing.summary(result, (db, analysis))


@command()
def load(
    file: GraphFile,
    *,
    embedding: Annotated[str | None, text("A table of vectors, for the node property embedding.", "FILE")] = None,
    wait: Wait = None,
    where: Selected,
    reading: GraphReading,
) -> Output:
    """Import a graph. By default it becomes (:Node {id})-[:LINK {weight}]->(:Node)."""
    from graphdb_comm.files.keywords import read_edges

    names = where.destination()
    keywords = reading.keywords() | where.weighing()
    edges = read_edges(file, keywords, embedding)
    with where.connect() as db:
        loaded = db.load(edges, wait=wait, embedding=embedding, **names, **keywords, key=where.key or "id")
    counts = f"{counted(loaded['nodes'], 'node')} and {counted(loaded['edges'], 'relationship')}"
    label, type = "|".join(loaded["labels"]), "|".join(loaded["relationships"])
    links = f"-[:{type} {{weight}}]->(:{label})" if loaded["edges"] or not loaded["nodes"] else ""
    said = f"Loaded {counts} as (:{label} {{{loaded['key']}}}){links}."
    if loaded["unique_key"] != loaded["key"]:
        said += f" To analyse these labels together, pass --key {loaded['unique_key']}; for one of them, try --via."
    return Output(loaded | {"server": db.uri, "database": db.name}, said)


@command()
def detect(
    *,
    write: Annotated[bool, Option("--write/--no-write", help="Whether to write the communities to the nodes.")] = True,
    changed_at: ChangedAt = None,
    tenant: Tenant = None,
    showing: Showing,
    writing: Writing,
    how: AlgorithmFlags,
    where: Projected,
) -> Output:
    """Find the communities of the graph that is in the database."""
    options, selection = how.keywords(), where.selection()
    showing.check()
    with _connect_while_compiling(where, how.algorithm) as db:
        analysis = db.analysis(where.name, changed_at=changed_at, **selection)
        result = analysis.detect(how.algorithm, write=write, tenant=tenant, **vars(writing), **options)
        return showing.summary(result, (db, analysis if write else None))


@command()
def compare(
    *,
    file: Annotated[str | None, Argument(help="A graph file, to compare in memory. [default: the database]")] = None,
    truth: Truth = None,
    level: Level = None,
    k: Annotated[int | None, Option(metavar="N", help="How many communities, for the algorithms that take it.")] = None,
    where: Projected,
    reading: GraphReading,
) -> Output:
    """Run all the algorithms side by side, and write nothing."""
    if file is not None:
        return listing(
            "algorithms",
            gdc.compare(
                file, truth, k=k, **level_of(level), **reading.keywords(), **where.weighing(), **where.of_nodes()
            ),
        )
    with where.open() as analysis:
        return listing("algorithms", analysis.compare(truth, k=k, **level_of(level), **reading.keywords()))


@command()
def forget(*, wait: Wait = None, where: Named) -> Output:
    """Erase every trace of deleted nodes from an analysis."""
    with where.open() as analysis:
        count = analysis.forget(wait=wait)
    return Output({"name": where.name, "nodes_forgotten": count}, f"Forgot {counted(count, 'deleted node')}.")


@command()
def drop(*, wait: Wait = None, where: Named) -> Output:
    """Remove all that an analysis wrote. The graph stays."""
    with where.connect() as db:
        existed = where.name in db.analyses()
        cleared = db.analysis(where.name).drop(wait=wait)
    said = (
        f"Removed {where.name!r} from {counted(cleared, 'node')}."
        if existed
        else f"There is no analysis {where.name!r}."
    )
    return Output({"name": where.name, "dropped": existed, "nodes_written": cleared}, said)


@command()
def migrate(*, where: Server) -> Output:
    """Bring the schema up to date. Commands that write do it as needed."""
    with where.connect() as db:
        applied = db.migrate()
    return Output({"applied": applied}, f"Applied {', '.join(applied)}." if applied else "The schema is up to date.")


def _at(result: "Result", level: str | None) -> "Result":
    """The run is over and may have been written, so a level that it does not have is no reason to fail."""
    from graphdb_comm.runtime.progress import log

    if level is None:
        return result
    wanted, top = level_of(level)["level"], len(result.levels) - 1
    if isinstance(wanted, int) and wanted > top:
        log.warning("There is no level %d. This is level %d, the highest.", wanted, top)
    return result.at(min(wanted, top) if isinstance(wanted, int) else wanted)


def _connect_while_compiling(where: Server, algorithm: str | None) -> "Database":
    """A first run downloads and starts the local server, and compiles the kernels. Neither needs the other."""
    from graphdb_comm.algorithms.method import Method

    connected: Future[Database] = Future()

    def connect() -> None:
        try:
            connected.set_result(where.connect())
        except BaseException as error:
            connected.set_exception(error)

    _ = gdc.connect  # imported here, not on two threads at once
    threading.Thread(target=connect, daemon=True).start()
    if wait([connected], timeout=1).not_done:  # a quick refusal need not wait for the compiler
        Method(algorithm or DEFAULT_ALGORITHM).warm_up()
    return connected.result()
