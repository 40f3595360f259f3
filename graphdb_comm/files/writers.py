"""Writing results as tables, and as graphs for Gephi."""

from __future__ import annotations

import gzip
import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from graphdb_comm.core.attributes import Attributes
from graphdb_comm.core.graph import Graph
from graphdb_comm.errors import InputError
from graphdb_comm.files.atomic import check_folder, replacing
from graphdb_comm.files.formulas import guarded
from graphdb_comm.files.values.ids import is_missing
from graphdb_comm.files.xml_writers import XmlGraph

TABLE_ENDINGS = (".csv", ".tsv", ".json", ".parquet", ".csv.gz", ".tsv.gz", ".json.gz")
GRAPH_ENDINGS = (".graphml", ".gexf", ".graphml.gz", ".gexf.gz")

OutPath = str | os.PathLike[str]


def check_output(path: OutPath, endings: tuple[str, ...] = TABLE_ENDINGS + GRAPH_ENDINGS) -> None:
    """Refuse an unknown ending or a missing folder, before long work."""
    _kind(path, endings)
    check_folder(path)


def write_table(frame: pd.DataFrame, path: OutPath) -> None:
    """Write CSV, TSV, JSON (a list of records) or Parquet, by the path's ending."""
    kind = _kind(path, TABLE_ENDINGS)
    if kind == "parquet":
        with replacing(path) as temporary:
            _mapped(frame, _of_one_type).to_parquet(temporary, index=False)
        return
    with _text_file(path) as file:
        if kind == "json":
            _write_json(frame, file)
        else:
            plain = _mapped(frame, lambda column: column.astype(object).map(_as_cell))
            as_text = partial(plain.to_csv, sep="\t" if kind == "tsv" else ",", index=False)
            # With only "\n" as the line end, a name that holds "\r" would go unquoted.
            text = as_text(lineterminator="\n")
            file.write(as_text(lineterminator="\r\n") if "\r" in text else text)


def write_graph(
    path: OutPath, names: np.ndarray, graph: Graph, memberships: pd.DataFrame, attributes: Attributes | None = None
) -> None:
    """Write GraphML or GEXF. `names[i]` is node i, as the column `node` of `memberships` calls it."""
    is_graphml = _kind(path, GRAPH_ENDINGS) == "graphml"
    xml = XmlGraph(names, graph, memberships, attributes or Attributes({}, np.zeros(0), np.zeros(0), {}))
    with _text_file(path) as file:
        file.writelines(xml.graphml() if is_graphml else xml.gexf())


def _kind(path: OutPath, endings: tuple[str, ...]) -> str:
    name = os.fspath(path).lower() if isinstance(path, str | os.PathLike) else ""
    for ending in endings:
        if name.endswith(ending) and "\0" not in name:
            return ending.split(".")[1]
    plain = ", ".join(ending for ending in endings if not ending.endswith(".gz"))
    raise InputError(f"Cannot tell what to write to {path}. End its name with one of {plain}.")


@contextmanager
def _text_file(path: OutPath) -> Iterator[IO[str]]:
    with replacing(path) as temporary, open(temporary, "wb") as raw:
        is_packed = Path(path).suffix.lower() == ".gz"
        stream: Any = gzip.GzipFile("", "wb", 6, raw, mtime=0) if is_packed else raw
        with io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="") as file:
            yield file


def _mapped(frame: pd.DataFrame, convert: Any) -> pd.DataFrame:
    """Convert the columns that can hold text."""
    return pd.DataFrame({name: convert(cells) if cells.dtype.kind in "OU" else cells for name, cells in frame.items()})


def _as_cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, list) else guarded(value)


def _of_one_type(column: pd.Series) -> pd.Series:
    try:
        pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return column.map(str, na_action="ignore")
    return column


def _write_json(frame: pd.DataFrame, file: IO[str]) -> None:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return value.isoformat() if hasattr(value, "isoformat") else str(value)

    encode = json.JSONEncoder(ensure_ascii=False, default=plain).encode
    keys = [str(name) for name in frame.columns]
    file.write("[")
    for at, row in enumerate(frame.replace([np.inf, -np.inf], np.nan).itertuples(index=False, name=None)):
        record = {key: None if is_missing(value) else value for key, value in zip(keys, row, strict=True)}
        file.write(("," if at else "") + "\n" + encode(record))
    file.write("\n]\n")
