"""Titles and traits, in memory."""

import random

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.algorithms.reference import path_of
from tests.shared_data import data_file, data_table


def with_groups(name, **truths):
    nodes = {
        column: data_table(path_of(name) + ending).set_index("node")["community"] for column, ending in truths.items()
    }
    return gdc.detect(data_file(path_of(name)), nodes=pd.DataFrame(nodes).reset_index()), pd.DataFrame(nodes)


@pytest.mark.parametrize(
    ("name", "truths", "least"),
    [
        ("politics_uk", {"party": ".truth"}, 1),
        ("openflights", {"country": ".truth", "continent": ".coarse.truth"}, 0.95),
    ],
)
def test_known_groups_give_the_titles(name, truths, least):
    result, known = with_groups(name, **truths)
    described, members = result.describe(), result.memberships.groupby("community")["node"].agg(list)
    assert described["title"].is_unique
    named = 0
    for row in described.itertuples():
        commonest = [known.loc[members[row.community], column].mode().astype(str) for column in truths]
        named += row.size * any(value in row.title for values in commonest for value in values)
        for trait in row.traits:
            has = known[trait["property"]] == trait["value"]
            assert trait["share"] == pytest.approx(has[members[row.community]].mean(), abs=1e-4)
            assert trait["share_outside"] == pytest.approx(has.drop(members[row.community]).mean(), abs=1e-4)
    assert named >= least * described["size"].sum()


def teams(shuffled=False, count=8, size=15):
    rng, network = random.Random(1), nx.ring_of_cliques(count, size)
    order = rng.sample(list(network), len(network)) if shuffled else list(network)
    for node, at in zip(network, order, strict=True):
        team = at // size
        network.nodes[node].update(
            town=f"Town {team % 40}" if rng.random() < 0.8 else f"Town {rng.randrange(count)}",
            age=20 + 5 * team + rng.random(),
            joined=f"{2000 + team % 20}-0{rng.randint(1, 9)}-15",
            tags=[f"tag{team % 30}", f"tag{rng.randrange(30)}", "all"],
            is_admin=team == 0,
            customerId=7 * at,
            vector=[float(team), 1.5],
            text=f"Team {team} " * 20,
        )
    return network


def test_it_picks_the_telling_properties_and_passes_over_keys_vectors_and_long_text():
    described = gdc.detect(teams()).describe()
    assert {it["property"] for own in described["traits"] for it in own} == {
        "town",
        "age",
        "joined",
        "tags",
        "is_admin",
    }
    assert not [it for own in described["traits"] for it in own if it["value"] == "all"]
    by_town = gdc.detect(teams()).describe(by="town")
    assert by_town["title"].tolist() == [f"Town {at}" for at in range(8)]
    assert gdc.detect(teams()).describe(by=["age"])["traits"][0][0]["value"].startswith("20")
    with pytest.raises(gdc.InputError, match=r"no node attribute or label 'twon'. It has: town"):
        gdc.detect(teams()).describe(by="twon")


@pytest.mark.parametrize("size", [4, 30])
def test_shuffled_properties_give_hardly_any_trait(size):
    described = gdc.detect(teams(shuffled=True, count=200, size=size)).describe()
    assert described["traits"].map(bool).mean() <= 1 / 20


def test_titles_tell_siblings_apart_at_every_level():
    result = gdc.detect(data_file("labelled/kg_graphrag_carol"))
    described = result.describe(level="all")
    assert described.groupby("level").size().tolist() == result.levels["communities"].tolist()
    for _, own in described.groupby("level"):
        assert own["title"].is_unique and own["examples"].head(8).str[0].is_unique
    network = nx.ring_of_cliques(8, 10)
    nx.set_node_attributes(network, {node: {"name": "Same", "side": f"side {node // 20}"} for node in network})
    titles = gdc.detect(network).describe()["title"]
    assert titles.is_unique and titles.str.startswith("side").all()


def test_a_notebook_shows_titles_as_text():
    network = nx.ring_of_cliques(4, 10)
    nx.set_node_attributes(network, {node: f"<b>team {node // 10}" for node in network}, "team")
    shown = gdc.detect(network)._repr_html_()
    assert "&lt;b&gt;team 3" in shown and "<b>" not in shown
    assert gdc.detect([]).describe().empty
