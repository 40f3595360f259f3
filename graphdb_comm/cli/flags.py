"""The groups of flags that commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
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
    if level not in (None, "best", "auto") and not str(level).isdecimal():
        raise BadParameter("Give a number from 0, best or auto")
    return level


def _level(more: str = "") -> Any:
    help = f"0 is the finest, best has the highest modularity, and auto the most evidence{more}. [default: 0]"
    return Option(
        "--level", help=help, metavar="LEVEL", callback=lambda it: it if more and it == "all" else _check_level(it)
    )


def moment(help: str) -> Any:
    return text(f"{help} a version, a time such as 2024-12-31T18:00Z, or an age such as 7d.", "WHEN")


def duration(help: str) -> Any:
    """Checked with the flags, so before a server is started or a graph is loaded."""
    return Option(help=help, metavar="TIME", show_default=False, callback=_check_duration)


Wait = Annotated[str | None, duration("How long to wait for another job before exit code 3. [default: 32s]")]
Out = Annotated[str | None, text("Write the memberships: .csv, .tsv, .json, .parquet, .graphml or .gexf.", "FILE")]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would move, and write nothing.")]
Truth = Annotated[str | None, text("Known communities: a node,community file or a node property.", "FILE")]
Level = Annotated[str | None, _level()]
Levels = Annotated[str | None, _level("; or all")]
Tenant = Annotated[str | None, text("Only this tenant of --partition-by; several values take commas.", "VALUE")]
Embedding = Annotated[
    str | None, text("The node property with the vectors; for a file, a table of them or an attribute.")
]
EachWeight = Annotated[
    list[str] | None, text("The weight's property; or TYPE=PROPERTY or TYPE=NUMBER, repeated. [default: weight]")
]
EachKey = Annotated[
    list[str] | None, text("The property that names a node, '' for none; or LABEL=PROPERTY, repeated. [default: id]")
]
ChangedAt = Annotated[str | None, text("A timestamp that your writers set on what they change; '' for none.")]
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
    negative: Annotated[str | None, text("For negative weights: drop, repel or refuse. [default: refuse]", "WAY")] = (
        None
    )
    min_weight: Annotated[float | None, text("Leave out lighter links; 0 for no limit.", "X")] = None

    def selection(self) -> dict[str, Any]:
        return self._basics(self.weight, self.key)

    def _basics(self, weight: Any, key: Any) -> dict[str, Any]:
        if self.unweighted and weight:
            raise gdc.InputError("--weight and --unweighted contradict each other. Give one of them.")
        chosen: dict[str, Any] = {"label": self.label or None, "relationship": self.relationship or None}
        chosen |= {name: value for name, value in given(self).items() if name in ("negative", "min_weight")}
        weighed = {"weight": None} if self.unweighted else {"weight": weight} if weight else {}
        return chosen | weighed | ({} if key is None else {"key": key or None})

    def weighing(self) -> dict[str, Any]:
        """What of it is about reading a file."""
        return {name: value for name, value in self.selection().items() if name in ("weight", "negative", "min_weight")}

    def destination(self) -> dict[str, Any]:
        """The label and the type, as far as they are given, of what a file adds to the database."""
        names = {"label": self.label or [], "relationship": self.relationship or []}
        for flag, values in names.items():
            if len(values) > 1:
                raise gdc.InputError(f"A file is loaded under one --{flag}, not {len(values)}.")
        return {flag: values[0] for flag, values in names.items() if values}


@dataclass
class Embedded(Selected):
    embedding: Embedding = None
    embedding_share: Annotated[float | None, text("The vectors' share of all the weight. [default: 0.5]", "X")] = None
    top_k: Annotated[int | None, text("Keep each node's strongest links. [default: all, or 10 by vectors]", "N")] = None
    min_similarity: Annotated[float | None, text("Link no vectors that are less alike; 0 for no limit.", "X")] = None
    metric: Annotated[str | None, text("cosine or euclidean. [default: cosine, but not for 2 or 3 numbers]")] = None
    partition_by: Annotated[
        list[str] | None, text("The node property that holds a tenant; '' for none. Repeat it.")
    ] = None

    def of_nodes(self) -> dict[str, Any]:
        """The options that read the nodes' properties: vectors and tenants."""
        return {name: value for name, value in given(self).items() if name in Embedded.__annotations__}


