"""The queries in cypher/results/, as a user runs them."""

from functools import partial

import networkx as nx
import pytest

from graphdb_comm.store.session.statements import folder
from tests.api.graphs import rows

# Node 3 is in both triangles, and more firmly in the first.
BOW_TIE = [(1, 2, 5.0), (1, 3, 5.0), (2, 3, 5.0), (3, 4, 4.0), (3, 5, 4.0), (4, 5, 4.0)]
OF_LEVELS = {"children", "level_communities", "upper_members"}


def answer_of(db, name, **parameters):
    text = (folder("cypher") / "results" / f"{name}.cypher").read_text()
    found = rows(db, text, analysis="community", limit=10, **parameters)
    return [tuple(value["id"] if hasattr(value, "labels") else value for value in row) for row in found]


def test_each_query_gives_its_answer(db):
    db.load(BOW_TIE)
    db.analysis("other").detect(k=1)
    analysis = db.analysis()
    analysis.detect(link=True)
    analysis.apply([(8, 9)])
    major, minor = pytest.approx(10 / 18, abs=1e-5), pytest.approx(8 / 18, abs=1e-5)

    answer = partial(answer_of, db)

    checked = {
        "bridges": answer("bridges") == [(3, [0, 1], [major, minor])],
        "community_links": answer("community_links") == [(0, 1, 2, 8.0)],
        "events": [row[2:] for row in answer("events")] == [("born", 2, None, 2, 2, 0)],
        "largest_communities": answer("largest_communities") == [(0, 3, 38.0), (1, 3, 34.0), (2, 2, 2.0)],
        "members": sorted(answer("members", community=1)) == [(3, minor, False), (4, 1.0, True), (5, 1.0, True)],
        "node_communities": answer("node_communities", node=3) == [(0, major, True, 3), (1, minor, False, 3)],
        "ended_summaries": answer("ended_summaries") == [],
    }
    names = {path.stem for path in (folder("cypher") / "results").glob("*.cypher")}
    assert checked == dict.fromkeys(names - OF_LEVELS, True)
    assert answer("node_communities", node=77) == []


def test_the_queries_on_levels_agree_with_the_result(db):
    db.load(nx.ring_of_cliques(40, 4))
    result = db.analysis().detect()
    lower, upper = result.memberships, result.at(1).memberships
    sizes = upper.groupby("community").size()
    listed = answer_of(db, "level_communities", level=1)
    assert [row[:2] for row in listed] == sorted(sizes.items(), key=lambda row: (-row[1], row[0]))[:10]
    parent = listed[0][0]
    members = set(upper.node[upper.community == parent])
    assert set(answer_of(db, "upper_members", community=parent)) == {(node, True) for node in members}
    children = sorted(set(lower.community[lower.node.isin(members)]))
    assert len(children) > 1
    assert [row[:3] for row in answer_of(db, "children", community=parent)] == [(id, 0, 4) for id in children]
