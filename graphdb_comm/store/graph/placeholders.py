"""What fills the placeholders of the statements: quoted names, and expressions built from them."""

from __future__ import annotations

from functools import lru_cache
from typing import Literal

from graphdb_comm.store.graph.filters import filter_on
from graphdb_comm.store.graph.selection import BOOKKEEPING_LABELS, DEFAULT_KEY, DEFAULT_WEIGHT, Selection, properties_of
from graphdb_comm.store.session.statements import as_text, quoted, statement

OnNodes = Literal["properties", "links", "nothing"]  # what on the user's nodes tells their communities

# What the node `i` of the parameter `p` is to hold.
_VALUES = {
    "primary": "p.primary[i]",
    "all": "p.communities[p.firsts[i]..p.firsts[i + 1]]",
    "scores": "p.scores[p.firsts[i]..p.firsts[i + 1]]",
    "levels": "p.lines[p.line_of[i]]",
}


def any_of(names: tuple[str, ...]) -> str:
    return ":" + "|".join(map(quoted, names)) if names else ""


def on_nodes_of(published: frozenset[str]) -> OnNodes:
    return "properties" if "primary" in published else "links" if "links" in published else "nothing"


@lru_cache(32)
def placeholders_for(name: str, chosen: Selection, known: str | None, published: frozenset[str]) -> dict[str, str]:
    filled = {part: quoted(property) for part, property in properties_of(name).items()}
    lists = [part for part in ("all", "scores", "levels") if part in published]
    on_nodes = on_nodes_of(published)
    filled["n_own"] = ", ".join(f"n.{filled[part]}" for part in ("primary", *lists))
    pairs = [f"n.{filled[part]} = {_VALUES[part]}" for part in ("primary", *lists)]
    filled["set_own"], filled["n_holds_own"] = ", ".join(pairs), " AND ".join(pairs)
    filled["n_primary"], filled["n_serial"] = f"n.{filled['primary']}", f"n.{filled['serial']}"
    filled["has_serials"] = "false" if on_nodes == "nothing" else "true"
    if on_nodes != "properties":
        filled |= _without_properties(name, has_links=on_nodes == "links")
    filled["lock_n"] = statement("parts/lock_node")
    filled["n_known"] = f"[n.{quoted(known, 'property')}]" if known else "null"
    filled["n_tenant"] = (
        f"[{', '.join(f'n.{quoted(it)}' for it in chosen.partition_by)}]" if chosen.partition_by else "null"
    )
    filled["n_vector"] = f"n.{quoted(chosen.embedding)}" if chosen.embedding else "null"
    filled["labels"], filled["key"] = any_of(chosen.labels), quoted(chosen.key or DEFAULT_KEY)
    filled["n_is_not_own"] = f"NOT n{any_of(BOOKKEEPING_LABELS)}"
    excluded = (*BOOKKEEPING_LABELS, *chosen.other_labels)
    for node in "nm":
        filled |= _for_node(node, chosen, excluded)
    filled |= _for_links(chosen)
    filled["find_by_key"] = _find_by_key(chosen, filled["n_has_labels"])
    for placeholder, part in (
        ("n_captions", "parts/captions"),
        ("n_caption", "parts/joined_captions" if len(chosen.caption) > 1 else "parts/first_caption"),
        ("n_has_lists", "parts/has_lists"),
        ("n_looks_ours", "parts/has_id_and_lists" if lists else "parts/has_id"),
        ("n_is_same", "parts/is_same_node"),
        ("n_is_writable", "parts/is_writable"),
        ("node_columns", "parts/node_columns"),
        ("return_links", "parts/return_links"),
    ):
        filled.setdefault(placeholder, statement(part, filled))
    return filled


def _without_properties(name: str, *, has_links: bool) -> dict[str, str]:
    """The statements that write nodes then only check that these are the ones meant, for their links to follow."""
    primary, serial = (
        statement("parts/on_primary_link", {"analysis": as_text(name), "value": value}) if has_links else "null"
        for value in ("primary_summary.id", "primary_link.serial")
    )
    never_set = "n.graphdb_comm_lock"
    return {
        "n_primary": primary,
        "n_serial": serial,
        "n_looks_ours": f"{primary} IS NOT NULL",
        "n_own": never_set,
        "set_own": f"{never_set} = null",
        "n_holds_own": "true",
        "n_is_writable": "true",
    }