@dataclass
class Projected(Embedded):
    weight: EachWeight = None  # type: ignore[assignment]
    key: EachKey = None  # type: ignore[assignment]
    caption: Annotated[
        list[str] | None, text("A property to show nodes by; several are joined. [default: name or the like]")
    ] = None
    where: Annotated[str | None, text("A condition in Cypher on the node n; '' for none.", "CYPHER")] = None
    link_where: Annotated[str | None, text("A condition in Cypher on the relationship r.", "CYPHER")] = None
    via: Annotated[list[str] | None, text("Link nodes that share a node with this label. Repeat it.", "LABEL")] = None
    via_weight: Annotated[list[str] | None, text("Multiply the links by one label of --via.", "LABEL=X")] = None
    via_max_shared: Annotated[list[str] | None, text("That label's own --max-shared.", "LABEL=N")] = None
    via_where: Annotated[list[str] | None, text("A condition on that label's nodes n.", "LABEL=CYPHER")] = None
    through: Annotated[list[str] | None, text("Reach the shared nodes over one with this label.", "LABEL")] = None
    max_shared: Annotated[int | None, text("Leave out shared nodes with more members; 0 for no limit.", "N")] = None
    similarity: Annotated[str | None, text("count, jaccard, cosine or resource_allocation. [default: count]")] = None
    path: Annotated[list[str] | None, text("Reach them over several labels. Repeat it, in order.", "LABEL")] = None
    also: Annotated[list[str] | None, text("With --via, a type that links members directly. Repeat it.", "TYPE")] = None
    query: Annotated[str | None, text("Cypher that returns the links: source, target, weight.", "CYPHER")] = None

    def selection(self) -> dict[str, Any]:
        plain = {name: value for name, value in given(self).items() if name in Projected.__annotations__}
        plain = {name: value for name, value in plain.items() if name not in ("weight", "key") and value != []}
        rules = {rule: plain.pop(f"via_{rule}") for rule in ("weight", "max_shared", "where") if f"via_{rule}" in plain}
        if rules:
            plain["via"] = _by_label(self.via or [], rules)
        weight, key = _one_or_each("--weight", self.weight, _number_or_name), _one_or_each("--key", self.key, str)
        return plain | self.of_nodes() | self._basics(weight, key)


def _by_label(labels: list[str], rules: dict[str, list[str]]) -> dict[str, dict[str, Any]]:
    """From repeated LABEL=VALUE for each rule."""
    found: dict[str, dict[str, Any]] = {label: {} for label in labels}
    for rule, texts in rules.items():
        for label, is_pair, value in (text.partition("=") for text in texts):
            if not is_pair or label not in found:
                raise gdc.InputError(f"--via-{rule.replace('_', '-')} takes LABEL=VALUE, for a label that --via names.")
            found[label][rule] = value if rule == "where" else _number_or_name(value)
    return found


def _one_or_each(flag: str, values: list[str] | None, read: Callable[[str], Any]) -> Any:
    """One name, or a mapping from repeated NAME=VALUE."""
    if not values or (len(values) == 1 and "=" not in values[0]):
        return values[0] if values else None
    each = {name: read(value) for name, is_pair, value in (text.partition("=") for text in values) if is_pair}
    if len(each) < len(values):
        raise gdc.InputError(f"{flag} is given {len(values)} times. Give it once, or as NAME=VALUE once for each name.")
    return each


def _number_or_name(value: str) -> float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value) if value[:1] in "+-.0123456789" else value
    return value
