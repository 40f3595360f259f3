"""`partition_by` with no database."""

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.cli.running import answer
from tests.live.graphs import planted, ring_of_cliques

OWN = {"acme": planted(12), "birch": [(u + 200, v + 200, 50 * weight) for u, v, weight in ring_of_cliques(3)]}
LINKS = [*OWN["acme"], *OWN["birch"], (0, 200, 99.0)]
PEOPLE = pd.DataFrame({"id": [*range(120), *range(200, 215)], "org": ["acme"] * 120 + ["birch"] * 15, "site": 1})


def sets(result):
    return set(map(frozenset, result.to_sets()))


@pytest.mark.parametrize("partition_by", ["org", ["org", "site"]])
def test_each_tenant_gets_what_it_would_get_alone(partition_by):
    result, alone = gdc.detect(LINKS, nodes=PEOPLE, partition_by=partition_by), list(map(gdc.detect, OWN.values()))
    for level in (*result.levels["level"], "best"):
        own = (it.at(level if level == "best" else min(level, len(it.levels) - 1)) for it in alone)
        assert sets(result.at(level)) == set().union(*map(sets, own))
    assert (result.summary()["tenants"], result.summary()["across_tenants"]) == (2, 1)
    tenant_of = dict(zip(result.memberships["node"], result.memberships["tenant"], strict=True))
    assert tenant_of[200] == ("birch" if partition_by == "org" else ("birch", 1))
    assert "acme" not in set(result.describe()["title"])


def test_the_database_gives_the_same(db):
    db.load(LINKS, nodes=PEOPLE)
    stored = db.analysis(label="Node", relationship="LINK", partition_by="org").detect()
    result = gdc.detect(LINKS, nodes=PEOPLE, partition_by="org")
    for level in stored.levels["level"]:
        pd.testing.assert_frame_equal(result.at(level).memberships, stored.at(level).memberships)
    with pytest.raises(gdc.InputError, match="no seed 'typo'"):
        db.analysis().detect("expansion", seeds=[3, "typo"])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"algorithm": "expansion", "seeds": [3, "typo"]}, "no seed 'typo'"),
        ({"algorithm": "cbcd", "known": {3: "x", "typo": "y"}}, "no known member 'typo'"),
        ({"algorithm": "cbcd", "known": "club"}, "no file or node property 'club'"),
        ({"partition_by": "orgs"}, "no node attribute 'orgs'. It has: org, site"),
        ({"partition_by": PEOPLE["org"]}, "name of a node attribute"),
    ],
)
def test_bad_input_is_refused(keywords, message):
    with pytest.raises(gdc.InputError, match=message):
        gdc.detect(LINKS, nodes=PEOPLE, **{"partition_by": "org"} | keywords)


def test_a_seed_of_one_tenant_is_fine_for_the_others():
    result = gdc.detect(LINKS, "expansion", seeds=[3], nodes=PEOPLE, partition_by="org")
    assert sets(gdc.detect(OWN["birch"], "expansion")) < sets(result)


def test_vectors_link_nodes_only_within_their_tenant():
    graph = nx.empty_graph(12)
    for node in graph:
        graph.nodes[node].update(org=node % 2, e=[1.0, node / 100, 0, 0])
    result = gdc.detect(graph, "components", embedding="e", partition_by="org")
    assert sets(result) == {frozenset(range(0, 12, 2)), frozenset(range(1, 12, 2))}


def test_the_command(tmp_path):
    pd.DataFrame(LINKS, columns=["source", "target", "weight"]).to_csv(links := tmp_path / "links.csv", index=False)
    PEOPLE.to_csv(people := tmp_path / "people.csv", index=False)
    found = answer(f"run {links} --nodes {people} --partition-by org --no-db")
    assert (found["tenants"], found["across_tenants"]) == (2, 1)
