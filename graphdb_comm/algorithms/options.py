"""The algorithms' options, and what each may be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from graphdb_comm.errors import InputError


class Option(NamedTuple):
    expects: str
    accepts: Callable[[Any], bool]


def _whole(least: int) -> Option:
    return Option(
        f"a whole number from {least}",
        lambda value: isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) < 2**31,
    )


def _positive(most: float) -> Option:
    return Option(
        f"a number above 0, up to {most:g}",
        lambda value: isinstance(value, Real) and not isinstance(value, bool) and value <= most and not value <= 0,
    )


_COUNT = _whole(1)
_NODES = Option("a list of nodes", lambda value: isinstance(value, Iterable) and not isinstance(value, str | bytes))

OPTIONS: dict[str, dict[str, Option]] = {
    "msc": {
        "resolution": _positive(1000),
        "k": Option(f"{_COUNT.expects}, or auto", lambda value: _COUNT.accepts(value) or str(value) == "auto"),
    },
    "cbcd": {
        "min_degree": _COUNT,
        "k": _COUNT,
        "known": Option("a mapping of nodes to communities, a file or a node property", lambda value: True),
    },
    "bncsa": {"threshold": _positive(1), "calibrate": Option("true or false", lambda value: isinstance(value, bool))},
    "expansion": {
        "seeds": _NODES,
        "beta": _positive(1),
        "theta": _positive(1),
        "patience": _COUNT,
        "max_size": _whole(2),
        "resolution": _positive(10),
    },
}
GROWTH_OPTIONS = {name: OPTIONS["expansion"][name] for name in ("patience", "max_size", "resolution")}


def options_of(algorithm: str) -> dict[str, Option]:
    if not isinstance(algorithm, str) or algorithm not in OPTIONS:
        raise InputError(f"There is no algorithm {algorithm!r}. Choose from {', '.join(OPTIONS)}.")
    return OPTIONS[algorithm]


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
        is_fraction = name in ("resolution", "threshold", "beta", "theta")
        options[name] = float(value) if is_fraction else value
    return options