def _for_node(node: str, chosen: Selection, excluded: tuple[str, ...]) -> dict[str, str]:
    """`is_users` is what `has_labels` adds to a pattern that has the labels already."""
    is_not_own = "true" if chosen.labels else f"NOT {node}{any_of(excluded)}"
    has_labels = node + any_of(chosen.labels) if chosen.labels else is_not_own
    key = _key(node, chosen)
    filled = {
        "key": key,
        "plain_key": f"{node}.{quoted(chosen.key)}" if chosen.key and not chosen.keys else "null",  # quicker to compare
        "name": f"coalesce({key}, elementId({node}))",
        "has_labels": has_labels,
        "is_users": is_not_own,
    }
    matching = filter_on(node, "n", chosen.where) if chosen.where else ""
    return {f"{node}_{part}": text for part, text in filled.items()} | {f"if_{node}": matching}


def _key(node: str, chosen: Selection) -> str:
    def usable(property: str) -> str:
        return statement("parts/usable_key", {"key": f"{node}.{quoted(property)}"})

    def of_label(label: str, property: str) -> str:
        prefix = as_text(f"{label}:")
        return f"{prefix} + toStringOrNull({node}.{quoted(property)})" if chosen.qualified_keys else usable(property)

    if not chosen.key:
        return "null"
    cases = "".join(f"WHEN {node}:{quoted(label)} THEN {of_label(label, key)} " for label, key in chosen.keys)
    return f"CASE {cases}ELSE {usable(chosen.key)} END" if cases else usable(chosen.key)


def _find_by_key(chosen: Selection, condition: str) -> str:
    """A branch for each key, so that each can use its index."""
    own, labels = dict(chosen.keys), chosen.labels
    branches: list[tuple[tuple[str, ...], str]] = [((label,), key) for label, key in own.items()]
    if (others := tuple(label for label in labels if label not in own)) or not labels:
        branches.append((others, chosen.key or DEFAULT_KEY))
    return "\nUNION\n".join(
        statement("parts/find_by_key", {"labels": any_of(its), "key": quoted(key), "condition": condition})
        for its, key in branches
    )


def _for_links(chosen: Selection) -> dict[str, str]:
    types = any_of(chosen.types)
    filled = {
        "types": types,
        "weight": quoted(chosen.weight or DEFAULT_WEIGHT),
        "r_weight": _weight("r", chosen),
        "if_r": filter_on("r", "r", chosen.link_where) if chosen.link_where else "",
        "via": any_of(chosen.via),
        "if_shared": "",
    }
    # From a member n to a shared node s. Labels are tested in a CASE, so that the server starts at the bound end.
    hops, passed = [f"r{at}" for at in range(len(chosen.between) + 1)], [f"t{at}" for at in range(len(chosen.between))]
    filled["path"] = "(n)" + "".join(f"-[{hop}{types}]-({end})" for hop, end in zip(hops, [*passed, "s"], strict=True))
    tests = [node + any_of(labels) for node, labels in zip(passed, chosen.between, strict=True)]
    filled["if_path"] = "\n".join(filter_on(hop, "r", chosen.link_where) for hop in hops) if chosen.link_where else ""
    filled["path_has_labels"] = " AND ".join(
        f"CASE WHEN {test} THEN true END" for test in (*tests, f"s <> n AND s{filled['via']}")
    )
    filled["path_ids"] = " + ".join(f"elementId({hop})" for hop in hops)
    weights = [f"coalesce({_weight(hop, chosen)}, 1.0)" for hop in hops] if chosen.weighs_shared else ["1.0"]
    filled["path_weight"] = (
        statement("parts/path_weight", {"weights": ", ".join(weights)}) if weights[1:] else weights[0]
    )
    return filled


def _weight(link: str, chosen: Selection) -> str:
    def value(weight: str | float | None) -> str:
        if isinstance(weight, str):
            return f"{link}.{quoted(weight)}"
        return "null" if weight is None else repr(float(weight)).replace("+", "")

    cases = "".join(f"WHEN {link}:{quoted(type)} THEN {value(weight)} " for type, weight in chosen.weights)
    return f"CASE {cases}ELSE {value(chosen.weight)} END" if cases else value(chosen.weight)
