"""What a compiled kernel is made of: its own file, the functions that it calls, and the constants that it reads."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_COMPILER = str(Path(__file__).with_name("compiler.py"))  # it has the options, and the machine code of some functions


def source_digest(kernel: Callable[..., Any]) -> str:
    """Changes whenever the kernel would compile to something else."""
    package = kernel.__module__.partition(".")[0]
    parts, seen, waiting = {_file_digest(_COMPILER)}, set(), [kernel]
    while waiting:
        function = waiting.pop()
        parts.add(_file_digest(inspect.getfile(function)))
        for name, value in _globals_read(function, package):
            if isinstance(value, FunctionType) and value.__module__.startswith(package) and value not in seen:
                seen.add(value)
                waiting.append(value)
            elif isinstance(value, int | float | str | tuple):
                parts.add(f"{name} {value!r}")
            elif isinstance(value, type):
                parts.add(f"{name} {getattr(value, '_fields', ())}")
    return hashlib.sha256("\n".join(sorted(parts)).encode()).hexdigest()


def _globals_read(function: Callable[..., Any], package: str) -> Iterator[tuple[str, Any]]:
    """With those that it reaches through a module of the package. A kernel stands for its Python function."""
    names, spaces = set(_names_in(function.__code__)), [function.__globals__]
    modules = (it for name in names if isinstance(it := spaces[0].get(name), ModuleType))
    for space in spaces + [vars(module) for module in modules if module.__name__.startswith(package)]:
        yield from ((name, getattr(space[name], "__wrapped__", space[name])) for name in names & space.keys())


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


@cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
