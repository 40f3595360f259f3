"""Following what some members share gives the links of a fresh projection."""

import numpy as np
import pytest

from graphdb_comm.algorithms.projection import SIMILARITIES, Projection, incidence_of
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import NO_LINKS, Links, Snapshot
from graphdb_comm.model.model import Model
from graphdb_comm.sources.patches import link_changes
from graphdb_comm.sources.shared import SharedNodes
from graphdb_comm.sources.source import Reading
from graphdb_comm.store.graph.selection import SharedKind
from tests.model.recount import contents

MEMBERS, SHARED = 150, 90


class Describing:
    def describe(self, element_ids):
        return element_ids


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("top_k", [None, 1, 3])
@pytest.mark.parametrize("similarity", SIMILARITIES)
def test_random_changes(similarity, top_k, weighted):
    rng, model, kinds = np.random.default_rng(1), Model(), np.arange(SHARED) % 2
    source = SharedNodes([SharedKind(("A",), 1, 7), SharedKind(("B",), 0.5, 5)], similarity, top_k, weighted=weighted)
    row_of = rng.permutation(MEMBERS)  # the model has its nodes in another order than their rank
    model.set_names(model.add_nodes(MEMBERS), np.argsort(row_of))
    paths, loaded = Links(rng.integers(MEMBERS, size=400), rng.integers(SHARED, size=400), np.ones(400)), None
    for _ in range(25):
        incidence = incidence_of(paths, ElementIds(np.arange(SHARED), ""), summed=True)
        read = incidence if loaded is None else incidence.take(loaded[incidence.members])
        snapshot = Snapshot(None, NO_LINKS, True, incidence=read, shared_kinds=kinds)
        replaced = None if loaded is None else np.sort(row_of[loaded])
        patch = source.follow(model, Reading(Describing(), snapshot, row_of, replaced, loaded))
        model.set_links(link_changes(model, patch))
        model.commit()
        counted = incidence.take((incidence.member_counts <= np.array([7, 5])[kinds])[incidence.shared])
        fresh = Projection(counted, MEMBERS, similarity, top_k, np.array([1, 0.5])[kinds]).links()
        expected = {(u, v): w if weighted else 1 for u, v, w in zip(*(it.tolist() for it in fresh), strict=True)}
        assert contents(model)["links"] == pytest.approx(expected)

        new = Links(rng.integers(MEMBERS, size=2), rng.integers(SHARED, size=2), rng.integers(1, 3, 2) * 1.0)
        order = rng.permutation(len(paths.weights))
        loaded = np.isin(np.arange(MEMBERS), [*new.sources, *paths.sources[order[:2]]])
        paths = Links.joined([paths.take(order[2:]), new])
