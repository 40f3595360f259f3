"""From what a caller calls a node to its key, and from keys to captions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pandas as pd

from graphdb_comm.core.captions import says_nothing
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.names import spellings
from graphdb_comm.errors import InputError
from graphdb_comm.results.frames import with_objects
from graphdb_comm.store.graph.captions import find_by_caption, read_captions
from graphdb_comm.store.graph.keys import as_stored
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
        page = {"keys": scope.selection.key_values(found)}
        taken = scope.connection.read(scope.statement("read/nodes_by_key"), page=page)["names"]
        found = {caption: keys for caption, keys in found.items() if not set(spellings(caption)) & set(taken)}
    for caption, keys in found.items():
        if len(keys) > 1:
            listing = ", ".join(map(repr, keys[:_LISTED])) + (", ..." if len(keys) > _LISTED else "")
            raise InputError(f"{len(keys):,} nodes are called {caption!r}: {listing}. Give one of these in its place.")
    return {caption: keys[0] for caption, keys in found.items()}


def as_keys(scope: Scope, names: Iterable[Any], key_kind: str) -> dict[Any, Any]:
    """For each name, the key that it stands for. A name in words may be a caption, where keys are numbers or codes."""
    stored = {name: as_stored(name, key_kind) for name in names}
    words = [name for name in stored.values() if scope.captions and not looks_like_a_key(scope, name)]
    key_of = keys_by_caption(scope, words)
    return {name: key_of.get(key, key) for name, key in stored.items()}


def with_captions(frame: pd.DataFrame, scope: Scope, element_ids: ElementIds) -> pd.DataFrame:
    """With the column `caption`, where the analysis shows any. `element_ids` are those of the column `node`."""
    if not scope.captions:
        return frame
    captions = read_captions(scope, element_ids, frame["node"].to_numpy())
    return with_objects(frame, "caption", captions)
