"""Finding the shared nodes that a caller names: by a key, by a caption, or by a map of properties."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from graphdb_comm.core.names import spellings
from graphdb_comm.store.graph.captions import most_telling
from graphdb_comm.store.graph.decoding import hashable
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.placeholders import any_of
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.statements import quoted, statement

_MEMBERS_READ = 50
Naming = Callable[[str], Mapping[str, set[type]]]  # from a label to what `naming_properties` gives


class SharedName(NamedTuple):
    label: str
    value: Any  # or a map of properties

    def __str__(self) -> str:
        return f"{self.label} {self.value!r}"


class FoundShared(NamedTuple):
    place: int  # among the names
    element_id: str
    members: set[Any] | None  # their names; None if they are many


def naming_properties(scope: Scope, label: str, indexed: set[str]) -> dict[str, set[type]]:
    """With their types: the key, and of those that tell a sample of the nodes apart, the caption and the `indexed`."""
    sample = scope.connection.read(statement("read/shared_sample", {"one_label": any_of((label,))}))["nodes"]
    values = defaultdict(set)
    for name, value in (pair for pairs in sample for pair in pairs):
        values[name].add(value)
    most = max(map(len, values.values()), default=0)
    apart = {name for name, own in values.items() if 2 * len(own) > most}
    captions = {most_telling(scope, {name: it for name, it in pairs if name in apart}) for pairs in sample}
    naming = {scope.selection.key_of(label), *captions, *apart & indexed}
    return {name: set(map(type, own)) for name, own in values.items() if name in naming}


def find_shared(scope: Scope, names: Sequence[SharedName], naming: Naming) -> list[FoundShared]:
    """A name may stand for several nodes, or for none."""
    asked: dict[tuple[str, tuple[str, ...]], list[dict[str, Any]]] = defaultdict(list)
    for place, (label, value) in enumerate(names):
        if isinstance(value, Mapping):
            values = [spellings(as_stored(value[name], "")) for name in sorted(value)]
            asked[label, tuple(sorted(value))].append({"place": place, "values": values})
            continue
        for property, types in naming(label).items():
            if {type(it) for it in spellings(value)} & types:
                asked[label, (property,)].append({"place": place, "values": [spellings(value)]})
    if not asked:
        return []
    branches = "\nUNION\n".join(_branch(at, *shape) for at, shape in enumerate(sorted(asked)))
    text, parameters = scope.statement("read/shared_by_name", branches=branches), [asked[it] for it in sorted(asked)]
    return [
        FoundShared(place, id, set(map(hashable, members)) if len(members) < _MEMBERS_READ else None)
        for place, id, members in scope.connection.read(text, names=parameters, limit=_MEMBERS_READ)["shared"]
    ]


def _branch(at: int, label: str, properties: tuple[str, ...]) -> str:
    """One for each label and property, so that each can use its index."""
    condition = " AND ".join(f"s.{quoted(it, 'property')} IN name.values[{n}]" for n, it in enumerate(properties))
    return statement("parts/shared_by_name", {"at": str(at), "one_label": any_of((label,)), "has_name": condition})
