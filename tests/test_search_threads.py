"""The search for the nearest vectors keeps to the thread limit, and leaves the process as it found it."""

import os

import pytest

from tests.test_guest import run

_SEARCH = """
import os, signal, faiss, numpy as np, threadpoolctl
import graphdb_comm as gdc
from graphdb_comm.algorithms import approximate_search, exact_search, nearest

nearest.MOST_EXACT_STEPS = 0
rng = np.random.default_rng(1)
vectors = np.repeat(rng.normal(size=(150, 32)), 20, axis=0) + 0.1 * rng.normal(size=(3_000, 32))

def search():
    return len(gdc.detect([(0, 1)], "components", embedding=dict(enumerate(vectors))).communities)
"""


def test_the_limit_holds_during_a_search_and_no_longer():
    code = """
def numpy_threads():
    return max([1] + [it["num_threads"] for it in threadpoolctl.threadpool_info() if "numpy" in it["filepath"]])

def noting(name, threads, function):
    return lambda *given: (seen.add((name, threads())), function(*given))[1]

seen, before = set(), (numpy_threads(), faiss.omp_get_max_threads())
exact_search.best_candidates = noting("numpy", numpy_threads, exact_search.best_candidates)
faiss.IndexIVFFlat.search = noting("faiss", faiss.omp_get_max_threads, faiss.IndexIVFFlat.search)
search()
assert seen == {("numpy", 1), ("faiss", 1)}, seen
assert (numpy_threads(), faiss.omp_get_max_threads()) == before
"""
    run(_SEARCH + code, NUMBA_NUM_THREADS="1", OMP_NUM_THREADS="2")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_child_that_forks_after_a_search_can_search():
    code = """
found = search()
if not os.fork():
    signal.alarm(60)  # ends a child that hangs
    os._exit(search() != found)
assert os.wait()[1] == 0
"""
    run(_SEARCH + code, NUMBA_NUM_THREADS="2", OMP_NUM_THREADS="2")
