"""What fills the holes of the statements: quoted names, and expressions built from them."""

from __future__ import annotations

from functools import lru_cache

from graphdb_comm.store.filters import filter_on
from graphdb_comm.store.selection import BOOKKEEPING_LABELS, DEFAULT_KEY, DEFAULT_WEIGHT, Selection, properties_of
from graphdb_comm.store.statements import quoted, statement


def any_of(names: tuple[str, ...]) -> str:
    return ":" + "|".join(map(quoted, names)) if names else ""


@lru_cache(32)
def holes_for(
    name: str, chosen: Selection, indexed_labels: tuple[str, ...], extra: str | None, levels: bool
) -> dict[str, str]:
    holes = {part: quoted(property) for part, property in properties_of(name).items()}
    # Without levels, the statements write nothing to a property that nobody has.
    holes["levels"] = holes["levels"] if levels else "graphdb_comm_lock"
    holes["n_levels"] = f"n.{holes['levels']}" if levels else "null"
    holes["lock_n"] = statement("parts/lock_node")
    holes["n_levels_fit"] = statement("parts/levels_fit", holes) if levels else "null"
    holes["n_extra"] = f"n.{quoted(extra, 'property')}" if extra else "null"
    holes["labels"], holes["indexed_labels"] = any_of(chosen.labels), any_of(chosen.labels or indexed_labels)
    holes["key"] = quoted(chosen.key or DEFAULT_KEY)
    excluded = (*BOOKKEEPING_LABELS, *chosen.via, *chosen.through)
    for node in "nm":
        holes |= _node_holes(node, chosen, excluded)
    holes |= _link_holes(chosen)
    holes["links_of_n"] = statement("parts/links_of_node", holes)
    holes["find_placed"] = _find_by_key(chosen, chosen.labels or indexed_labels, f"n.{holes['primary']} IS NOT NULL")
    holes["find_any"] = _find_by_key(chosen, chosen.labels, holes["n_has_labels"])
    holes["n_is_placed"], holes["n_is_intact"] = (
        statement("parts/is_placed", holes),
        statement("parts/is_intact", holes),
    )
    holes["n_is_as_read"] = statement("parts/is_as_read", holes)
    holes["n_caption"] = statement("parts/caption")
    holes["summary_row"], holes["upper_row"] = statement("parts/summary_row"), statement("parts/upper_row")
    holes["all_start_inside"] = _all_inside(chosen, excluded, "({label})-[{types}]->()")
    holes["all_end_inside"] = _all_inside(chosen, excluded, "()-[{types}]->({label})")
    return holes


def _node_holes(node: str, chosen: Selection, excluded: tuple[str, ...]) -> dict[str, str]:
    """`is_users` is what `has_labels` adds to a pattern that has the labels already."""
    is_not_own = "true" if chosen.labels else f"NOT {node}{any_of(excluded)}"
    has_labels = node + any_of(chosen.labels) if chosen.labels else is_not_own
    key = _key(node, chosen)
    holes = {
        "key": key,
        "plain_key": f"{node}.{quoted(chosen.key)}" if chosen.key and not chosen.keys else "null",  # quicker to compare
        "name": f"coalesce({key}, elementId({node}))",
        "has_labels": has_labels,
        "is_users": is_not_own,
    }
    matching = filter_on(node, "n", chosen.where) if chosen.where else ""
    return {f"{node}_{part}": text for part, text in holes.items()} | {f"if_{node}": matching}


def _key(node: str, chosen: Selection) -> str:
    def usable(property: str) -> str:
        return statement("parts/usable_key", {"key": f"{node}.{quoted(property)}"})

    def of_label(label: str, property: str) -> str:
        prefix = "'" + label.replace("'", "\\'") + ":'"
        return f"{prefix} + toStringOrNull({node}.{quoted(property)})" if chosen.qualified_keys else usable(property)

    if not chosen.key:
        return "null"
    cases = "".join(f"WHEN {node}:{quoted(label)} THEN {of_label(label, key)} " for label, key in chosen.keys)
    return f"CASE {cases}ELSE {usable(chosen.key)} END" if cases else usable(chosen.key)


def _find_by_key(chosen: Selection, labels: tuple[str, ...], condition: str) -> str:
    """A branch for each key, so that each can use its index."""
    own = dict(chosen.keys)
    branches: list[tuple[tuple[str, ...], str]] = [((label,), key) for label, key in own.items()]
    if (others := tuple(label for label in labels if label not in own)) or not labels:
        branches.append((others, chosen.key or DEFAULT_KEY))
    return "\nUNION\n".join(
        statement("parts/find_by_key", {"labels": any_of(its), "key": quoted(key), "condition": condition})
        for its, key in branches
    )


def _link_holes(chosen: Selection) -> dict[str, str]:
    types = any_of(chosen.types)
    holes = {
        "types": types,
        "weight": quoted(chosen.weight or DEFAULT_WEIGHT),
        "r_weight": _weight("r", chosen),
        "if_r": filter_on("r", "r", chosen.link_where) if chosen.link_where else "",
        "via": any_of(chosen.via),
    }
    # From a member n to a shared node s. Labels are tested in a CASE, so that the server starts at the bound end.
    hops = ["q", "r"] if chosen.through else ["r"]
    holes["path"] = f"(n)-[q{types}]-(t)-[r{types}]-(s)" if chosen.through else f"(n)-[r{types}]-(s)"
    tests = ["s <> n", f"s{holes['via']}", *([f"t{any_of(chosen.through)}"] if chosen.through else [])]
    holes["if_path"] = "\n".join(filter_on(hop, "r", chosen.link_where) for hop in hops) if chosen.link_where else ""
    holes["path_has_labels"] = " AND ".join(tests)
    weights = [f"coalesce({_weight(hop, chosen)}, 1.0)" if chosen.weighs_shared else "1.0" for hop in hops]
    both = {"first": weights[0], "second": weights[-1]}
    holes["path_weight"] = (
        statement("parts/path_weight", both) if chosen.through and chosen.weighs_shared else weights[0]
    )
    holes["summed"] = "sum" if chosen.weighs_shared else "max"
    return holes


def _weight(link: str, chosen: Selection) -> str:
    def value(weight: str | float | None) -> str:
        if isinstance(weight, str):
            return f"{link}.{quoted(weight)}"
        return "null" if weight is None else repr(float(weight)).replace("+", "")

    cases = "".join(f"WHEN {link}:{quoted(type)} THEN {value(weight)} " for type, weight in chosen.weights)
    return f"CASE {cases}ELSE {value(chosen.weight)} END" if cases else value(chosen.weight)


def _all_inside(chosen: Selection, excluded: tuple[str, ...], pattern: str) -> str:
    """An expression that the count store answers. It is false, to be safe, if those ends span several labels."""

    def count_at(*label: str) -> str:
        return f"COUNT {{ {pattern.format(label=any_of(label), types=any_of(chosen.types))} }}"

    if chosen.is_filtered:
        return "false"
    if chosen.labels:
        return f"{count_at()} IN [{', '.join(map(count_at, chosen.labels))}]"
    return " + ".join(map(count_at, excluded)) + " = 0"
