"""Updates stay as good as a fresh run."""

import itertools
import random
from collections import Counter

import pytest

import graphdb_comm as gdc
from tests.live.graphs import check_invariants, detected, stored_links, write_outside
from tests.shared_data import data_file, data_table


def weights_of(name):
    return {(min(u, v), max(u, v)): w for u, v, w in data_table(name).itertuples(index=False)}


@pytest.mark.parametrize("way", ["apply", "sync"])
def test_rewiring_one_graph_into_another(db, way):
    first, second = weights_of("lfr/n1000_g10"), weights_of("lfr/n1000_g20")
    changes = [(*pair, second.get(pair, 0)) for pair in sorted(first.keys() | second.keys())]
    random.Random(1).shuffle(changes)
    analysis = detected(db, data_file("lfr/n1000_g10"))
    for batch in range(20):
        if way == "apply":
            analysis.apply(changes[batch::20])
        else:
            write_outside(db, changes[batch::20])
            analysis.sync()
    assert stored_links(db) == second
    check_invariants(db)
    onmi = gdc.evaluate(analysis, data_file("lfr/n1000_g20.truth"))["onmi"]
    print(f"ONMI {onmi:.3f}")
    assert onmi >= 0.99


def test_a_stream_with_many_events_a_pair(db):
    table = data_table("temporal/email_eu_core_temporal")
    pairs = [(min(pair), max(pair)) for pair in zip(table.source.tolist(), table.target.tolist(), strict=True)]
    cuts = [len(pairs) * percent // 100 for percent in range(50, 60)]
    analysis = detected(db, [(*pair, weight) for pair, weight in Counter(pairs[: cuts[0]]).items()])
    for start, stop in itertools.pairwise(cuts):
        analysis.apply([(*pair, count, "add") for pair, count in Counter(pairs[start:stop]).items()])
    check_invariants(db)
    assert gdc.evaluate(analysis)["eq"] >= gdc.evaluate(analysis.detect(write=False))["eq"] - 0.01
