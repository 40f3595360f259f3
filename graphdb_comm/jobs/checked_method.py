"""From an algorithm's name and keywords, as a caller gave them, to a checked method."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.options import checked
from graphdb_comm.algorithms.registry import ALGORITHMS, algorithm_named
from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError
from graphdb_comm.files.known import memberships_or_property

# By option, the stored ones that it takes the place of.
_DISPLACES = {
    "k": ("known", "start_level"),
    "known": ("k", "min_degree", "start_level"),
    "min_degree": ("known",),
    "resolution": ("k",),
    "start_level": ("k", "known"),
}


class MethodRequest(NamedTuple):
    """What a caller has given for a stored analysis, checked as far as that is possible without it."""

    algorithm: str | None  # None keeps the stored one, with its options
    options: dict[str, Any]

    def over(self, stored: Method) -> Method:
        if self.algorithm is not None:
            return Method(self.algorithm, self.options)
        try:
            given = _checked_options(stored.algorithm, self.options)
        except InputError as error:
            raise InputError(f"{error} For another algorithm, name it with --algorithm.") from None
        displaced = {other for name in given for other in _DISPLACES.get(name, ())}
        kept = {name: value for name, value in stored.options.items() if name not in displaced}
        _check_size_limits(kept | given)
        return Method(stored.algorithm, kept | given)


def requested_method(algorithm: str | None, given: Mapping[str, Any]) -> MethodRequest:
    """With no algorithm, the options must suit at least one."""
    if algorithm is not None:
        return MethodRequest(algorithm, checked_method(algorithm, given).options)
    owners = [name for name, record in ALGORITHMS.items() if given.keys() <= record.options.keys()]
    for owner in owners:
        with suppress(InputError):
            checked(owner, ALGORITHMS[owner].options, given)
            break
    else:
        owner = owners[0] if owners else Method().algorithm
    return MethodRequest(None, _checked_options(owner, given))


def checked_method(algorithm: str, given: Mapping[str, Any]) -> Method:
    method = Method(algorithm, _checked_options(algorithm, given))
    if method.record.needs_known and "known" not in method.options:
        raise InputError(
            f"{algorithm} needs some nodes' labels. Give --known a node,community file or the name of a node property "
            '(known={"ann": "red", "bob": "blue"} in Python).'
        )
    return method


def _checked_options(algorithm: str, given: Mapping[str, Any]) -> dict[str, Any]:
    options = checked(algorithm, algorithm_named(algorithm).options, given)
    if "known" in options:
        if options.keys() & {"k", "min_degree"}:
            raise InputError("known takes the place of min_degree and k. Give either known or those.")
        options["known"] = memberships_or_property(options["known"])
    if options.get("start_level") and (other := options.keys() & {"k", "known"}):
        raise InputError(f"start_level and {other.pop()} both say what level 0 is to be. Give one of them.")
    _check_size_limits(options)
    if "seeds" in options:
        options["seeds"] = [spellings(seed)[0] for seed in options["seeds"]]
        if not options["seeds"]:
            raise InputError("seeds is empty. Name at least one node, or leave it out.")
    return options


def _check_size_limits(options: Mapping[str, Any]) -> None:
    if "max_size" in options and (least := options.get("min_size", 1)) > options["max_size"]:
        raise InputError(
            f"min_size={least} is above max_size={options['max_size']}. Lower the one, or raise the other."
        )
