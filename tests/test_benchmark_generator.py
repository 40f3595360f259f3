"""The benchmarks' graphs have the shape that their generator promises."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.generator import generate


@pytest.fixture(scope="module")
def graph():
    return generate(50_000)


@pytest.mark.parametrize("count", [1000, 1234, 20_001])
@pytest.mark.parametrize("seed", range(5))
def test_the_edges_are_as_many_as_asked_and_each_pair_comes_once(count, seed):
    edges, truth = generate(count, seed)
    assert len(edges.drop_duplicates(["source", "target"])) == len(edges) == count
    assert (edges.source < edges.target).all()
    assert (edges.weight > 0).all()
    assert set(truth.node) == set(edges.source) | set(edges.target)


def test_the_seed_decides():
    edges, truth = generate(2000, 7)
    again, truth_again = generate(2000, 7)
    assert edges.equals(again) and truth.equals(truth_again)
    assert not edges.equals(generate(2000, 8)[0])


def test_the_processor_does_not_decide():
    """numpy sorts and partitions with whatever vector instructions it finds."""
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found")
    if not found:
        pytest.skip("numpy has no optional instructions to turn off here")
    without = subprocess.run(
        [sys.executable, "-c", "from benchmarks.generator import generate; print(generate(5000)[0].to_csv())"],
        env=os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(found)},
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        check=True,
    )
    assert without.stdout.split() == generate(5000)[0].to_csv().split()


def test_degrees_are_skewed_around_twenty(graph):
    degrees = np.bincount(graph[0][["source", "target"]].to_numpy().ravel())
    assert degrees.mean() == pytest.approx(20, abs=0.1)
    assert np.median(degrees) < 19 and degrees.max() > 45


def test_sizes_and_overlap(graph):
    truth = graph[1]
    sizes = truth.community.value_counts()
    assert (sizes.min(), sizes.max()) == (pytest.approx(10, abs=1), 50)
    assert (truth.node.value_counts() == 2).mean() == pytest.approx(0.1, abs=0.005)


def test_links_and_weight_outside_communities(graph):
    edges, truth = graph
    communities = truth.groupby("node").community.agg(set).to_dict()
    pairs = zip(edges.source, edges.target, strict=True)
    outside = np.array([communities[source].isdisjoint(communities[target]) for source, target in pairs])
    assert outside.mean() == pytest.approx(0.3, abs=0.001)
    assert edges.weight[outside].sum() / edges.weight.sum() == pytest.approx(0.1, abs=0.001)


def test_too_small_a_graph_is_refused():
    with pytest.raises(ValueError, match="too few"):
        generate(10)
