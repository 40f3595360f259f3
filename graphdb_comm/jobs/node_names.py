"""From what a caller calls a node to its key, and from keys to captions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from graphdb_comm.core.captions import says_nothing
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import NameIndex, is_plain, spellings
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model
from graphdb_comm.results.frames import with_objects
from graphdb_comm.store.graph.captions import KnownNodes, find_by_caption, read_captions, read_captions_of_known
from graphdb_comm.store.graph.keys import as_stored
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.parts import find_nodes, read_part
from graphdb_comm.store.graph.scope import Scope

_LISTED = 10


def looks_like_a_key(scope: Scope, name: Any) -> bool:
    """Where captions are shown. Looking for a caption reads every node, which a plain key should not cost."""
    if not scope.selection.key:
        return not isinstance(name, str) or name.count(":") == 2
    return not isinstance(name, str) or (says_nothing(name) and not name.isalpha())


def keys_by_caption(scope: Scope, names: Iterable[Any]) -> dict[Any, Any]:
    """For those of these that are one node's caption and no node's key, that node's name."""
    texts = [str(name) for name in names if isinstance(name, str)]
    found = find_by_caption(scope, texts) if texts else {}
    if found and scope.selection.key:
        taken = {name for name, _ in _with_keys(scope, find_nodes(scope, list(found)), list(found))}
        found = {caption: nodes for caption, nodes in found.items() if not taken.intersection(spellings(caption))}
    return {caption: _only(caption, nodes)[0] for caption, nodes in found.items()}


def find_node(scope: Scope, name: Any) -> tuple[Any, Any]:
    """The key and the tenant of the scope's node that has this key, or else this caption."""
    part = read_part(scope, [name], limit=0) if is_plain(name) else None
    if found := _with_keys(scope, part.snapshot.nodes if part else read_nodes(scope), [name]):
        require_one_tenant(name, [tenant for _, tenant in found])
    elif isinstance(name, str) and (captioned := find_by_caption(scope, [str(name)])):
        return _only(name, captioned[name])
    return found[NameIndex(name_array([key for key, _ in found])).require(name)]


def require_one_tenant(name: Any, tenants: Iterable[Any]) -> None:
    """`tenants` are those of the nodes that have the name."""
    if (count := len(set(tenants))) > 1:
        raise InputError(
            f"{count:,} tenants have a node {spellings(name)[0]!r}. Say which with --tenant (tenant= in Python)."
        )


def _with_keys(scope: Scope, nodes: Nodes, names: list[Any]) -> list[tuple[Any, Any]]:
    """The key and the tenant of those that have one of the names and are in the scope's tenant."""
    keys = [spelling for name in names for spelling in spellings(name)]
    wanted = {key for key in keys if isinstance(key, Hashable)}
    pairs = zip(nodes.names.tolist(), nodes.tenants.tolist(), strict=True)
    return [(key, tenant) for key, tenant in pairs if key in wanted and (not scope.tenants or tenant in scope.tenants)]


def _only(caption: str, nodes: list[tuple[Any, Any]]) -> tuple[Any, Any]:
    require_one_tenant(caption, [tenant for _, tenant in nodes])
    if len(nodes) > 1:
        listing = ", ".join(repr(key) for key, _ in nodes[:_LISTED]) + (", ..." if len(nodes) > _LISTED else "")
        raise InputError(f"{len(nodes):,} nodes are called {caption!r}: {listing}. Give one of these in its place.")
    return nodes[0]


def as_keys(scope: Scope, names: Iterable[Any], key_kind: str) -> dict[Any, Any]:
    """For each name, the key that it stands for. A name in words may be a caption, where keys are numbers or codes."""
    stored = {name: as_stored(name, key_kind) for name in names}
    words = [name for name in stored.values() if scope.captions and not looks_like_a_key(scope, name)]
    key_of = keys_by_caption(scope, words)
    return {name: key_of.get(key, key) for name, key in stored.items()}


def with_captions(frame: pd.DataFrame, scope: Scope, element_ids: ElementIds) -> pd.DataFrame:
    """With the column `caption`, where the analysis shows any. `element_ids` have just been read for its rows."""
    if not scope.captions:
        return frame
    return with_objects(frame, "caption", read_captions(scope, element_ids))


def captions_of_rows(scope: Scope, model: Model, rows: np.ndarray, *, are_published: bool = True) -> list[str | None]:
    """Of the model's nodes that are still what it knows them as. A row may be -1."""
    return read_captions_of_known(scope, known_nodes(model, rows, are_published=are_published))


def known_nodes(model: Model, rows: np.ndarray, *, are_published: bool = True) -> KnownNodes:
    now = model.nodes.now
    names = np.where(rows >= 0, now.name[rows], np.array(None))
    is_placed = (model.memberships.counts(rows) > 0) & are_published  # only then a keyless node has its serial
    tenants = model.tenants.now.name[now.tenant[rows]]
    return KnownNodes(model.element_ids(rows), names, now.serial[rows], is_placed, tenants)
