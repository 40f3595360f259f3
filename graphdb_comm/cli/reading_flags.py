"""The flags that say how to read a file."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from graphdb_comm.cli.flags import given, text

_FORMATS = (
    "csv, xlsx, parquet, json, npy, gml, graphml, gexf, pajek or mtx; or what a table's rows are: edgelist, matrix, "
    "adjacency, sif or nodes."
)


@dataclass
class Reading:
    source: Annotated[str | None, text("The file's source column, by name or number.", "COLUMN")] = None
    target: Annotated[str | None, text("The file's target column.", "COLUMN")] = None
    format: Annotated[str | None, text(_FORMATS, "KIND")] = None
    encoding: Annotated[str | None, text("Such as utf-8 or cp1252.")] = None
    delimiter: Annotated[str | None, text("A character, or tab or space.", "CHAR")] = None
    decimal: Annotated[str | None, text("point or comma.", "MARK")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the first row is a header.")] = None
    sheet: Annotated[str | None, text("A workbook's sheet, by name or number.")] = None
    skip_incomplete: Annotated[bool | None, Option("--skip-incomplete", help="Leave out rows that lack an end.")] = None

    def keywords(self) -> dict[str, Any]:
        return given(self)


@dataclass
class GraphReading(Reading):
    time: Annotated[str | None, text("A column of times, which is then not taken for the weights.", "COLUMN")] = None
    nodes: Annotated[list[str] | None, text("A table of the file's nodes. Repeat it for several.", "FILE")] = None
    bipartite: Annotated[
        bool | None, Option("--bipartite/--no-bipartite", help="Whether a link's ends are two kinds of node.")
    ] = None
    embedding_id: Annotated[str | None, text("The nodes' column in the table of vectors, or order.", "COLUMN")] = None
    embedding_columns: Annotated[str | None, text("Its columns of numbers, such as 3-10, x,y or PC.", "COLUMNS")] = None

    def keywords(self) -> dict[str, Any]:
        return {name: value for name, value in super().keywords().items() if value != []}
