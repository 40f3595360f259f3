"""The summaries stay those of the model."""

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import removing
from graphdb_comm.store.session.lease import Lease
from tests.live.graphs import check_invariants, cypher, detected, held, ring_of_cliques


@pytest.fixture
def analysis(db):
    return detected(db, ring_of_cliques(40))


def test_another_process_and_a_dry_run_leave_none_out_of_date(db, analysis):
    analysis.apply([(0, 1, 9.0)], dry_run=True)
    analysis.apply([(0, 2, 2.0)])
    gdc.connect(db.driver).analysis().apply([(0, 3, 3.0), (0, 500, 1.0)])
    analysis.apply([(0, 4, 1.5)])
    check_invariants(db)


def test_one_that_another_client_has_deleted_is_written_again(db, analysis):
    cypher(db, "MATCH (s:CommunitySummary {id: $id}) DELETE s", id=held(db)[0][0])
    analysis.apply([(0, 1, 1.5)])
    check_invariants(db)


@pytest.mark.parametrize(
    ("work", "scan"),
    [
        ("MATCH (s:CommunitySummary|CommunityUpperSummary) WHERE s.id % 3 = 0 DETACH DELETE s", False),
        ("CREATE (:CommunitySummary {analysis: 'community', id: 5000, size: 1})", False),
        ("MATCH (s:CommunitySummary|CommunityUpperSummary) SET s.size = s.size + 1", True),
    ],
)
def test_sync_puts_them_right_and_leaves_the_users_properties(db, analysis, work, scan):
    cypher(db, "MATCH (s:CommunitySummary {id: 1}) SET s.name = 'mine', s.note = 1")
    cypher(db, work)
    assert analysis.sync(scan=scan).version == 1
    check_invariants(db)
    analysis.detect()
    assert list(cypher(db, "MATCH (s:CommunitySummary {id: 1}) RETURN s.name, s.note")[0]) == ["mine", 1]


def test_first_ones_whose_commit_is_tried_again_are_there_once(db, monkeypatch):
    write, repeats = Lease.write, []

    def twice(lease, statements, parameters, **settings):
        if parameters.get("summaries") and not repeats:
            repeats.append(write(lease, statements, parameters, **settings))
        return write(lease, statements, parameters, **settings)

    monkeypatch.setattr(Lease, "write", twice)
    monkeypatch.setattr(removing, "BATCH_ROWS", 3)
    detected(db, ring_of_cliques(12))
    assert repeats
    check_invariants(db)
