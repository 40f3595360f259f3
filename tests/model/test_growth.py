"""Long runs of updates, planned as for Neo4j but kept in memory."""

import numpy as np
import pytest

from benchmarks.generator import generate
from benchmarks.growth import beside_leiden, followed, fresh_run, growth_batches, stream_batches
from benchmarks.memory_store import MemoryStore
from benchmarks.papers import count
from graphdb_comm import metrics
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.graph import build_graph
from graphdb_comm.metrics.matching import two_sided_f1
from tests.algorithms.reference import graph_and_truth


@pytest.mark.parametrize("name", ["cora", "yeast_collins", "openflights", "java_classes"])
def test_a_graph_that_grows_ends_close_to_a_fresh_run(name):
    graph, truth = graph_and_truth(name)
    steps = followed(growth_batches(graph))
    end, fresh = steps[-1], fresh_run(graph)
    assert count(end.levels[0]) >= 0.9 * count(fresh.levels[0])
    assert two_sided_f1(end.levels[0], truth) >= two_sided_f1(fresh.levels[0], truth) - 0.02
    assert metrics.modularity(graph, end.best) >= metrics.modularity(graph, fresh.best) - 0.02
    ours, from_nothing, from_the_last = beside_leiden(steps)
    assert ours > max(from_nothing, from_the_last)


@pytest.mark.parametrize("name", ["enron_employees", "collegemsg", "email_eu_core_temporal", "high_school_2012"])
def test_a_stream_is_followed_more_steadily_than_by_leiden(name):
    steps = followed(stream_batches(name))
    end, fresh = steps[-1], fresh_run(steps[-1].graph)
    assert metrics.modularity(end.graph, end.best) >= metrics.modularity(end.graph, fresh.best) - 0.02
    ours, from_nothing, from_the_last = beside_leiden(steps)
    assert ours > max(from_nothing, from_the_last)


def level_zero_while_growing(method):
    edges = generate(3_000)[0]
    ends = (edges[column].to_numpy(np.int32) for column in ("source", "target"))
    graph = build_graph(300, *ends, edges["weight"].to_numpy(float))
    first, *batches = growth_batches(graph)
    store = MemoryStore(graph.node_count, first, method)
    for batch in batches[:20]:
        store.apply(batch)
        yield store.levels()[0]


@pytest.mark.parametrize("algorithm", ["msc", "cbcd", "bncsa", "expansion"])
def test_max_size_holds_after_each_update(algorithm):
    largest = [cover.sizes().max() for cover in level_zero_while_growing(Method(algorithm, {"max_size": 8}))]
    assert max(largest) == 8


@pytest.mark.parametrize("k", [3, 40])
def test_k_holds_after_each_update(k):
    assert {count(cover) for cover in level_zero_while_growing(Method("msc", {"k": k}))} == {k}
