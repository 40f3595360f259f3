"""Under `via`: from what the members share to the links that change, without projecting the others again."""

from __future__ import annotations

import zlib

import numpy as np

from graphdb_comm.algorithms.projection import Projection
from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.ordering import distinct, stable_order
from graphdb_comm.core.snapshot import DRIFT, Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.ragged import Lists

_TIE = 1e-6  # relative; `top_k` compares weights in single precision


def follow_shares(model: Model, projection: Projection, number: np.ndarray) -> np.ndarray:
    """Store what each member shares, and return the model's nodes for which that has changed.

    A link's weight depends on its two ends' lists alone. A shared node goes by its element id: where those have all
    changed, every member counts as changed, which is slower and still right.
    """
    members, shared, weights, ids = projection.incidence
    codes = ids.values if ids.prefix else np.array([zlib.crc32(id.encode()) for id in ids.tolist()], np.int64)
    rows, targets = number[members], codes[shared] & (2**31 - 1)
    order = stable_order(rows.astype(np.int64) << 31 | targets)
    values = weights * np.sqrt(projection.worth[shared])
    lists = Lists(np.bincount(rows, minlength=model.nodes.count), targets[order].astype(np.int32), values[order])
    changed = np.flatnonzero(lists.differ(model.shares.whole(), DRIFT))
    model.shares.replace(changed, lists.take(changed))
    return changed


def changed_links(
    model: Model, projection: Projection, number: np.ndarray, changed: np.ndarray, weighted: bool
) -> Links:
    """The changes that follow, given the model's nodes whose lists or names have changed."""
    position = np.full(model.nodes.count, -1)
    position[number[number >= 0]] = np.flatnonzero(number >= 0)

    def links_from(nodes: np.ndarray, top_k: int | None) -> Links:
        return projection.links_from(position[nodes][position[nodes] >= 0], top_k).numbered(number)

    def may_be_among_strongest(nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A node's old strongest links are the heaviest that the model has at it."""
        flags = np.ones(len(nodes), np.bool_)
        if weighted:
            _rule_out(*model.links.heap(), model.links.values, nodes, weights * (1 + _TIE), top_k or 0, flags)
        return flags

    top_k, redone = projection.top_k, changed
    new, gone = links_from(changed, None), model.links.removing(changed)
    if top_k:
        # Those that had a changed member among their strongest, or may have one now, choose again.
        rivals = new.targets[may_be_among_strongest(new.targets, new.weights)]
        redone = distinct(np.concatenate([changed, gone.targets, rivals]))
        new, old = links_from(redone, top_k), model.links.at(redone)
        # A link that its near end had not chosen was its far end's choice, and stays. For the others, ask the far end.
        is_redone = np.isin(old.targets, redone)
        old = old.take(is_redone | may_be_among_strongest(old.sources, old.weights))
        is_open = ~np.isin(old.sources * len(position) + old.targets, new.sources * len(position) + new.targets)
        asked = np.setdiff1d(old.targets[is_open], redone)
        new, gone = Links.joined([new, links_from(asked, top_k)]), old._replace(weights=np.zeros(len(old.weights)))
    return Links.joined([gone, new if weighted else new._replace(weights=np.ones(len(new.weights)))])


@kernel
def _rule_out(
    starts: np.ndarray,
    counts: np.ndarray,
    _targets: np.ndarray,
    values: np.ndarray,
    nodes: np.ndarray,
    weights: np.ndarray,
    top_k: int,
    flags: np.ndarray,
) -> None:
    """Clear the flag where the node has `top_k` heavier links."""
    for row in range(len(nodes)):
        heavier, at = 0, starts[nodes[row]]
        while heavier < top_k and at < starts[nodes[row]] + counts[nodes[row]]:
            heavier += values[at] > weights[row]
            at += 1
        flags[row] = heavier < top_k
