"""The upper levels in the database: what is stored, how it follows changes, and how it is read."""

import random

import networkx as nx
import pandas as pd
import pytest

import graphdb_comm as gdc
from tests.live.graphs import (
    check_invariants,
    clique,
    cypher,
    detected,
    held,
    stored_links,
    stored_state,
    write_outside,
)


def towns(count=4, streets=4, size=5):
    """Cliques, chained into towns by two links each, and the towns into a ring by one."""
    links = []
    for street in range(count * streets):
        first = street * size
        links += clique(range(first, first + size), 3.0)
        if (street + 1) % streets:
            links += [(first, first + size + 1, 2.0), (first + 2, first + size + 3, 2.0)]
        else:
            links.append((first + 4, (first + size + 4) % (count * streets * size), 0.5))
    return links


def lines(db):
    return dict(map(tuple, cypher(db, "MATCH (n:Node) RETURN n.id, n.community_levels")))


def all_levels(analysis, **filters):
    return pd.concat([analysis.communities(level=level, **filters) for level in range(analysis.status()["levels"])])


def test_every_way_of_reading_a_level_agrees_with_memory(db):
    links = [(u, v, float(w)) for u, v, w in nx.les_miserables_graph().edges(data="weight")]
    links += [(f"t{u}", f"t{v}", weight) for u, v, weight in towns(8)]
    analysis, expected = detected(db, links), gdc.detect(links)
    assert len(expected.levels) > 2
    assert analysis.levels().equals(expected.levels)
    for level in (*expected.levels["level"], "best"):
        at, columns = expected.at(level), ["community", "size", "volume", "parent"]
        pd.testing.assert_frame_equal(analysis.memberships(level=level), at.memberships)
        pd.testing.assert_frame_equal(analysis.communities(level=level)[columns], at.communities[columns])
        assert gdc.evaluate(analysis, level=level) == gdc.evaluate(at)
        largest, size = at.communities.loc[0, ["community", "size"]]
        assert len(analysis.memberships(int(largest))) == size
        assert analysis.explain("Javert", level=level).communities["community"][0] == at.to_dict()["Javert"]
        assert lines(db)["Javert"][at.level] == at.to_dict()["Javert"]
    assert cypher(db, "MATCH (s:CommunitySummary) RETURN count(s)")[0][0] == len(expected.communities)
    assert analysis.communities(min_size=10)["size"].tolist() == [
        size for size in expected.communities["size"] if size >= 10
    ]
    with pytest.raises(gdc.InputError, match=r"no level 9\. The levels are 0 to"):
        analysis.communities(level=9)


@pytest.mark.parametrize("way", ["apply", "sync"])
def test_a_street_moves_to_another_town(db, way):
    analysis = detected(db, towns())
    before = lines(db)
    changes = [(10, 16, 0), (12, 18, 0), (15, 41, 4.0), (16, 42, 4.0), (17, 43, 4.0)]
    analysis.apply(changes) if way == "apply" else (write_outside(db, changes), analysis.sync())
    check_invariants(db)
    after = lines(db)
    assert (after[15][0], after[15][-1]) == (before[15][0], before[41][-1])
    assert [after[node][-1] for node in (0, 41)] == [before[node][-1] for node in (0, 41)]
    assert analysis.events().empty
    top = analysis.events(level=len(after[15]) - 1)
    assert {("shrank", before[0][-1]), ("grew", before[41][-1])} <= set(zip(top["kind"], top["community"], strict=True))


@pytest.mark.parametrize("way", ["apply", "sync", "one end and then sync"])
def test_a_parent_that_is_cut_comes_apart(db, way):
    analysis = detected(db, towns(8, size=8))
    assert lines(db)[0][-1] == lines(db)[16][-1]
    cut = [(8, 17, 0), (10, 19, 0)]
    if way == "apply":
        assert analysis.apply(cut).nodes_read < 60
    else:
        write_outside(db, cut)
        if way != "sync":
            analysis.apply([(8, 10, 3.1)])
        analysis.sync()
    check_invariants(db)


