"""Under `via`: from what the members share to the links that change, without projecting the others again."""

from __future__ import annotations

import zlib
from typing import Protocol

import numpy as np

from graphdb_comm.algorithms.projection import Projection
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.ordering import distinct, stable_order
from graphdb_comm.core.snapshot import DRIFT, Incidence, Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import PairWeights
from graphdb_comm.model.ragged import Lists

_TIE = 1e-6  # relative; `top_k` compares weights in single precision
_NODES_AT_ONCE = 50  # each may have a link to every other
_MOST_FOLLOWED = 0.05  # of the nodes


class Similarity(Protocol):
    """Links that follow from what each two nodes have."""

    @property
    def top_k(self) -> int | None: ...

    def links_from(self, nodes: np.ndarray, top_k: int | None) -> Links: ...


def follow_shares(model: Model, projection: Projection, crowded: Incidence | None, number: np.ndarray) -> np.ndarray:
    """Store what each member shares, and return the model's nodes for which that has changed.

    A link's weight depends on its two ends' lists alone. A shared node goes by its element id: where those have all
    changed, every member counts as changed, which is slower and still right. One that is `crowded` stands there with 0.
    """
    members, shared, weights, ids = projection.incidence
    values = weights * np.sqrt(projection.worth[shared])
    if crowded:
        members, shared = np.append(members, crowded.members), np.append(shared, crowded.shared)
        values = np.pad(values, (0, len(crowded.members)))
    rows, targets = number[members], _codes(ids)[shared]
    order = stable_order(rows.astype(np.int64) << 31 | targets)
    lists = Lists(np.bincount(rows, minlength=model.nodes.count), targets[order].astype(np.int32), values[order])
    changed = np.flatnonzero(lists.differ(model.shares.whole(), DRIFT))
    model.shares.replace(changed, lists.take(changed))
    return changed


def newly_crowded(model: Model, crowded: Incidence, number: np.ndarray) -> np.ndarray:
    """The shared nodes that none of their members had as crowded when the model was kept."""
    rows, members = number[crowded.members], distinct(number[crowded.members])
    held = model.shares.of(members, was=True)
    known = (members[held.owners] << 31 | held.targets)[held.values == 0]
    was_crowded = np.isin(rows.astype(np.int64) << 31 | _codes(crowded.shared_ids)[crowded.shared], known)
    return np.setdiff1d(crowded.shared, crowded.shared[was_crowded])


def _codes(ids: ElementIds) -> np.ndarray:
    return (ids.values if ids.prefix else np.array([zlib.crc32(id.encode()) for id in ids.tolist()], np.int64)) & (
        2**31 - 1
    )


def changed_links(
    pairs: PairWeights, source: Similarity, number: np.ndarray, changed: np.ndarray, weighted: bool
) -> Links:
    """The changes to the `pairs` that the source gave before, given the model's nodes that have changed in it."""
    position = np.full(pairs.index.count, -1)
    position[number[number >= 0]] = np.flatnonzero(number >= 0)

    def links_from(nodes: np.ndarray, top_k: int | None) -> Links:
        return source.links_from(position[nodes][position[nodes] >= 0], top_k).numbered(number)

    def may_be_among_strongest(nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A node's old strongest links are the heaviest that the model has at it."""
        flags = np.ones(len(nodes), np.bool_)
        if weighted:
            _rule_out(*pairs.heap(), pairs.values, nodes, weights * (1 + _TIE), top_k or 0, flags)
        return flags

    top_k, gone = source.top_k, pairs.removing(changed)
    if top_k:
        # Those that had a changed member among their strongest, or may have one now, choose again.
        near = (links_from(changed[at : at + _NODES_AT_ONCE], None) for at in range(0, len(changed), _NODES_AT_ONCE))
        rivals = [it.targets[may_be_among_strongest(it.targets, it.weights)] for it in near]
        redone = distinct(np.concatenate([changed, gone.targets, *rivals]))
        new, old = links_from(redone, top_k), pairs.at(redone)
        # A link that its near end had not chosen was its far end's choice, and stays. For the others, ask the far end.
        is_redone = np.isin(old.targets, redone)
        old = old.take(is_redone | may_be_among_strongest(old.sources, old.weights))
        is_open = ~np.isin(old.sources * len(position) + old.targets, new.sources * len(position) + new.targets)
        asked = np.setdiff1d(old.targets[is_open], redone)
        new, gone = Links.joined([new, links_from(asked, top_k)]), old._replace(weights=np.zeros(len(old.weights)))
    else:
        new = links_from(changed, None)
    return Links.joined([gone, new if weighted else new._replace(weights=np.ones(len(new.weights)))])


def are_few(changed: int, count: int) -> bool:
    """Where more have changed, comparing all the nodes costs no more."""
    return changed <= max(_MOST_FOLLOWED * count, 100)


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
