"""Updates stay as good as a fresh run."""

import itertools
import random
import statistics
from collections import Counter

import graphdb_comm as gdc
from benchmarks.memory_store import MemoryStore
from graphdb_comm import metrics
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.cover import cover_from_pairs
from tests.live.graphs import check_invariants, detected, stored_links, write_outside
from tests.shared_data import data_file, data_table


def weights_of(name):
    return {(min(u, v), max(u, v)): w for u, v, w in data_table(name).itertuples(index=False)}


def rewiring(first, second, seed):
    """In 20 batches."""
    changes = [(*pair, second.get(pair, 0)) for pair in sorted(first.keys() | second.keys())]
    random.Random(seed).shuffle(changes)
    return [changes[batch::20] for batch in range(20)]


def test_rewiring_in_any_order():
    first, second, scores = weights_of("lfr/n1000_g10"), weights_of("lfr/n1000_g20"), []
    truth = data_table("lfr/n1000_g20.truth")
    truth = cover_from_pairs(1_001, truth["node"].to_numpy(), truth["community"].factorize()[0])
    for seed in range(5):
        store = MemoryStore(1_001, [(*pair, weight) for pair, weight in first.items()], Method("msc"), levels=False)
        for batch in rewiring(first, second, seed):
            store.apply(batch, "set")
        scores.append(metrics.onmi(store.levels()[0], truth))
    print("ONMI", *(f"{score:.3f}" for score in sorted(scores)))
    assert min(scores) >= 0.98 and statistics.median(scores) >= 0.995


def test_rewiring_by_apply_and_sync(db):
    first, second = weights_of("lfr/n1000_g10"), weights_of("lfr/n1000_g20")
    analysis = detected(db, data_file("lfr/n1000_g10"))
    for turn, batch in enumerate(rewiring(first, second, 1)):
        if turn % 2:
            analysis.apply(batch)
        else:
            write_outside(db, batch)
            analysis.sync()
    assert stored_links(db) == second
    check_invariants(db)
    onmi = gdc.evaluate(analysis, data_file("lfr/n1000_g20.truth"))["onmi"]
    print(f"ONMI {onmi:.3f}")
    assert onmi >= 0.98  # as in every order


def test_a_stream_with_many_events_a_pair(db):
    table = data_table("temporal/email_eu_core_temporal")
    pairs = [(min(pair), max(pair)) for pair in zip(table.source.tolist(), table.target.tolist(), strict=True)]
    cuts = [len(pairs) * percent // 100 for percent in range(50, 60)]
    analysis = detected(db, [(*pair, weight) for pair, weight in Counter(pairs[: cuts[0]]).items()])
    for start, stop in itertools.pairwise(cuts):
        analysis.apply([(*pair, count, "add") for pair, count in Counter(pairs[start:stop]).items()])
    check_invariants(db)
    assert gdc.evaluate(analysis)["eq"] >= gdc.evaluate(analysis.detect(write=False))["eq"] - 0.01
