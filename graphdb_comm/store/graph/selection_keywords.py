"""From the keywords of `Database.analysis` to the fields of a selection, checked as far as that needs no server."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from graphdb_comm.algorithms.projection import SIMILARITIES
from graphdb_comm.core.snapshot import HEAVIEST
from graphdb_comm.core.vectors import checked_metric, checked_min_similarity, checked_share
from graphdb_comm.core.weighing import check_has_weights, checked_min_weight, checked_negative
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.wording import series
from graphdb_comm.store.graph.filters import check_condition
from graphdb_comm.store.graph.selection import DEFAULT_KEY, DEFAULT_WEIGHT, Selection, SharedKind, as_names

_NAMES = {
    "label": ("labels", "label"),
    "relationship": ("types", "relationship type"),
    "through": ("through", "label"),
    "path": ("path", "label"),
    "also": ("also", "relationship type"),
    "caption": ("caption", "property"),
    "partition_by": ("partition_by", "property"),
}
_CHECKS = {
    "negative": checked_negative,
    "min_weight": checked_min_weight,
    "embedding_share": checked_share,
    "min_similarity": checked_min_similarity,
    "metric": checked_metric,
}
OF_VECTORS = ("embedding_share", "min_similarity", "metric")
_MOST_STEPS = 8  # of a path


def selection_fields(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """`keywords` are those that were given."""
    given: dict[str, Any] = {}
    for name, value in keywords.items():
        if name == "path" and isinstance(value, list | tuple) and list(value) != [""]:  # a label may come twice
            given[name] = tuple(as_names([label], "label")[0] for label in value)
        elif name in ("path", "also", "partition_by") and value in ("", [""]):
            given[name] = ()
        elif name == "embedding":
            if not isinstance(value, str):
                raise InputError(f"In a database, {name} is the name of a node property, not a {type(value).__name__}.")
            given[name] = as_names([value], "property")[0] if value else None
        elif name == "via":
            labels = as_names(value, "label")
            kinds = [_shared_kind(label, value[label]) for label in labels] if isinstance(value, Mapping) else []
            given |= {"via": labels, "via_rules": tuple(kind for kind in kinds if kind != SharedKind(kind.labels))}
        elif name in _CHECKS:
            given[name] = _CHECKS[name](value)
        elif name in _NAMES:
            given[_NAMES[name][0]] = as_names(value, _NAMES[name][1])
        elif name == "weight" and isinstance(value, Mapping):
            types = as_names(value, "relationship type")
            given |= {"weight": DEFAULT_WEIGHT, "weights": tuple((type, _weight(value[type])) for type in types)}
        elif name == "key" and isinstance(value, Mapping):
            keys = tuple((label, as_names([value[label]], "key")[0]) for label in as_names(value, "label"))
            given |= {"key": DEFAULT_KEY, "keys": keys}
        elif name in ("weight", "key"):
            given |= {name: None if value is None else as_names([value], name)[0], f"{name}s": ()}
        elif name in ("max_shared", "top_k"):
            given[name] = _count(name, value, least=2 if name == "max_shared" else 1)
        elif name == "similarity":
            given[name] = _similarity(value)
        else:
            given[name] = _cypher(name, value)
    return given


def _shared_kind(label: str, rules: Any) -> SharedKind:
    rules, valid = {} if rules is None else rules, SharedKind._fields[1:]
    if not isinstance(rules, Mapping) or rules.keys() - set(valid):
        raise InputError(f"via takes a dict for {label!r}, with any of {series(valid)}, not {rules!r}.")
    weight, limit, where = (rules.get(name) for name in valid)
    if weight is not None and not (
        isinstance(weight, Real) and not isinstance(weight, bool) and 0 < float(weight) <= HEAVIEST
    ):
        raise InputError(f"The weight of {label!r} multiplies its links. Give a number above 0, not {weight!r}.")
    limit = None if limit is None else _count("max_shared", limit, least=2) or 0
    return SharedKind((label,), float(weight or 1), limit, None if where is None else _cypher("where", where))


def _weight(value: Any) -> str | float:
    if isinstance(value, str):
        return as_names([value], "weight")[0]
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= HEAVIEST:
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"A type's weight is a property's name or a number from 0, not {value!r}.")


def _count(name: str, value: Any, least: int) -> int | None:
    if isinstance(value, Integral) and not isinstance(value, bool) and (value == 0 or least <= int(value) < 2**31):
        return int(value) or None
    raise InputError(f"{name} cannot be {value!r}. Give a whole number from {least}, or 0 for no limit.")


def _similarity(value: Any) -> str:
    name = str(value).lower().replace("-", "_").replace(" ", "_")
    name = {"resource": "resource_allocation", "ra": "resource_allocation"}.get(name, name)
    if name not in SIMILARITIES:
        raise InputError(f"There is no similarity {value!r}. Choose {series(SIMILARITIES, 'or')}.")
    return name


def _cypher(name: str, value: Any) -> str | None:
    if name == "query":
        if not isinstance(value, str) or not value.strip():
            raise InputError("The query must be Cypher that returns source, target and weight.")
        return value
    if not isinstance(value, str):
        raise InputError(f"{name} is a condition in Cypher, as text, not {value!r}.")
    check_condition(value, name)
    return value.strip() or None


def check_together(chosen: Selection) -> None:
    if chosen.query and (chosen.via or chosen.types or chosen.link_where or chosen.weights):
        raise InputError(
            "A query takes the place of relationship, via, link_where and weights by type. "
            "Give either the query or those."
        )
    of_shared = ("through", "path", "also", "max_shared", "similarity")
    for name in of_shared if chosen.embedding else (*of_shared, "top_k"):
        if not chosen.via and getattr(chosen, name) != getattr(Selection(), name):
            raise InputError(f"{name} is about shared nodes, so it needs via: the label of those nodes.")
    if chosen.path and chosen.through:
        raise InputError("path takes the place of through. Give one of them; an empty path removes a stored one.")
    if len(chosen.path) > _MOST_STEPS:
        raise InputError(f"The path has {len(chosen.path)} labels, and the limit is {_MOST_STEPS}. Use a query.")
    for name in OF_VECTORS:
        if not chosen.embedding and getattr(chosen, name) != getattr(Selection(), name):
            raise InputError(f"{name} is about vectors, so it needs embedding: the property that holds them.")
    if not chosen.weight and any(kind.weight != 1 for kind in chosen.via_rules):
        raise InputError("--unweighted makes every link weigh 1, so a label of via can have no weight. Give either.")
    check_has_weights(chosen.weighing)
    if chosen.negative == "repel" and chosen.via and not chosen.also:
        raise InputError("What two nodes share cannot repel them. Use negative drop, or add direct links with also.")
    for kind, flag, pairs, selected in (
        ("weight", "--relationship", chosen.weights, chosen.types and chosen.types + chosen.also),
        ("key", "--label", chosen.keys, chosen.labels),
    ):
        if others := [name for name, _ in pairs if selected and name not in selected]:
            raise InputError(f"There is a {kind} for {others[0]!r}, which is not selected. Add it with {flag}.")
