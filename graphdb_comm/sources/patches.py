"""From a source's patch to changes of the pairs that the model holds."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.graph import build_graph, negative_graph
from graphdb_comm.core.kernels import sum_by
from graphdb_comm.core.snapshot import NO_LINKS, Links
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.model.model import SOURCE_PAIRS, Model
from graphdb_comm.model.pairs import LinkChanges, PairWeights, links_of, parallels_in
from graphdb_comm.model.ragged import Lists
from graphdb_comm.sources.source import Patch


def link_changes(model: Model, patch: Patch) -> LinkChanges:
    """For the engine. Where a pair has several rows, the model also learns how many."""
    rows, count = patch.rows, model.nodes.count
    if patch.cleared is None:  # comparing two sorted graphs takes a fraction of the time of sorting the changes
        graph = build_graph(count, *rows[:2], rows.weights if patch.weighted else None)
        parallels, negative = parallels_in(graph, rows), negative_graph(count, *rows)
        return LinkChanges(
            model.links.differences(graph), model.parallels.differences(parallels), model.negative.differences(negative)
        )
    links, place = Weighing(patch.weighted, "repel").by_pair(rows)
    parallels = np.maximum(sum_by(place, rows.weights > 0, len(links.weights)) - 1, 0)
    cleared = LinkChanges(*(part.removing(patch.cleared) for part in (model.links, model.parallels, model.negative)))
    return LinkChanges.joined([cleared, LinkChanges.signed(links, links._replace(weights=parallels))])


def remember(pairs: PairWeights, patch: Patch) -> None:
    """Bring a source's own pairs up to date."""
    old = links_of(pairs.whole()) if patch.cleared is None else pairs.at(patch.cleared)
    new = Weighing(patch.weighted, "repel").by_pair(patch.rows)[0]
    pairs.change(pairs.diff(Links.joined([old._replace(weights=np.zeros(len(old.weights))), new])))


def forget_sources(model: Model) -> None:
    """For a run on another selection."""
    for name in SOURCE_PAIRS:
        remember(getattr(model, name), Patch(NO_LINKS, None))
    members = np.flatnonzero(model.shares.counts(slice(model.nodes.count)))
    model.set_shares(members, Lists(np.zeros(len(members), np.int64), *NO_LINKS[1:]))
    model.nodes.set(np.flatnonzero(model.nodes.now.vector), vector=0.0, digest=0, width=0)
