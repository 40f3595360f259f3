"""What a caller can say about how to read its data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from graphdb_comm.core.weighing import Weighing, check_has_weights, checked_min_weight, checked_negative
from graphdb_comm.errors import InputError
from graphdb_comm.files.messages import shown

GRAPH_FORMATS = ("gml", "graphml", "gexf", "pajek", "mtx")
LIST_FORMATS = ("communities", "memberships")
LAYOUTS = ("edgelist", "matrix", "adjacency", "sif", "nodes")  # what the rows mean, in any kind of table
FORMATS = ("csv", "xlsx", "parquet", "json", "npy", *GRAPH_FORMATS, *LAYOUTS, *LIST_FORMATS)
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}

_NO_TEXT = ("unweighted", "header", "nodes", "bipartite", "skip_incomplete", "min_weight")
_OTHER_SPELLINGS = {
    "format": {"tsv": "csv", "txt": "csv", "adjlist": "adjacency", "net": "pajek", "excel": "xlsx", "jsonl": "json"},
    "delimiter": {**DELIMITERS, "\\t": "\t", "spaces": " ", "whitespace": " "},
    "decimal": {"comma": ",", "point": ".", "dot": "."},
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a flag and a keyword of the same name. What is None is worked out from the data."""

    source: str | None = None  # a column's name, or its number from 1
    target: str | None = None
    weight: str | None = None  # also the edge attribute of a graph file or object
    time: str | None = None
    unweighted: bool = False
    format: str | None = None  # one of FORMATS
    encoding: str | None = None
    delimiter: str | None = None  # one character, or a name in DELIMITERS
    decimal: str | None = None  # "." or ","
    header: bool | None = None
    date_format: str | None = None  # dmy, mdy, ymd, seconds, milliseconds, excel or a strptime pattern
    sheet: str | None = None  # a name, or a number from 1
    nodes: Any = None  # a table of nodes to go with a table of links, or a list of them
    bipartite: bool | None = None  # whether the two ends of a link are different kinds of node
    skip_incomplete: bool = False  # leave out the rows that lack an end, and do not refuse them
    embedding_id: str | None = None  # the column of nodes in a table of vectors, or "order"
    embedding_columns: str | None = None  # those of its numbers
    negative: str | None = None  # drop or repel
    min_weight: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and name not in _NO_TEXT:
                text = str(value).lower() if name == "format" else str(value)
                object.__setattr__(self, name, _OTHER_SPELLINGS.get(name, {}).get(text.lower(), text))
        object.__setattr__(self, "negative", checked_negative(self.negative))
        object.__setattr__(self, "min_weight", checked_min_weight(self.min_weight))
        check_has_weights(self.weighing)
        if self.format not in (None, *FORMATS):
            raise InputError(f"--format {shown(self.format)} is not known. Use one of {', '.join(FORMATS)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal {shown(self.decimal)} is not a decimal mark. Use point or comma.")
        mark = self.delimiter
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise InputError(f"--delimiter {shown(mark)} cannot be used. Give one character, or tab or space.")

    @property
    def weighing(self) -> Weighing:
        return Weighing(not self.unweighted, self.negative, self.min_weight)

    @property
    def layout(self) -> str | None:
        """Naming the columns of both ends asks for an edge list too."""
        if self.format in LAYOUTS:
            return self.format
        return "edgelist" if self.source and self.target else None

    def refuse_graph_options(self, what: str) -> None:
        given = {
            "--nodes": self.nodes is not None,
            "--bipartite": self.bipartite,
            "--embedding-id": self.embedding_id,
            "--embedding-columns": self.embedding_columns,
            f"--format {self.format}": self.layout not in (None, "edgelist"),
        }
        for flag, is_given in given.items():
            if is_given:
                raise InputError(f"{flag} is for a whole graph, not for {what}. Leave it out.")


class ReadKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, for editors and type checkers."""

    source: str | int | None
    target: str | int | None
    weight: str | int | None
    time: str | int | None
    unweighted: bool
    format: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    header: bool | None
    date_format: str | None
    sheet: str | int | None
    nodes: Any
    bipartite: bool | None
    skip_incomplete: bool
    embedding_id: str | int | None
    embedding_columns: str | None
    negative: Literal["drop", "repel", "refuse"] | None
    min_weight: float | None


DEFAULTS = ReadOptions()
