"""The user's own figures over the members of communities, such as `sum(n.amount)`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.captions import KnownNodes
from graphdb_comm.store.graph.filters import check_condition
from graphdb_comm.store.graph.same_tenant import is_in_tenant, tenant_values
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.session.threads import in_parallel

_MEMBERS_AT_ONCE = 20_000  # but no community is divided


def checked_aggregates(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping) or not all(isinstance(it, str) for pair in given.items() for it in pair):
        raise InputError("aggregate is a map from a column's name to Cypher, such as {'total': 'sum(n.amount)'}.")
    for expression in given.values():
        check_condition(expression, "aggregate")
    return {name: _counting_flags(expression) for name, expression in given.items()}


def _counting_flags(expression: str) -> str:
    """Cypher adds no booleans. Where a sum or a mean is of one property, true counts as 1."""
    plain = re.fullmatch(r"\s*(sum|avg)\s*\(\s*(n\.\w+)\s*\)\s*", expression, re.IGNORECASE)
    return statement("parts/counting_flags", {"function": plain[1], "value": plain[2]}) if plain else expression


def read_aggregates(
    scope: Scope, expressions: dict[str, str], members: KnownNodes, sizes: np.ndarray
) -> dict[str, list[Any]]:
    """By name, a value a community. `members` are those of one community after another."""
    for name, expression in expressions.items():
        _check_on_server(scope, name, expression)
    columns, firsts = [f"`figure {at}`" for at in range(len(expressions))], offsets_of(sizes)
    text = scope.statement(
        "read/aggregates",
        figures=", ".join(f"({it}) AS {column}" for it, column in zip(expressions.values(), columns, strict=True)),
        columns=", ".join(columns),
        n_is_in_tenant=is_in_tenant(scope),
    )

    def read(bounds: tuple[int, int]) -> list[list[Any]]:
        own = firsts[bounds[0] : bounds[1] + 1]
        ids, names, serials, _, tenants = (column[own[0] : own[-1]].tolist() for column in members)
        page = {"firsts": (own - own[0]).tolist(), "ids": ids, "names": names, "serials": serials}
        page |= {"tenants": tenant_values(scope, tenants), "checks_serials": True, "least_degree": 0}
        rows = scope.connection.read(text, page=page)["figures"]
        progress.advance(len(ids))
        return sorted(rows, key=lambda row: row[0])

    starts = np.unique(firsts[:-1] // _MEMBERS_AT_ONCE, return_index=True)[1].tolist()
    try:
        with task("Aggregating", int(firsts[-1])) as progress:
            rows = [row for page in in_parallel(read, list(pairwise([*starts, len(sizes)]))) for row in page]
    except StatementError as error:
        hint = " toInteger() and toFloat() make numbers of other values." if error.code == "TypeError" else ""
        raise InputError(f"An aggregate cannot be worked out. {error}{hint}") from error
    return {name: [row[at] for row in rows] for at, name in enumerate(expressions, 1)}


def _check_on_server(scope: Scope, name: str, expression: str) -> None:
    try:
        rows = scope.connection.read(statement("schema/check_aggregate", {"expression": expression}))["rows"]
    except StatementError as error:
        raise InputError(f"The aggregate {name!r} is no valid Cypher on the node `n`. {error}") from error
    if rows != 1:
        raise InputError(f"The aggregate {name!r} gives a value for each node. Put it in sum(), max() or the like.")
