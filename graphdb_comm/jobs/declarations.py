"""The file of analyses: a TOML table for each, whose keys are the keywords of `Database.analysis` and `detect`."""

from __future__ import annotations

import difflib
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.options import checked
from graphdb_comm.algorithms.registry import ALGORITHMS, algorithm_named
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.checked_method import checked_method
from graphdb_comm.jobs.detect import Settings, with_settings
from graphdb_comm.jobs.named_analysis import selection_over
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.graph.selection import Selection, as_names, properties_of
from graphdb_comm.store.graph.selection_keywords import selection_fields
from graphdb_comm.store.session.statements import quoted

_DERIVED = {"labels", "types", "weights", "keys", "qualified_keys", "via_rules", "weighs_shared"}
GRAPH_KEYS = {"label", "relationship", *(it.name for it in fields(Selection))} - _DERIVED
SETTING_KEYS = set(Settings._fields) - {"write", "declared"}
_OPTION_KEYS = {name for record in ALGORITHMS.values() for name in record.options}
_KEYS = {"algorithm", "changed_at", *GRAPH_KEYS, *SETTING_KEYS, *_OPTION_KEYS}
_SWITCHES = SETTING_KEYS - {"keep_versions", "community_label"}
_EXAMPLE = 'Give each analysis a table, such as [people] with label = "Person" below it.'


class Declaration(NamedTuple):
    given: dict[str, Any]  # the fields of Selection that the file sets
    state: AnalysisState  # with all settings, of which those that the file leaves out have their defaults


def read_declarations(path: str | os.PathLike[str]) -> dict[str, Declaration]:
    """In the file's order, and checked as far as that needs no server."""
    file = _File(path)
    found = {name: _declaration(file, name, table) for name, table in file.tables.items()}
    for name in found:
        if clash := found.keys() & (set(properties_of(name).values()) - {name}):
            with file.blaming(other := clash.pop()):
                raise InputError(f"The analysis {name!r} uses the property {other!r}. Choose another name.")
    return found


class _File:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"config is the path of a TOML file, not a {type(path).__name__}.")
        self.path = Path(path)
        try:
            self._text = self.path.read_text(encoding="utf-8-sig")
            self.tables = tomllib.loads(self._text)
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None
        except ValueError as error:
            raise InputError(f"{self.path} is not TOML in UTF-8: {error}.") from None
        if not self.tables:
            raise InputError(f"{self.path} names no analysis. {_EXAMPLE}")

    @contextmanager
    def blaming(self, name: str, key: str | None = None) -> Iterator[None]:
        """An error names the analysis, the key and, where that can be found, the line."""
        try:
            yield
        except InputError as error:
            line = self._line(name, key)
            where = f"{self.path}, line {line}" if line else str(self.path)
            raise InputError(f"{where}, [{name}]{f' {key}' if key else ''}: {error}") from None

    def _line(self, name: str, key: str | None) -> int | None:
        """tomllib keeps no positions."""
        table = re.search(rf"^[ \t]*\[*[ \t]*[\"']?{re.escape(name)}[\"']?[ \t]*[].=]", self._text, re.MULTILINE)
        if not table:
            return None
        pattern = re.compile(rf"^[ \t]*(\[.*\.)?[\"']?{re.escape(key or '')}[\"']?[ \t]*[].=]", re.MULTILINE)
        found = pattern.search(self._text, table.start()) if key else None
        return self._text.count("\n", 0, (found or table).start()) + 1


def _declaration(file: _File, name: str, table: Any) -> Declaration:
    with file.blaming(name):
        quoted(name, "name")
        if not isinstance(table, dict):
            raise InputError(f"This is no table. {_EXAMPLE}")
    with file.blaming(name, "algorithm"):
        algorithm_named(algorithm := str(table.get("algorithm", Method().algorithm)))
    given: dict[str, Any] = {}
    for key, value in table.items():
        with file.blaming(name, key):
            _check(key, value, algorithm)
            if key in GRAPH_KEYS:
                is_none = key in ("weight", "key") and (value is False or value == "")  # TOML has no null
                given |= selection_fields({key: None if is_none else value})
    options = {key: value for key, value in table.items() if key in _OPTION_KEYS}
    if isinstance(known := options.get("known"), str) and os.path.isfile(beside := file.path.parent / known):
        options["known"] = str(beside)
    with file.blaming(name):
        selection, method = selection_over(Selection(), given), checked_method(algorithm, options)
        if selection.negative == "repel":
            method.check_repels()
        settings = Settings(**{key: value for key, value in table.items() if key in SETTING_KEYS})
        state = AnalysisState(
            name,
            selection=selection,
            changed_at=table.get("changed_at") or None,
            algorithm=algorithm,
            options=method.options,
            levels=True,
            overwrite=settings.overwrite,
        )
        return Declaration(given, with_settings(state, settings))


def _check(key: str, value: Any, algorithm: str) -> None:
    if key not in _KEYS:
        close = difflib.get_close_matches(key.replace("-", "_"), _KEYS, 1)
        hint = f"Did you mean {close[0]}?" if close else "The keys are the keywords of db.analysis and detect."
        raise InputError(f"There is no such key. {hint}")
    if key in _SWITCHES and not isinstance(value, bool):
        raise InputError(f"Give true or false, not {value!r}.")
    if key in ("changed_at", "community_label") and value != "":
        as_names([value], "label" if key == "community_label" else "property")
    elif key in SETTING_KEYS:
        with_settings(AnalysisState(""), Settings(**{key: value}))
    elif key in _OPTION_KEYS:
        checked(algorithm, algorithm_named(algorithm).options, {key: value})
