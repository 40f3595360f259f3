"""Reading the user's properties of some summaries."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from graphdb_comm.store.graph.scope import Scope


def read_summary_properties(
    scope: Scope, ids: Sequence[int], level: int, properties: Sequence[str]
) -> tuple[dict[int, list[Any]], str | None]:
    """The values by id, and the token of the model that is stored by now."""
    text = scope.for_both_parts("stored/summary_properties")[level > 0]
    head, rows = scope.connection.read(text, name=scope.name, page={"ids": ids, "properties": properties})
    return {id: [value for (value,) in values] for id, *values in rows}, head and json.loads(head)["token"]
