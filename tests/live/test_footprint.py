"""What an analysis adds to the database: lean runs, kept versions, the log and its checkpoints."""

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import model_file, pages
from tests.cli.running import answer
from tests.live.graphs import check_invariants, clique, cypher, detected, held, planted, ring_of_cliques, write_outside


def own_labels(db):
    return {label for (label,) in cypher(db, "MATCH (n:!Node&!CommunityMigration) RETURN DISTINCT labels(n)[0]")}


def answers(analysis):
    frames = analysis.memberships(), analysis.memberships(level=1), analysis.communities(level=1), analysis.around(3)
    frames += analysis.events().drop(columns="at"), analysis.explain(3).communities, analysis.result().communities
    return [frame.to_csv() for frame in frames]


def test_a_lean_analysis_answers_the_same_and_can_be_switched(no_schema, db):
    full = detected(db, planted(12))
    lean = db.analysis("lean", label="Node", relationship="LINK")
    lean.detect(lean=True)
    write_outside(db, [(3, other, 9.0) for other in range(20, 25)] + clique([200, 201, 202]))
    _, update = full.sync(), lean.sync()
    assert update.nodes_written == sum(row.before[:1] != row.after[:1] for row in update.moved.itertuples()) > 0
    assert answers(gdc.connect(db.driver).analysis("lean")) == answers(full)
    lean.drop()

    full.detect()
    before, events = held(db), full.events()
    assert full.detect(lean=True).nodes_written == 0
    assert {key for (key,) in cypher(db, "MATCH (n:Node) UNWIND keys(n) AS key RETURN key")} == {"id", "community"}
    assert own_labels(db) == {"CommunityAnalysis", "CommunityPage"}
    assert not cypher(db, "SHOW INDEXES YIELD properties WHERE 'community' IN properties")
    assert (full.detect().nodes_written, full.status()["lean"], full.events().equals(events)) == (0, True, True)
    with pytest.raises(gdc.InputError, match="--no-lean"):
        full.detect(link=True)
    full.detect(lean=False)
    assert (held(db), full.events().equals(events)) == (before, True)
    check_invariants(db)


def test_a_lean_analysis_with_no_key_clears_the_nodes_that_leave(db):
    db.load(ring_of_cliques(3))
    analysis = db.analysis(label="Node", key=None, where="n.hidden IS NULL")
    analysis.detect(lean=True)
    for node, change, job in (
        (2, "REMOVE n:Node", "detect"),
        (7, "SET n.hidden = 1", "detect"),
        (12, "SET n.hidden = 1", "sync"),
    ):
        cypher(db, f"MATCH (n:Node {{id: {node}}}) {change}")
        getattr(analysis, job)()
        assert cypher(db, "MATCH (n {id: $id}) RETURN coalesce(n.community, n.community_serial)", id=node)[0][0] is None


def test_leaving_lean_refuses_the_users_list(db):
    cypher(db, "CREATE (:Node {id: 0, community_all: 'mine'})")
    analysis = detected(db, ring_of_cliques(3), lean=True)
    with pytest.raises(gdc.InputError, match="--overwrite"):
        analysis.detect(lean=False)
    analysis.drop()
    assert cypher(db, "MATCH (n:Node {id: 0}) RETURN properties(n)")[0][0] == {"id": 0, "community_all": "mine"}


def test_status_counts_what_is_added_and_the_advised_remedy_works(db, named_server, caplog):
    analysis = detected(db, ring_of_cliques(6))
    for node in range(100, 112):
        analysis.apply([(node % 30, node)])
    counting = "MATCH (n:!Node&!CommunityMigration) RETURN count(n), sum(size(n.data))"
    status = analysis.status()
    assert [status["own_nodes"], status["own_bytes"]] == list(cypher(db, counting)[0])
    assert caplog.text.count("--keep-versions 10") == 1
    answer("detect --keep-versions 2")
    assert set(analysis.events()["version"]) <= {analysis.status()["version"] - back for back in range(2)}
    assert analysis.status()["own_nodes"] < 42 < status["own_nodes"]
    with pytest.raises(gdc.InputError, match="keep_versions cannot be -1"):
        analysis.detect(keep_versions=-1)


def test_two_processes_follow_each_other_across_checkpoints(db, monkeypatch):
    monkeypatch.setattr(pages, "LEAST_LOG_BYTES", 3 * pages.LEAST_STEP_BYTES)
    analyses = [detected(db, [(f"n{u}", f"n{v}", w) for u, v, w in ring_of_cliques(6)] + [("n0", "secret", 1.0)])]
    analyses.append(gdc.connect(db.driver).analysis())
    cypher(db, "MATCH (n:Node {id: 'secret'}) DETACH DELETE n")
    analyses[1].sync()
    for step in range(9):
        analyses[step % 2].apply([(f"n{step}", f"new{step}"), (f"n{step}", f"n{step + 12}", 7.0)])
        assert analyses[0].memberships().equals(analyses[1].memberships())
    check_invariants(db)
    stored = cypher(db, "MATCH (p:CommunityPage) WHERE NOT p.part IN ['events', 'history'] RETURN p.data")
    assert len(stored) <= 5
    assert "secret" in analyses[0].moves()["node"].tolist()
    analyses[0].detect(keep_versions=0)
    assert not any(b"secret" in data for (data,) in cypher(db, "MATCH (p:CommunityPage) RETURN p.data"))


def test_a_new_process_maps_a_large_model_and_reads_only_the_log(db, monkeypatch):
    def applied_anew(node):
        """The parts that it reads."""
        read.clear()
        gdc.connect(db.driver).analysis().apply([(node, node + 12, 9.0)])
        return set(read)

    read, read_pages = [], pages.read_pages
    monkeypatch.setattr(pages, "read_pages", lambda *given: read.extend(given[1]) or read_pages(*given))
    monkeypatch.setattr(model_file, "LEAST_BYTES", 0)
    monkeypatch.setattr(model_file, "MOST_LAG_BYTES", pages.LEAST_STEP_BYTES)
    analysis = detected(db, ring_of_cliques(6))
    file = analysis._named.model_file
    first = file.read_bytes()
    assert (applied_anew(0), applied_anew(1), file.read_bytes()) == (set(), {"log"}, first)
    assert applied_anew(2) == {"log"} and file.read_bytes() != first

    analysis.detect()
    file.write_bytes(first)  # as when another machine has run that
    assert ("graph" in applied_anew(3), applied_anew(4)) == (True, {"log"})
    assert analysis.sync(scan=True).nodes_written == 0
    check_invariants(db)
    analysis.drop()
    assert not file.exists()
