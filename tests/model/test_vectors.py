"""Nearest neighbours equal those of a plain search, and following the changed vectors gives those of a fresh one."""

import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.algorithms import nearest
from graphdb_comm.algorithms.nearest import Nearest
from graphdb_comm.core.snapshot import NO_LINKS, Snapshot
from graphdb_comm.core.vectors import Closeness, VectorPage
from graphdb_comm.metrics.matching import two_sided_f1
from graphdb_comm.model.model import Model
from graphdb_comm.model.pairs import links_of
from graphdb_comm.sources.nearest import NearestVectors
from graphdb_comm.sources.patches import remember
from graphdb_comm.sources.source import Reading
from graphdb_comm.sources.vector_cache import VectorCache
from tests.shared_data import data_file, data_truth


def plain_search(raw, closeness, tenants):
    vectors, faults = closeness.prepared(list(raw))
    vectors = vectors.astype(float)
    if closeness.metric == "euclidean":
        weights = 1 / (1 + np.sqrt(np.square(vectors[:, None] - vectors).sum(axis=2)))
    else:
        weights = np.rint(vectors @ vectors.T * 1e5) / 1e5
    is_barred = (tenants[:, None] != tenants) | np.eye(len(vectors), dtype=bool) | (faults[:, None] < 1) | (faults < 1)
    weights[is_barred | (weights < (closeness.min_similarity or 0))] = 0
    chosen = np.argsort(-weights, axis=1, kind="stable")[:, : closeness.top_k]
    return {(min(u, v), max(u, v)): weights[u, v] for u, own in enumerate(chosen) for v in own if weights[u, v] > 0}


class Holding:
    """The vectors of nodes whose names are their places."""

    def __init__(self, raw):
        self.raw = raw

    def vectors(self, element_ids, names, *, with_values):
        count = len(names)
        yield VectorPage(np.arange(count), np.full(count, self.raw.shape[1]), np.ones(count), list(self.raw[names]))


def pairs_in(links):
    return {(min(u, v), max(u, v)): weight for u, v, weight in zip(*(it.tolist() for it in links), strict=True)}


def clustered(count, width, rng, groups=5):
    return rng.normal(size=(groups, width))[np.arange(count) % groups] + 0.6 * rng.normal(size=(count, width))


@pytest.mark.parametrize("rules", [{}, {"metric": "euclidean"}, {"min_similarity": 0.9}], ids=str)
@pytest.mark.parametrize(("top_k", "tenant_count"), [(1, 1), (4, 1), (4, 3), (500, 2)])
def test_random_changes(top_k, tenant_count, rules):
    rng, model, count, closeness = np.random.default_rng(1), Model(), 300, Closeness(top_k, **rules)
    row_of = rng.permutation(count)  # the model has its nodes in another order than their rank
    model.set_names(model.add_nodes(count), np.argsort(row_of))
    raw, tenants, loaded = clustered(count, 8, rng), rng.integers(tenant_count, size=count), np.ones(count, bool)
    model.nodes.set(row_of, tenant=model.tenant_rows(tenants.astype(object)))
    source, snapshot = NearestVectors(closeness, VectorCache()), Snapshot(None, NO_LINKS, True)
    for _ in range(12):
        remember(
            model.nearest,
            source.follow(model, Reading(Holding(raw), snapshot, row_of, np.sort(row_of[loaded]), loaded)),
        )
        model.commit()
        found = pairs_in(links_of(model.nearest.whole()).numbered(np.argsort(row_of)))
        assert found == pytest.approx(plain_search(raw, closeness, tenants))
        new, twin, spoilt = changed = rng.choice(count, (3, 2), replace=False)
        raw[new], raw[twin], raw[spoilt] = rng.normal(size=(2, 8)), raw[rng.integers(count)], np.nan
        loaded = np.isin(np.arange(count), changed)


def test_many_places_are_searched_with_a_tree_and_give_the_same(monkeypatch):
    places, closeness = (np.random.default_rng(1).random((300, 2)) / 100 + 52).astype(np.float32), Closeness(5)
    exact = pairs_in(Nearest(places, closeness).links())
    monkeypatch.setattr(nearest, "LEAST_FOR_TREE", 10)
    monkeypatch.setattr(nearest, "exact_links", None)
    assert pairs_in(Nearest(places, closeness).links()) == exact
    assert exact == pytest.approx(plain_search(places, Closeness(5, metric="euclidean"), np.zeros(300)))


