"""What communities are about: a title, the best-connected members, and traits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.cover import Cover
from graphdb_comm.core.features import Feature
from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.errors import InputError
from graphdb_comm.results.frames import largest_first
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.results.titles import title_parts, told_apart
from graphdb_comm.results.traits import Trait, traits_of

EXAMPLES = 5
_TRAIT_FIELDS = Trait._fields[:4]


def names_in(by: str | Iterable[str] | None) -> list[str] | None:
    names = None if by is None else list(by) if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    if not all(isinstance(name, str) for name in names or ()):
        raise InputError(f"by takes the names of node properties or labels, not {by!r}.")
    return names and list(dict.fromkeys(map(str, names)))


def description(
    source: SourceGraph,
    cover: Cover,
    ids: np.ndarray,
    scores: np.ndarray,
    features: Sequence[Feature],
    known: dict[int, Any],
) -> pd.DataFrame:
    """`known` has the names that known members give, by id."""
    traits, examples = traits_of(cover, features), _best_connected(source, cover, scores)
    parts = [
        title_parts(known.get(id), traits.get(number, []), own)
        for number, (id, own) in enumerate(zip(ids.tolist(), examples, strict=True))
    ]
    listed = (
        [dict(zip(_TRAIT_FIELDS, it, strict=False)) for it in traits.get(number, ())] for number in range(len(ids))
    )
    tenants = source.tenants_of(cover)
    titles = told_apart(parts, ids.tolist(), [None] * len(ids) if tenants is None else tenants.tolist())
    theirs = source.users_titles(ids.tolist())
    titles = [theirs.get(id, title) for id, title in zip(ids.tolist(), titles, strict=True)]
    columns = {"title": titles, "examples": examples, "traits": list(listed)}
    columns |= {} if tenants is None else {"tenant": tenants.tolist()}
    frame = pd.DataFrame({"community": ids, "size": cover.sizes(len(ids))})
    return largest_first(frame.assign(**{name: pd.Series(values, dtype=object) for name, values in columns.items()}))


def in_words(described: pd.DataFrame) -> dict[int, list[str]]:
    """By id, the title and then the traits."""
    rows = zip(*(described[name].tolist() for name in ("community", "title", "traits")), strict=True)
    return {id: [title, *map(trait_text, traits)] for id, title, traits in rows}


def trait_text(trait: dict[str, Any]) -> str:
    value = "" if trait["value"] is None else f" {trait['value']}"
    outside = f"{trait['share_outside']:.0%}" if not 0 < trait["share_outside"] < 0.005 else "under 1%"
    return f"{trait['property']}{value} ({trait['share']:.0%}, elsewhere {outside})"


def _best_connected(source: SourceGraph, cover: Cover, scores: np.ndarray) -> list[list[Any]]:
    """By their link weight in it. Those whose primary community it is come first, or one hub would head many."""
    nodes, sizes = cover.nodes, cover.sizes()
    order = np.lexsort(
        (-scores * source.graph.strength[nodes], cover.primary()[nodes] != cover.communities, cover.communities)
    )
    first = nodes[order[np.arange(len(order)) - offsets_of(sizes)[cover.communities[order]] < EXAMPLES]].tolist()
    captions, names = source.captions() if source.titles_by_caption else None, source.names[first].tolist()
    names = [captions[node] or name for node, name in zip(first, names, strict=True)] if captions else names
    stops = offsets_of(sizes.clip(max=EXAMPLES)).tolist()
    return [names[start:stop] for start, stop in pairwise(stops)]
