"""Known communities as callers give them: pairs to read, or the name of a node property."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from graphdb_comm import files
from graphdb_comm.core.names import spellings
from graphdb_comm.files.keywords import announce, read_options

_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".json", ".parquet", ".xlsx")


class _Pairs(list[list[Any]]):
    """[node, label] pairs that have been read, and so cannot be mistaken for a list of communities."""


def memberships_or_property(source: Any, **reading: Any) -> list[list[Any]] | str:
    """[node, label] pairs from a file or a Python object. Text that names no file is a node property's name."""
    if isinstance(source, _Pairs):
        return source
    if isinstance(source, str) and source != "-" and not os.path.isfile(source):
        path = Path(source)
        if path.suffix.lower() not in _FILE_ENDINGS and path.name == source:
            return source
    pairs, description = files.read_memberships(source, read_options(reading))
    announce(source, description)
    return _Pairs([spellings(node)[0], spellings(label)[0]] for node, label in pairs)
