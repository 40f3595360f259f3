"""Negative links keep their ends apart, in a full run and through updates."""

import random

import numpy as np
import pytest

import graphdb_comm as gdc
from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.levels import Levels
from graphdb_comm.metrics.hierarchy import level_modularities
from tests.live.graphs import clique, planted, ring_of_cliques
from tests.model.recount import check, contents
from tests.model.test_properties import NODES, random_changes
from tests.shared_data import data_table

each_algorithm = pytest.mark.parametrize("algorithm", ["msc", "leiden"])


def signed_modularity(table, home):
    """By plain sums. A node in no community is alone."""
    low, high = np.minimum(table.source, table.target), np.maximum(table.source, table.target)
    sums, total = table.groupby([low, high]).weight.sum(), 0
    for sign in (1, -1):
        own, volumes = sums[sums * sign > 0].abs(), {}
        for pair, weight in own.items():
            one, other = (home.get(end, f"alone {end}") for end in pair)
            total += sign * 2 * weight * (one == other)
            for end in (one, other):
                volumes[end] = volumes.get(end, 0) + weight
        total -= sign * sum(volume**2 for volume in volumes.values()) / (2 * own.sum())
    return total / (2 * sums.abs().sum())


@each_algorithm
def test_ratings_of_traders(algorithm):
    table = data_table("temporal/bitcoin_otc")
    repelled, dropped = (gdc.detect(table, algorithm, negative=way).at("best") for way in ("repel", "drop"))
    assert repelled.modularity == pytest.approx(signed_modularity(table, repelled.to_dict()))
    assert repelled.modularity > max(0.41, signed_modularity(table, dropped.to_dict()) + 0.02)
    assert repelled.summary()["negative_inside"] < 0.06


@each_algorithm
def test_random_changes(algorithm):
    rng, first = random.Random(1), planted(12) + [(node, node + 13, -2.0) for node in range(0, 100, 7)]
    store, links = MemoryStore(NODES, first, Method(algorithm), negative="repel"), {}
    for u, v, weight in first:
        links[min(u, v), max(u, v)] = links.get((min(u, v), max(u, v)), 0) + weight
    for _ in range(40):
        before = contents(store.model)
        changes = [(u, v, weight * rng.choice([1, 1, -1])) for u, v, weight in random_changes(rng, links)]
        changes += [(*pair, -links[pair]) for pair in rng.sample(sorted(links), 2)]
        store.apply(changes, "set")
        store.model.rollback()
        assert contents(store.model) == before
        store.apply(changes, "set")
        links |= {(min(u, v), max(u, v)): weight for u, v, weight in changes}
        links = {pair: weight for pair, weight in links.items() if weight}
        after = check(store.model, {pair: weight for pair, weight in links.items() if weight > 0})
        assert after["negative"] == pytest.approx({pair: -weight for pair, weight in links.items() if weight < 0})


@each_algorithm
def test_a_quarrel_parts_a_community_at_every_level(algorithm):
    store = MemoryStore(
        200, [*ring_of_cliques(30), *clique(range(150, 158), 3.0), (0, 150, 1.0)], Method(algorithm), negative="repel"
    )
    store.apply([(0, 75, -40.0), (5, 100, -40.0)], "set")
    assert all(cover.primary()[150] == cover.primary()[157] for cover in store.levels())
    store.apply([(u, v, -9.0) for u in range(150, 154) for v in range(154, 158) if (u, v) != (153, 154)], "set")
    for cover in store.levels():
        assert len(set(cover.primary()[150:153])) == len(set(cover.primary()[155:158])) == 1
        assert cover.primary()[150] != cover.primary()[157]


@each_algorithm
def test_ratings_that_arrive_in_turn_end_close_to_a_fresh_run(algorithm):
    table = data_table("temporal/bitcoin_otc")
    rows = list(zip(table.source.tolist(), table.target.tolist(), table.weight.astype(float), strict=True))
    store = MemoryStore(6_010, rows[:24_000], Method(algorithm), negative="repel")
    for at in range(24_000, len(rows), 600):
        store.apply(rows[at : at + 600])
    negative = store.model.negative.graph()
    best = max(level_modularities(store.graph, cover, Levels(), negative)[0] for cover in store.levels())
    assert best > gdc.detect(table, algorithm, negative="repel").at("best").modularity - 0.02


def test_the_other_algorithms_say_that_they_cannot_repel(caplog):
    links = [*clique(range(4)), (0, 9, -1.0)]
    with pytest.raises(gdc.InputError, match=r"cbcd cannot repel\. Choose msc or leiden"):
        gdc.detect(links, "cbcd", negative="repel")
    assert gdc.detect(links, "cbcd", negative="drop").to_sets() == [{0, 1, 2, 3}]
    with pytest.raises(gdc.InputError, match=r"--negative drop .* --negative repel") as refusal:
        gdc.detect(links)
    assert "unweighted" not in str(refusal.value)


@pytest.mark.parametrize("header", ["left,right,probability", "source,target,score"])
@pytest.mark.parametrize("limit", [{"min_weight": 0.5}, {"negative": "drop", "min_weight": 0.5}])
def test_a_limit_on_weights_takes_the_only_column_of_numbers_for_them(tmp_path, header, limit):
    (path := tmp_path / "matches.csv").write_text(f"{header}\na,b,0.97\nb,c,0.95\nc,d,0.002\ne,f,0.001\n")
    assert gdc.detect(path, **limit).to_sets() == [set("abc")]
    path.write_text(f"{header},rank\na,b,0.97,5\nb,c,0.95,9\n")
    with pytest.raises(gdc.InputError, match="Pass --weight 3"):
        gdc.detect(path, **limit)
