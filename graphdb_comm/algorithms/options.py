"""The kinds of value that an algorithm's option takes, and the check of what a caller gave."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from graphdb_comm.errors import InputError


class Option(NamedTuple):
    help: str
    expects: str
    accepts: Callable[[Any], bool]
    kind: Any  # the type of its flag
    metavar: str = ""
    from_flag: Callable[[Any], Any] = lambda value: value


def whole(help: str, least: int = 1) -> Option:
    def accepts(value: Any) -> bool:
        return isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) < 2**31

    return Option(help, f"a whole number from {least}", accepts, int, "N")


def whole_or_auto(help: str) -> Option:
    count = whole(help)
    return count._replace(
        expects=f"{count.expects}, or auto",
        accepts=lambda value: count.accepts(value) or str(value) == "auto",
        kind=str,
        from_flag=lambda text: int(text) if text.isdecimal() else text,
    )


def level(help: str) -> Option:
    number = whole(help, 0)
    return whole_or_auto(help)._replace(
        expects="a level from 0, best or auto",
        accepts=lambda value: number.accepts(value) or str(value) in ("auto", "best"),
        metavar="LEVEL",
    )


def positive(help: str, most: float) -> Option:
    def accepts(value: Any) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool) and value <= most and not value <= 0

    return Option(help, f"a number above 0, up to {most:g}", accepts, float, "X")


def switch(help: str) -> Option:
    return Option(help, "true or false", lambda value: isinstance(value, bool), bool)


def nodes(help: str) -> Option:
    return Option(
        help,
        "a list of nodes",
        lambda value: isinstance(value, Iterable) and not isinstance(value, str | bytes),
        list[str],
        "NODES",
        lambda given: [name.strip() for name in given[0].split(",")] if len(given) == 1 else given,
    )


def members(help: str) -> Option:
    return Option(help, "a mapping of nodes to communities, a file or a node property", lambda _: True, str, "FILE")


def checked(owner: str, valid: Mapping[str, Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, as plain Python values."""
    listing = "; ".join(f"{name} ({option.expects})" for name, option in valid.items())
    options: dict[str, Any] = {}
    for name, value in given.items():
        if name not in valid:
            raise InputError(f"{owner} has no option {name}. Its options are: {listing}.")
        if value is None:
            continue
        value = value.item() if getattr(value, "ndim", None) == 0 else value  # a NumPy scalar
        if not valid[name].accepts(value):
            raise InputError(f"{name} cannot be {value!r}. The options of {owner} are: {listing}.")
        options[name] = float(value) if valid[name].kind is float else value
    return options
