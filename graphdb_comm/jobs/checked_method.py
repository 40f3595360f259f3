"""From an algorithm's name and keywords, as a caller gave them, to a checked method."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.options import checked
from graphdb_comm.algorithms.registry import algorithm_named
from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError
from graphdb_comm.files.known import memberships_or_property


def checked_method(algorithm: str, given: Mapping[str, Any]) -> Method:
    options = checked(algorithm, algorithm_named(algorithm).options, given)
    if "known" in options:
        if options.keys() & {"k", "min_degree"}:
            raise InputError("known takes the place of min_degree and k. Give either known or those.")
        options["known"] = memberships_or_property(options["known"])
    if options.get("start_level") and (other := options.keys() & {"k", "known"}):
        raise InputError(f"start_level and {other.pop()} both say what level 0 is to be. Give one of them.")
    if "seeds" in options:
        options["seeds"] = [spellings(seed)[0] for seed in options["seeds"]]
        if not options["seeds"]:
            raise InputError("seeds is empty. Name at least one node, or leave it out.")
    return Method(algorithm, options)
