"""What a shortcut of sync misses does not stay wrong."""

from datetime import timedelta

import pytest

from tests.live.graphs import cypher, detected, ring_of_cliques, write_outside

SET_VECTORS = "UNWIND $rows AS row MERGE (n:Node {id: row[0]}) SET n.vector = row[1]"


def test_stamps_give_way_to_a_scan_every_hour(db):
    detected(db, ring_of_cliques(4))
    (analysis := db.analysis(changed_at="at")).sync()
    write_outside(db, [(11, 12, 9.0)])
    age = "MATCH (a:CommunityAnalysis) SET a.scanned_at = datetime() - $age, a.updated_at = datetime()"
    for minutes, keywords, is_seen in ((59, {}, False), (61, {"scan_every": "2h"}, False), (61, {}, True)):
        cypher(db, age, age=timedelta(minutes=minutes))
        assert (analysis.sync(**keywords).version == 2) == is_seen


@pytest.mark.parametrize("job", ["detect", "scan", "sync", "nodes"])
def test_a_new_vector_is_seen_whatever_its_fingerprint(db, job, monkeypatch):
    one, other = [1, 0, 0, 0, 0, 0, 0, 1], [0, 0, 0, 1, 0, 0, 1, 0]
    if job != "sync":  # the worst probe: it cannot tell the two apart, and nor can their first numbers
        one, other = [0, *one], [0, *other]
        monkeypatch.setattr("graphdb_comm.store.graph.vectors._probe", lambda *_: [1.0] * 9)
    cypher(db, SET_VECTORS, rows=[[node, one if node < 4 else other] for node in range(8)])
    analysis = db.analysis(label="Node", embedding="vector", top_k=2)
    analysis.detect()
    cypher(db, SET_VECTORS, rows=[[3, other]])
    analysis.detect() if job == "detect" else analysis.sync([3] if job == "nodes" else None, scan=job == "scan")
    assert sorted(analysis.memberships().groupby("community")["node"].agg(sorted)) == [[0, 1, 2], [3, 4, 5, 6, 7]]
