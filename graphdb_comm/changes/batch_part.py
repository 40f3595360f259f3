"""A batch's progress, and the part of it that one transaction writes."""

from __future__ import annotations

import hashlib
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.changes.pair_links import Sums
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.errors import InputError
from graphdb_comm.model.model import Model

_LONGEST_ID = 200


@dataclass
class Batch:
    changes: Sequence[Change]
    id: str
    is_named: bool  # by the caller
    digest: str
    done: int = 0  # how many of the changes, from the first, are known to be in
    is_begun: bool = False  # a transaction of it has committed, if only with a part of one change
    may_be_further: bool = False  # a commit has been sent, and its outcome is not known

    def note_committed(self, changes: int) -> None:
        self.done, self.is_begun = self.done + changes, True


class NamedNode(NamedTuple):
    key: Any
    element_id: str | None  # where it was last seen; None for a new one
    is_keyless: bool  # then it cannot be looked for, nor created
    tenant: Any


class BatchPart(NamedTuple):
    """The next changes of a batch, with all that a store needs to know of their nodes."""

    batch: Batch
    changes: Sequence[Change]
    node_of: Mapping[Any, int]  # each name's row in the model; below 0 for a node that stays absent
    nodes: Mapping[int, NamedNode]  # by row
    label: str | None  # of new nodes; None for the store's choice
    type: str | None  # of new relationships
    has_given_tenant: bool = True  # else a node that has passed to another tenant is still the one that is meant
    planned: Sums | None = None  # what the update has taken the pairs to become
    most_removed: int | None = None  # relationships; a removal that has more takes several transactions


def new_batch(changes: Sequence[Change], id: Any, tenant: Any = None) -> Batch:
    if id is not None and not (isinstance(id, str | int | uuid.UUID) and 0 < len(str(id)) <= _LONGEST_ID):
        raise InputError(f"A batch's id is text of 1 to {_LONGEST_ID} characters, not {repr(id)[:40]}.")
    # A file gives 7 as text where Python gives a number, and both are the same batch.
    text = repr([(op, str(source), str(target), weight) for op, source, target, weight, _ in changes])
    if tenant is not None:
        text += str(tenant)
    digest = hashlib.sha256(text.encode()).hexdigest()[:32]
    return Batch(changes, uuid.uuid4().hex[:16] if id is None else str(id), id is not None, digest)


def next_changes(model: Model, batch: Batch, node_of: Mapping[Any, int], most_rows: int) -> Sequence[Change]:
    """Those that fit one transaction, or else just one. A node's removal counts for all its links."""
    changes, degree = batch.changes[batch.done : batch.done + most_rows], model.links.counts(slice(None), was=True)
    rows = [
        max(1, degree[node]) if it.op == "remove_node" and (node := node_of[it.source]) >= 0 else 1 for it in changes
    ]
    return changes[: max(1, int(np.searchsorted(np.cumsum(rows), most_rows, "right")))]


def nodes_of(model: Model, changes: Sequence[Change], node_of: Mapping[Any, int]) -> dict[int, NamedNode]:
    """What the model knows of the nodes that these changes name."""
    rows = np.array(sorted(row for name in named_nodes(changes) if (row := node_of[name]) >= 0), np.int64)
    now, seen = model.nodes.now, model.element_ids(rows).tolist()
    ids = [id if is_seen else None for id, is_seen in zip(seen, (now.address[rows] != -1).tolist(), strict=True)]
    tenants = model.tenants.now.name[now.tenant[rows]].tolist()
    nodes = map(NamedNode, now.name[rows].tolist(), ids, (now.serial[rows] > 0).tolist(), tenants)
    return dict(zip(rows.tolist(), nodes, strict=True))
