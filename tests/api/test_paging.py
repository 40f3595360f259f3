import logging

import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.store.graph import link_ranges, links, loading, paging
from graphdb_comm.store.graph.positions import Positions
from graphdb_comm.store.graph.scope import Scope
from tests.live.graphs import cypher, planted


@pytest.fixture(params=["in ranges", "by number", "by element id"])
def each_way(request, monkeypatch):
    """Of reading the links. Earlier tests leave the relationships' numbers far apart."""
    monkeypatch.setattr(links, "LEAST_BY_NUMBER", 10**9 if request.param == "by element id" else 0)
    monkeypatch.setattr(link_ranges, "MOST_NUMBERS_A_LINK", 10**9 if request.param == "in ranges" else 0)
    monkeypatch.setattr(links, "in_link_pages" if request.param == "in ranges" else "in_link_ranges", None)


def test_small_pages_and_a_hub_across_several_read_the_same_graph(db, monkeypatch, each_way):
    edges = planted(6) + [(100, leaf, 0.01 * (leaf + 1)) for leaf in range(60)]
    for module, name, size in [
        (loading, "BATCH_LINKS", 10),
        (loading, "BATCH_NODES", 7),
        (paging, "LARGEST_PAGE", 9),
        (links, "PAGE_NODES", 25),
        (links, "PAGE_ROWS", 17),
        (link_ranges, "RANGE_LINKS", 97),
    ]:
        monkeypatch.setattr(module, name, size)
    db.load(edges)
    result = db.analysis(label="Node").detect()
    assert result.summary()["total_weight"] == pytest.approx(sum(weight for *_, weight in edges))
    assert result.memberships.equals(gdc.detect(edges).memberships)


def test_only_the_relationships_among_the_selected_nodes_count(db, each_way):
    cypher(
        db,
        """CREATE (a:Node {id: 1})-[:LINK {weight: 5}]->(b:Node {id: 2})-[:LINK]->(c:Node {id: 3}),
        (a)-[:ELSE {weight: 100}]->(c), (a)-[:LINK {weight: 100}]->(a), (b)-[:LINK {weight: 2}]->(a),
        (a)-[:LINK {weight: 'text'}]->(:Other)-[:LINK {weight: -1}]->(:Other)-[:LINK {weight: 'text'}]->(c)""",
    )
    summary = db.analysis(label="Node", relationship="LINK").detect(write=False).summary()
    assert (summary["edges"], summary["total_weight"], summary["missing_weights"]) == (2, 8, 1)


def test_ranges_are_read_only_where_the_selection_fills_them(db, monkeypatch):
    db.load(planted(2))
    numbers = [int(id.rpartition(":")[2]) for (id,) in cypher(db, "MATCH ()-[r:LINK]->() RETURN elementId(r)")]
    first, last, count = min(numbers), max(numbers), len(numbers)
    taken, read = [], links.in_link_ranges
    monkeypatch.setattr(links, "LEAST_BY_NUMBER", 0)
    monkeypatch.setattr(links, "in_link_ranges", lambda *given: taken.append(given[1]) or read(*given))
    for spare, where in ((-1, None), (1, "n.id >= 0"), (1, None)):
        monkeypatch.setattr(link_ranges, "MOST_NUMBERS_A_LINK", (last - first + spare + 0.5) / count)
        db.analysis(label="Node", relationship="LINK", where=where).detect(write=False)
    assert taken == [range(first, last + 1)]


@pytest.mark.parametrize("ids", [["4:x:7", "4:x:2"], ["4:x:7", "4:x:07"], ["4:x:7", "4:y:2"], ["one", "two"]])
@pytest.mark.parametrize("stranger", ["4:x:9", "4:z:7", "three"])
def test_element_ids_of_any_form_are_found(ids, stranger):
    asked = ElementIds.plain([ids[1], stranger, ids[0]])
    assert Positions(ElementIds.plain(ids).packed()).of(asked).tolist() == [1, -1, 0]


@pytest.mark.parametrize("odd", ["0", "10", "07", "00", "-7", "+7", "0x7", "", " 7", "7 ", "7.0", "٧", str(2**63)])
def test_packed_element_ids_come_back_as_they_were(odd):
    texts = ["4:x:7", f"4:x:{odd}"]
    packed = ElementIds.plain(texts).packed()
    assert packed.tolist() == texts
    assert (packed.values.dtype == np.int64) == (odd in ("0", "10"))


def test_element_ids_of_several_forms_join():
    parts = [ElementIds.plain(texts).packed() for texts in (["4:x:7", "4:x:2"], [], ["4:y:2"])]
    assert ElementIds.joined(parts).tolist() == ["4:x:7", "4:x:2", "4:y:2"]
    assert ElementIds.joined(parts[:2]).storage_order().tolist() == [1, 0]


def test_links_added_since_the_count_are_read(db, monkeypatch):
    edges = planted(6)
    db.load(edges)
    monkeypatch.setattr(links, "PAGE_NODES", 10)
    monkeypatch.setattr(Scope, "count_relationships", lambda scope: 3)
    assert db.analysis(label="Node").detect().memberships.equals(gdc.detect(edges).memberships)


def test_the_driver_does_not_print_long_parameters(db, caplog):
    with caplog.at_level(logging.DEBUG, "neo4j"):
        db.load([(1, 2, 0.123456)])
    assert "values>" in caplog.text
    assert "0.123456" not in caplog.text
