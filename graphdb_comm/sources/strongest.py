"""Under `top_k`: which links change when some nodes do, without letting all the others choose again."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphdb_comm.core.kernels import kernel
from graphdb_comm.core.ordering import distinct
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.pairs import PairWeights

_TIE = 1e-6  # relative; `top_k` compares weights in single precision
_NODES_AT_ONCE = 50  # each may have a link to every other
_MOST_FOLLOWED = 0.05  # of the nodes

# From some of the model's nodes and a count, the strongest links of each. With no count, all of them.
LinksFrom = Callable[[np.ndarray, int | None], Links]


def are_few(changed: int, count: int) -> bool:
    """Where more have changed, comparing all the nodes costs no more."""
    return changed <= max(_MOST_FOLLOWED * count, 100)


def chosen_again(pairs: PairWeights, links_from: LinksFrom, top_k: int, changed: np.ndarray) -> Links:
    """The pairs that may differ from the old `pairs`, each once and with its new weight or 0."""

    def may_be_among_strongest(nodes: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A node's old strongest links are the heaviest that it has among the pairs."""
        flags = np.ones(len(nodes), np.bool_)
        _rule_out(*pairs.heap(), pairs.values, nodes.astype(np.int64), weights * (1 + _TIE), top_k, flags)
        return flags

    # Those that had a changed node among their strongest, or may have one now, choose again.
    near = (links_from(changed[at : at + _NODES_AT_ONCE], None) for at in range(0, len(changed), _NODES_AT_ONCE))
    rivals = [it.targets[may_be_among_strongest(it.targets, it.weights)] for it in near]
    redone = distinct(np.concatenate([changed, pairs.at(changed).targets, *rivals])).astype(np.int64)
    new, old = links_from(redone, top_k), pairs.at(redone)
    # A link that its near end had not chosen was its far end's choice, and stays. For the others, ask the far end.
    old = old.take(np.isin(old.targets, redone) | may_be_among_strongest(old.sources, old.weights))
    is_open = ~np.isin(old.sources << 32 | old.targets, new.sources.astype(np.int64) << 32 | new.targets)
    kept = links_from(np.setdiff1d(old.targets[is_open], redone), top_k)
    return Links.joined([new, kept, old._replace(weights=np.zeros(len(old.weights)))]).once()


def chosen_for_newcomer(pairs: PairWeights, nodes: np.ndarray, weights: np.ndarray, top_k: int) -> np.ndarray:
    """Flags those of a new node's links that either end would choose.

    The newcomer gives a tie to the earlier of the nodes. It has no key, so it loses every tie at the other end.
    """
    flags, single = np.ones(len(nodes), np.bool_), weights.astype(np.float32)
    _rule_out(*pairs.heap(), pairs.values, nodes.astype(np.int64), weights * (1 - _TIE), top_k, flags)
    best = (
        np.flatnonzero(single >= np.partition(single, -top_k)[-top_k]) if len(nodes) > top_k else np.arange(len(nodes))
    )
    flags[best[np.argsort(-single[best], kind="stable")[:top_k]]] = True
    return flags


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
