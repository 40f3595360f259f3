"""The groups of flags that commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

import graphdb_comm as gdc
from graphdb_comm.runtime.durations import seconds_in

if TYPE_CHECKING:
    from graphdb_comm import Analysis, Database


def text(help: str, metavar: str = "NAME") -> Any:
    return Option(help=help, metavar=metavar, show_default=False)


def _check_duration(length: str | None) -> str | None:
    try:
        if length is not None:
            seconds_in(length, "it", zero=True)
    except gdc.InputError as error:
        raise BadParameter(str(error)) from None
    return length


def _check_level(level: str | None) -> str | None:
    if level not in (None, "best") and not str(level).isdecimal():
        raise BadParameter("Give a number from 0, or best")
    return level


def duration(help: str) -> Any:
    """Checked with the flags, so before a server is started or a graph is loaded."""
    return Option(help=help, metavar="TIME", show_default=False, callback=_check_duration)


Wait = Annotated[str | None, duration("How long to wait for another job before exit code 3. [default: 32s]")]
Out = Annotated[str | None, text("Write the memberships: .csv, .tsv, .json, .parquet, .graphml or .gexf.", "FILE")]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would move, and write nothing.")]
Truth = Annotated[str | None, text("Known communities: a node,community file or a node property.", "FILE")]
Level = Annotated[
    str | None,
    Option(
        "--level",
        help="0 is the finest, and best has the highest modularity. [default: 0]",
        metavar="LEVEL",
        callback=_check_level,
    ),
]
Limit = Annotated[int | None, Option(min=0, help="Show at most this many rows.", metavar="N")]


def level_of(flag: str | None) -> dict[str, Any]:
    """As a keyword, if it is given."""
    return {} if flag is None else {"level": int(flag) if flag.isdecimal() else flag}


def given(flags: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(flags).items() if value is not None}


@dataclass
class Server:
    uri: Annotated[str | None, text("The server. [default: NEO4J_URI, else a local one]", "URI")] = None
    env_file: Annotated[str | None, text("A dotenv file with NEO4J_URI and its credentials.", "FILE")] = None
    database: Annotated[str | None, text("[default: NEO4J_DATABASE, else the server's]")] = None

    def connect(self) -> "Database":
        if self.uri is not None and self.env_file is not None:
            raise gdc.InputError("--uri and --env-file both name a server. Give one of them.")
        return gdc.connect(self.env_file if self.uri is None else self.uri, database=self.database)


@dataclass
class Named(Server):
    name: Annotated[str, Option("--name", help="The analysis, and its node property.", metavar="NAME")] = "community"

    def selection(self) -> dict[str, Any]:
        return {}

    @contextmanager
    def open(self, selection: dict[str, Any] | None = None) -> Iterator["Analysis"]:
        chosen = self.selection() if selection is None else selection
        with self.connect() as db:
            yield db.analysis(self.name, **chosen)


@dataclass
class Selected(Named):
    label: Annotated[list[str] | None, text("The nodes' label. Repeat it for several.")] = None
    relationship: Annotated[list[str] | None, text("The relationships' type. Repeat it for several.")] = None
    weight: Annotated[str | None, text("The weight's property or, in a file, column. [default: weight]")] = None
    unweighted: Annotated[bool, Option("--unweighted", help="Let every linked pair weigh 1.")] = False
    key: Annotated[str | None, text("The property that names a node; '' for element ids. [default: id]")] = None

    def selection(self) -> dict[str, Any]:
        if self.unweighted and self.weight:
            raise gdc.InputError("--weight and --unweighted contradict each other. Give one of them.")
        chosen = {"label": self.label or None, "relationship": self.relationship or None}
        weight = {"weight": None} if self.unweighted else {"weight": self.weight} if self.weight else {}
        return chosen | weight | ({} if self.key is None else {"key": self.key or None})

    def weight_column(self) -> dict[str, Any]:
        return {name: value for name, value in self.selection().items() if name == "weight"}

    def destination(self) -> dict[str, Any]:
        """The label and the type, as far as they are given, of what a file adds to the database."""
        names = {"label": self.label or [], "relationship": self.relationship or []}
        for flag, values in names.items():
            if len(values) > 1:
                raise gdc.InputError(f"A file is loaded under one --{flag}, not {len(values)}.")
        return {flag: values[0] for flag, values in names.items() if values}


@dataclass
class Projected(Selected):
    via: Annotated[str | None, text("Link nodes that share a neighbour with this label.", "LABEL")] = None
    query: Annotated[str | None, text("Cypher that returns the links: source, target, weight.", "CYPHER")] = None

    def selection(self) -> dict[str, Any]:
        return super().selection() | {"via": self.via, "query": self.query}
