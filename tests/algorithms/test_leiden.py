import numpy as np
import pytest

from benchmarks.growth import followed, fresh_run, growth_batches
from benchmarks.papers import leiden as of_igraph
from graphdb_comm import metrics
from graphdb_comm.algorithms import leiden
from graphdb_comm.algorithms.method import Method
from tests.algorithms.reference import graph_of

REAL = ["karate", "dolphins", "football", "cora", "email_eu_core", "ego_facebook", "pubmed", "openflights", "citeseer"]


def test_its_modularity_is_that_of_igraphs():
    own, theirs = (
        [metrics.modularity(graph_of(it), run(graph_of(it))) for it in REAL] for run in (leiden.detect, of_igraph)
    )
    assert np.mean(own) > np.mean(theirs) - 0.005


def test_a_higher_resolution_gives_smaller_communities():
    counts = [leiden.detect(graph_of("football"), resolution=it).by_size().limit for it in (0.01, 1, 4, 1_000)]
    assert counts == sorted(set(counts)) and (counts[0], counts[-1]) == (1, 115)


@pytest.mark.parametrize(
    ("name", "method", "leeway"),
    [
        ("cora", Method("leiden"), 0.01),
        ("java_classes", Method("leiden"), 0.01),
        ("cora", Method("msc", {"start_level": "best"}), 0.02),
    ],
)
def test_level_0_of_a_graph_that_grows_ends_close_to_a_fresh_run(name, method, leeway):
    graph = graph_of(name)
    end, fresh = followed(growth_batches(graph), method)[-1].levels[0], fresh_run(graph, method).levels[0]
    assert metrics.modularity(graph, end) > metrics.modularity(graph, fresh) - leeway
    assert np.count_nonzero(end.sizes()) == pytest.approx(np.count_nonzero(fresh.sizes()), rel=0.3)
