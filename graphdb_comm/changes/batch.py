"""A batch of changes, as `apply` takes it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.changes.pair_links import OTHER_TYPE, Pair, PairLinks, PairSum, Relationship, Sums, pair_of, play
from graphdb_comm.core.changes import Change, named_nodes, needed_nodes
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.names import Typed, key_kind, spellings
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges


def find_named(model: Model, names: Sequence[Any], tenant_of: Mapping[Any, Any] | None = None) -> dict[Any, int]:
    """The nodes of those names that the model has, in either of their spellings, and each in its tenant if given."""
    found: dict[Any, int] = {}
    for spelling in (0, -1):
        if names := [name for name in names if name not in found]:
            tenants = (
                model.tenant_rows(np.fromiter(map(tenant_of.get, names), object), adding=False) if tenant_of else None
            )
            nodes = model.by_name.find(name_array([spellings(name)[spelling] for name in names]), tenants)
            found |= {name: node for name, node in zip(names, nodes.tolist(), strict=True) if node >= 0}
    return found


def with_new_nodes(
    model: Model, changes: Sequence[Change], found: Mapping[Any, int], tenant_of: Mapping[Any, Any] | None = None
) -> dict[Any, int]:
    """Each name's node. The model gains those that the batch creates. One that stays absent has a negative number."""
    unknown, kind = [name for name in named_nodes(changes) if name not in found], model.totals.key_kind
    if not unknown:
        return dict(found)
    key_of = dict(zip(unknown, _keys_for(unknown, kind), strict=True))
    needed = [name for name in needed_nodes(changes) if name in key_of]
    for name in needed if kind in ("date", "uuid", "other") else ():
        if isinstance(name, Typed):
            fix = "Write a date as 2024-12-31." if kind == "date" else "Give such keys to apply() in Python."
            raise InputError(f"The graph has no node {name!r}, and its keys are neither text nor integers. {fix}")
    keys = list(dict.fromkeys(map(key_of.get, needed)))
    model.set_names(nodes := model.add_nodes(len(keys)), name_array(keys))
    if tenant_of:
        by_key = {key_of[name]: tenant_of[name] for name in needed}
        model.nodes.set(nodes, tenant=model.tenant_rows(np.fromiter(by_key.values(), object)))
    if len(keys) == model.nodes.count:
        model.totals = model.totals._replace(key_kind=key_kind(name_array(keys)))
    numbers = dict(zip(keys, nodes.tolist(), strict=True))
    return {**found, **{name: numbers.setdefault(key, -1 - len(numbers)) for name, key in key_of.items()}}


def _keys_for(names: list[Any], kind: str) -> list[Any]:
    """New keys take the type that the graph's keys have."""
    options = [spellings(name) for name in names]
    if not kind:
        from_files = all(isinstance(name, Typed) for name in names)
        kind = "integer" if from_files and all(len(option) == 2 for option in options) else ""
    wanted_type = {"integer": int, "text": str}.get(kind)
    return [next((key for key in option if type(key) is wanted_type), option[0]) for option in options]


def named_pairs(changes: Sequence[Change], node_of: Mapping[Any, int]) -> list[Pair]:
    pairs = (pair_of(node_of[it.source], node_of[it.target]) for it in changes if it.target is not None)
    return sorted({pair for pair in pairs if 0 <= pair[0] != pair[1]})


def played_on_model(model: Model, changes: Sequence[Change], node_of: Mapping[Any, int], weighing: Weighing) -> Sums:
    """What the batch makes of its pairs, if the graph is as the model has it."""
    named = named_pairs(changes, node_of)
    ends = np.array(named, np.int64).reshape(-1, 2).T
    totals = (model.links.weights(*ends) - model.negative.weights(*ends)).tolist()
    counts = (model.parallels.weights(*ends) + 1).astype(int).tolist()
    pairs = {
        pair: PairLinks(weighing, _split(total, count) if weighing.weighted else [1] * count)
        for pair, total, count in zip(named, totals, counts, strict=True)
        if total
    }
    play(changes, node_of, pairs, weighing)
    return sums_of(pairs)


class OwnType(NamedTuple):
    """Where each type has a weight of its own, a batch is about one type. Only a delete touches the others."""

    name: str
    weighing: Weighing
    factor: float  # the weight of each, where that is a number and no property; else 1


def played_on_graph(
    changes: Sequence[Change],
    node_of: Mapping[Any, int],
    stored: Mapping[Pair, Sequence[Relationship]],
    weighing: Weighing,
    own: OwnType | None,
) -> tuple[Sums, bool]:
    """What the batch makes of its pairs, which have these relationships, and whether it creates any."""
    own_weighing = own.weighing if own else weighing
    pairs = {pair: PairLinks(own_weighing, weights_of(its, own)) for pair, its in stored.items()}
    play(changes, node_of, pairs, own_weighing)
    sums = sums_of(pairs)
    if own:
        for pair, (total, count) in sums.items():
            others = [it.weight for it in stored.get(pair, ()) if it.type != own.name and not pairs[pair].deleted]
            beside = PairLinks(weighing, others).sum
            sums[pair] = PairSum(total * own.factor + beside.total, (count if own.factor else 0) + beside.relationships)
    return sums, any(links.added for links in pairs.values())


def weights_of(relationships: Sequence[Relationship], own: OwnType | None) -> list[Any]:
    """As `PairLinks` takes them."""
    if not own:
        return [it.weight for it in relationships]
    return [OTHER_TYPE if it.type != own.name else it.weight if own.weighing.weighted else None for it in relationships]


def sums_of(pairs: Mapping[Pair, PairLinks]) -> Sums:
    """Of those whose nodes the model has."""
    return {pair: links.sum for pair, links in pairs.items() if pair[0] >= 0}


def _split(total: float, count: int) -> list[float]:
    """Weights that add up to the total with no rounding, which the model would keep: all but one are a power of two."""
    share = math.copysign(2.0 ** (math.frexp(total / count)[1] - 1), total)
    return [share] * (count - 1) + [total - share * (count - 1)]


def link_changes(
    model: Model, changes: Sequence[Change], node_of: Mapping[Any, int], sums: Sums, weighing: Weighing
) -> LinkChanges:
    """What the model is to take from a batch that has left its pairs with these sums."""
    rows = [(*pair, *its) for pair, its in sums.items()]
    sources, targets, totals, counts = np.array(rows, np.float64).reshape(-1, 4).T
    ends = sources.astype(np.int64), targets.astype(np.int64)
    parallels = NO_LINKS if weighing.judges_sums else Links(*ends, np.maximum(counts - 1, 0))
    links = Links(*ends, weighing.of_sums(totals))
    played = LinkChanges.signed(links, parallels) if weighing.negative == "repel" else LinkChanges(links, parallels)
    removed = [node_of[it.source] for it in changes if it.op == "remove_node" and node_of[it.source] >= 0]
    return LinkChanges.joined([removing(model, np.array(removed)), played]) if removed else played


def removing(model: Model, nodes: np.ndarray) -> LinkChanges:
    """The changes that leave these nodes with no link."""
    return LinkChanges(*(part.removing(nodes) for part in (model.links, model.parallels, model.negative)))
