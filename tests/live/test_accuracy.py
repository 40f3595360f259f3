"""Updates stay as good as a fresh run, and steadier than running Leiden again."""

import itertools
import random
from collections import Counter

import igraph
import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm import metrics
from graphdb_comm.core.cover import cover_from_pairs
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
    for batch in range(40):
        if way == "apply":
            analysis.apply(changes[batch::40])
        else:
            write_outside(db, changes[batch::40])
            analysis.sync()
    assert stored_links(db) == second
    check_invariants(db)
    onmi = gdc.evaluate(analysis, data_file("lfr/n1000_g20.truth"))["onmi"]
    print(f"ONMI {onmi:.3f}")
    assert onmi >= 0.96


def steadiness(steps):
    """The mean ONMI from one step to the next. A step is a list of (node, community)."""
    names = pd.Index(sorted({node for step in steps for node, _ in step}))
    covers = []
    for step in steps:
        nodes, communities = zip(*step, strict=True)
        covers.append(cover_from_pairs(len(names), names.get_indexer(nodes), pd.factorize(np.array(communities))[0]))
    return np.mean([metrics.onmi(after, before) for before, after in itertools.pairwise(covers)])


def leiden(weights):
    graph = igraph.Graph.TupleList(((u, v, w) for (u, v), w in weights.items()), weights=True)
    found = graph.community_leiden("modularity", weights="weight", n_iterations=2)
    return list(zip(graph.vs["name"], found.membership, strict=True))


@pytest.mark.parametrize("stream", ["enron_employees", "collegemsg", "email_eu_core_temporal", "high_school_2012"])
def test_streams(db, stream):
    random.seed(1)  # igraph draws from it
    table = data_table(f"temporal/{stream}")
    pairs = [(min(pair), max(pair)) for pair in zip(table.source.tolist(), table.target.tolist(), strict=True)]
    cuts = [len(pairs) * percent // 100 for percent in range(50, 76)]
    weights = Counter(pairs[: cuts[0]])
    analysis = detected(db, [(*pair, weight) for pair, weight in weights.items()])
    ours, theirs = [analysis.memberships()[["node", "community"]].values.tolist()], [leiden(weights)]
    for start, stop in itertools.pairwise(cuts):
        weights.update(pairs[start:stop])
        analysis.apply([(*pair, count, "add") for pair, count in Counter(pairs[start:stop]).items()])
        ours.append(analysis.memberships()[["node", "community"]].values.tolist())
        theirs.append(leiden(weights))
    check_invariants(db)
    eq, fresh = gdc.evaluate(analysis)["eq"], gdc.evaluate(analysis.detect(write=False))["eq"]
    print(f"EQ {eq:.3f}, fresh {fresh:.3f}; steadiness {steadiness(ours):.3f}, Leiden {steadiness(theirs):.3f}")
    assert eq >= fresh - 0.03
    assert steadiness(ours) > steadiness(theirs)
