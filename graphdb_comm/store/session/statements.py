"""Loading Cypher from its files, and putting names into it safely."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from graphdb_comm.errors import InputError

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}")
_LONGEST_NAME = 1000


def folder(name: str) -> Path:
    """`cypher` or `migrations`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / name if (package / name).is_dir() else package.parent / name


def without_comments(text: str) -> str:
    return "\n".join(line for line in text.splitlines() if not line.lstrip().startswith("//"))


@cache
def _template(name: str) -> str:
    return without_comments((folder("cypher") / f"{name}.cypher").read_text(encoding="utf-8"))


def statement(name: str, filled: Mapping[str, str] | None = None) -> str:
    """The statement with its placeholders filled, in one pass: a name that looks like a placeholder stays a name."""
    return _PLACEHOLDER.sub(lambda placeholder: (filled or {})[placeholder[1]], _template(name))


def together(statements: list[str]) -> str:
    """One statement that runs these in order and returns all their columns. Each gives one row or none."""
    return "\n".join(f"CALL () {{\n{text}\n}}" for text in statements) + "\nRETURN *"


def without_result(text: str) -> str:
    """For a statement that is to run `together` with another whose column has the same name."""
    return text.rpartition("RETURN")[0]


def quoted(name: str, kind: str = "name") -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A {kind} must be text that is not empty, not {name!r}.")
    # Cypher reads \u0060 as a backtick even inside backticks.
    if "\\" in name or not name.isprintable():
        raise InputError(f"The {kind} {name!r} holds a backslash or a control character. Choose one without.")
    if len(name) > _LONGEST_NAME:
        raise InputError(f"The {kind} {name[:30]!r}... is over {_LONGEST_NAME} characters. Choose a shorter one.")
    return "`" + name.replace("`", "``") + "`"


def as_text(name: str) -> str:
    """A name as a string in Cypher, for an expression that statements with different parameters share."""
    quoted(name)
    return "'" + name.replace("'", "\\'") + "'"


def as_written(name: str) -> str:
    """As people write it: in backticks only if it needs them."""
    return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) else quoted(name)