@pytest.mark.parametrize("way", ["apply", "sync", "detect"])
def test_changed_since_names_the_communities_that_hold_the_change(db, way):
    analysis = detected(db, towns())
    line, beside = lines(db)[0], lines(db)[5]
    assert (len(all_levels(analysis, changed_since=0)), len(all_levels(analysis, changed_since=1))) == (
        len(all_levels(analysis)),
        0,
    )
    for version, change, expected in [(1, (0, 1, 3.5), set(line)), (2, (0, 6, 2.1), set(line) & set(beside))]:
        analysis.apply([change]) if way == "apply" else (write_outside(db, [change]), getattr(analysis, way)())
        assert set(all_levels(analysis, changed_since=version)["community"]) == expected


def test_a_users_property_stays_on_a_summary_for_as_long_as_it_lives(db):
    analysis = detected(db, towns())
    own = "MATCH (s:CommunitySummary|CommunityUpperSummary)"
    cypher(db, f"{own} SET s.text = 'about ' + s.id")
    ids = set(all_levels(analysis)["community"])
    analysis.apply([(0, 1, 4.0), (0, 500, 3.0)])
    analysis.detect()
    volume = stored_state(db)["levels_volume"]
    analysis.apply([(u + 1000, v + 1000, weight) for u, v, weight in towns(5)])
    assert stored_state(db)["levels_volume"] > 2 * volume
    check_invariants(db)
    texts = dict(map(tuple, cypher(db, f"{own} WHERE s.text IS NOT NULL RETURN s.id, s.text")))
    assert texts == {id: f"about {id}" for id in ids & set(all_levels(analysis)["community"])}
    assert lines(db)[30][-1] in texts or lines(db)[30][-2] in texts


def test_levels_can_be_left_out_and_come_back(db):
    analysis = detected(db, towns(), link=True)
    parents = "MATCH (s)-[:IN_UPPER_COMMUNITY]->(p) RETURN s.id, p.id AS parent ORDER BY s.id"
    stated = "MATCH (s) WHERE s.parent IS NOT NULL RETURN s.id, s.parent AS parent ORDER BY s.id"
    analysis.apply([(10, 16, 0), (12, 18, 0), (15, 41, 4.0), (16, 42, 4.0), *clique([200, 201, 202])])
    assert cypher(db, parents) == cypher(db, stated) != []
    before = held(db)
    assert len(analysis.detect(levels=False).levels) == 1
    analysis.apply([(0, 500)])
    assert (set(lines(db).values()), cypher(db, parents), cypher(db, stated)) == ({None}, [], [])
    check_invariants(db)
    analysis.detect(levels=True)
    assert cypher(db, parents) == cypher(db, stated) != []
    assert held(db) == before | {500: before[0]}
    check_invariants(db)


def test_a_users_own_property_of_that_name_stays(db):
    db.load(towns())
    cypher(db, "MATCH (n:Node {id: 3}) SET n.community_levels = 'mine'")
    analysis = db.analysis(label="Node", relationship="LINK")
    with pytest.raises(gdc.InputError, match=r"'community_levels' is in use.*--no-levels or --overwrite"):
        analysis.detect()
    assert len(analysis.detect(levels=False).levels) == 1
    analysis.apply([(3, None, None, "remove_node")])
    analysis.drop()
    assert lines(db)[3] == "mine"
    assert len(analysis.detect(overwrite=True).levels) > 1


def test_a_list_that_another_program_removes_comes_back(db):
    analysis = detected(db, towns())
    cypher(db, "MATCH (n:Node {id: 3}) REMOVE n.community_levels")
    assert analysis.sync(scan=True).nodes_written == 1
    check_invariants(db)


def test_a_sparse_graph_under_random_changes(db, seed=1):
    """Nearly every link is a bridge at some level, and most of the graph is never read."""
    rng = random.Random(seed)
    graph = nx.random_geometric_graph(400, 0.06, seed=seed)
    analysis, regions = detected(db, [(u, v, rng.uniform(1, 3)) for u, v in graph.edges]), 0
    for step in range(16):
        changes = [(*pair, 0) for pair in rng.sample(sorted(stored_links(db)), 6)]
        changes += [(*rng.sample(range(410), 2), rng.uniform(1, 3)) for _ in range(3)]
        if step % 2:
            write_outside(db, changes)
            cypher(db, "MATCH (n:Node {id: $id}) DETACH DELETE n", id=rng.randrange(400))
        regions += (analysis.sync() if step % 2 else analysis.apply(changes)).nodes_read < 350
        check_invariants(db)
    assert regions >= 12
    assert analysis.sync().nodes_written == 0