@pytest.mark.parametrize(("groups", "is_approximate"), [(150, True), (1, False)])
def test_a_search_among_many_keeps_its_recall_or_is_exact(monkeypatch, groups, is_approximate):
    vectors = Closeness().prepared(list(clustered(4_000, 48, np.random.default_rng(1), groups)))[0]
    exact, approximate, used = pairs_in(Nearest(vectors, Closeness()).links()), nearest.approximate_links, []
    monkeypatch.setattr(nearest, "MOST_EXACT_STEPS", 0)
    monkeypatch.setattr(nearest, "approximate_links", lambda *given: used.append(approximate(*given)) or used[0])
    found = pairs_in(Nearest(vectors, Closeness()).links())
    assert (used[0] is not None) == is_approximate
    assert len(found.keys() & exact.keys()) >= 0.9 * len(exact)


def test_words_beside_citations():
    path = data_file("labelled/cora_words")
    result = gdc.detect(path, embedding=data_file("labelled/cora_words.vectors"))
    truth = data_truth("labelled/cora_words", result._source.names)
    assert max(two_sided_f1(result.at(level)._cover, truth) for level in result.levels["level"]) >= 0.69
    assert result.summary()["total_weight"] == pytest.approx(2 * 5_278)


VECTORS = {node: [1.0, 0.1 * at, 0, 0] for at, node in enumerate("abc")} | {"x": [0, 0, 2, 0], "y": [-0.1, 0, 1, 0]}


@pytest.mark.parametrize(
    "form", ["mapping", "frame", "column", "series", "file", "text in a file", "attribute", "stem"]
)
def test_each_form_places_nodes_that_have_no_link(form, tmp_path):
    frame, path, links, keywords = pd.DataFrame(VECTORS).T.add_prefix("e"), tmp_path / "vectors.csv", [("a", "b")], {}
    (frame if form != "text in a file" else pd.Series(VECTORS, name="vector")).to_csv(path, index_label="node")
    given = {"mapping": VECTORS, "frame": frame, "column": frame.reset_index(names="id"), "series": pd.Series(VECTORS)}
    if form in ("attribute", "stem"):
        keywords["nodes"] = path if form == "stem" else pd.DataFrame({"id": list(VECTORS), "e": list(VECTORS.values())})
    result = gdc.detect(links, embedding=given.get(form, "e" if keywords else path), **keywords)
    assert result.to_sets() == [set("abc"), set("xy")]


def test_odd_vectors_are_counted_and_named(caplog):
    odd = {"zero": [0, 0, 0, 0], "nan": [1, np.nan, 0, 0], "short": [1, 2], "text": "none", "words": list("abcd")}
    assert gdc.detect([("a", "bare")], embedding=VECTORS | odd).summary()["isolated_nodes"] == 5
    assert (
        "for 6 nodes: 1 with none ('bare'), 2 with one that is all zeros or not finite ('nan', 'zero'), 1 with one of "
        "another length than most ('short') and 2 with a value that is no list of numbers ('text', 'words')."
    ) in caplog.text
    assert len(gdc.detect([], embedding=VECTORS).communities) == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"embedding": "nowhere"}, "no file or node attribute 'nowhere'"),
        ({"embedding": np.ones((2, 2))}, "unclear which nodes its 2 rows belong to"),
        ({"embedding": 7}, "Pass a DataFrame indexed by node"),
        ({"embedding": {"p": [1], "q": [2]}}, "name their nodes alike"),
        ({"embedding": pd.DataFrame({"v": [1, 2], "w": [1, 2]}, ["a", "a"])}, "has a vector already"),
        ({"embedding": pd.DataFrame({"name": ["Ann"]}, ["a"])}, "holds no vectors"),
        ({"embedding": VECTORS, "embedding_share": 1}, "between 0 and 1"),
        ({"embedding": VECTORS, "top_k": 0}, "top_k cannot be 0"),
        ({"top_k": 3}, "Give --embedding"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(gdc.InputError, match=message):
        gdc.detect([("a", "b")], **keywords)
