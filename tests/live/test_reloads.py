"""A graph that is deleted and loaded again gets its ids back, and with them the user's texts."""

import pytest

import graphdb_comm as gdc
from tests.live.graphs import check_invariants, cypher, planted, stored_links, write_outside
from tests.live.test_ended_summaries import LIVE, ended, texts, write_texts


def lines(db):
    return {row[0]: row[1:] for row in cypher(db, "MATCH (n:Node) RETURN n.id, n.community_all, n.community_levels")}


@pytest.mark.parametrize(("way", "steps"), [("sync", 1), ("sync", 10), ("apply", 1), ("detect", 1)])
def test_all_is_as_before(db, way, steps):
    def anew():
        """As a new process would have it."""
        return gdc.connect(db.driver).analysis(label="Node", relationship="LINK", weight="weight")

    db.load(planted(12))
    anew().detect()
    if way != "detect":  # that would find what a fresh run finds
        anew().apply([(0, 55, 9.0), (1, 56, 9.0), (2, 57, 9.0), (130, 131, 1.0)])
    before, written, links = lines(db), write_texts(db), [(*pair, it) for pair, it in sorted(stored_links(db).items())]
    cypher(db, "MATCH (n:Node) DETACH DELETE n")
    anew().sync()
    assert ended(db).keys() == written.keys()
    for step in range(steps):
        if way == "apply":
            anew().apply(links)
        else:
            write_outside(db, links[step::steps])
            getattr(anew(), way)()
    assert (lines(db), texts(db, f":{LIVE}"), ended(db)) == (before, written, {})
    check_invariants(db)
