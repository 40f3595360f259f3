"""Following what the members share gives the links of a fresh projection."""

import numpy as np
import pytest

from graphdb_comm.algorithms.projection import SIMILARITIES, Projection, incidence_of
from graphdb_comm.changes.projection import changed_links, follow_shares
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Links
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import LinkChanges
from tests.model.recount import contents

MEMBERS, SHARED = 150, 90


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("top_k", [None, 1, 3])
@pytest.mark.parametrize("similarity", SIMILARITIES)
def test_random_changes(similarity, top_k, weighted):
    rng, model = np.random.default_rng(1), Model()
    number = rng.permutation(MEMBERS)  # the model has its nodes in another order than their rank
    model.set_names(model.add_nodes(MEMBERS), np.argsort(number))
    paths, most = Links(rng.integers(MEMBERS, size=400), rng.integers(SHARED, size=400), np.ones(400)), 0
    for step in range(25):
        new = Links(rng.integers(MEMBERS, size=2), rng.integers(SHARED, size=2), rng.integers(1, 3, 2) * 1.0)
        paths = Links.joined([paths.take(rng.permutation(len(paths.weights))[2:]), new])
        incidence = incidence_of(paths, ElementIds(np.arange(SHARED), "4:x:"), summed=True)
        projection = Projection(
            incidence.take(incidence.member_counts[incidence.shared] <= 7), MEMBERS, similarity, top_k
        )
        changed = follow_shares(model, projection, None, number)
        model.set_links(LinkChanges(changed_links(model.links, projection, number, changed, weighted)))
        model.commit()
        fresh = zip(*(column.tolist() for column in projection.links()), strict=True)
        assert contents(model)["links"] == pytest.approx({(u, v): w if weighted else 1 for u, v, w in fresh})
        most = max(most, len(changed) * (step > 0))
    assert 0 < most < MEMBERS / 4
