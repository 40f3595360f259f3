"""`sync --config` and `sync --all`."""

import inspect
import json
from pathlib import Path

import pytest

import graphdb_comm as gdc
from graphdb_comm.jobs.declarations import GRAPH_KEYS, SETTING_KEYS, read_declarations
from tests.cli.running import answer, invoke, refusal
from tests.live.graphs import clique, cypher, write_outside

FILE = "analyses.toml"
LINKS = clique(range(5), 2.0) + clique(range(5, 10), 2.0)


def declare(text):
    Path(FILE).write_text(text.replace("; ", "\n"))
    return FILE


def test_the_keys_are_the_keywords_of_analysis_and_detect():
    of_graph, of_run = (set(inspect.signature(it).parameters) for it in (gdc.Database.analysis, gdc.Analysis.detect))
    assert of_graph - {"self", "name", "changed_at"} == GRAPH_KEYS
    assert of_run - {"self", "algorithm", "tenant", "write", "wait", "options"} == SETTING_KEYS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[a]; [b]; lable = 'X'", r"line 3, \[b\] lable: .* label\?"),
        ("[a]; top_k = 3; via = 'P'; [b]; via = 'P'; top_k = 'x'", r"line 6, \[b\] top_k"),
        ("[a]; lean = 'no'", r"line 2, \[a\] lean: Give true or false"),
        ("[a]; algorithm = 'best'", r"line 2, \[a\] algorithm"),
        ("[a]; algorithm = 'components'; k = 2", r"line 3, \[a\] k: components has no option"),
        ("[a]; keep_versions = -1", r"line 2, \[a\] keep_versions"),
        ("[a]; [a.via.Phone]; weight = 0", r"line 2, \[a\] via"),
        ("[a]; [b]; max_shared = 5", r"line 2, \[b\]: max_shared .* needs via"),
        ("[a]; lean = true; link = true", "no summaries"),
        ("[a]; write = false", "no such key"),
        ("[a]; [a_all]", r"line 2, \[a_all\]"),
        ("label = 'X'", "line 1.*no table"),
        ("[a]; label = ", "not TOML"),
        ("", "names no analysis"),
    ],
)
def test_a_mistake_is_named_with_its_place(text, message):
    with pytest.raises(gdc.InputError, match=message):
        read_declarations(declare(text))


def test_it_creates_then_syncs_and_a_key_left_out_means_its_default(db):
    db.load(LINKS)
    with pytest.raises(gdc.InputError):
        db.sync(declare("[a]; [b]; lean = 3"))
    assert db.analyses() == []
    declare(
        "[a]; label = 'Node'; weight = false; where = 'n.id > 0'; algorithm = 'leiden'; resolution = 0.5; lean = true"
    )
    assert db.sync(FILE)["a"].nodes_moved == 9
    detected_at = db.analysis("a").status()["detected_at"]
    write_outside(db, [(1, 20, 1.0)])
    assert db.sync(FILE)["a"].moved["node"].tolist() == [20]
    assert db.analysis("a").status()["detected_at"] == detected_at

    update = db.sync(declare("[a]; label = 'Node'"))["a"]
    assert (update.moved["node"].tolist(), update.events["kind"].tolist(), update.version) == ([0], ["grew"], 3)
    status = db.analysis("a").status()
    settings = [status[name] for name in ("weight", "where", "algorithm", "options", "lean")]
    assert settings == ["weight", None, "msc", {}, False]


def test_only_other_settings_get_a_detect(db):
    db.load(LINKS)
    (analysis := db.analysis("a", label="Node")).detect("leiden")

    def runs(text):
        before = analysis.status()["detected_at"]
        db.sync(declare(f"[a]; label = 'Node'; algorithm = 'leiden'; {text}"))
        return analysis.status()["detected_at"] != before

    assert not runs("levels = true")
    assert not runs("changed_at = 'at'") and analysis.status()["changed_at"] == "at"
    assert not runs("") and analysis.status()["changed_at"] is None
    cypher(db, "MATCH (n:Node) REMOVE n.id")  # the run then settles the key itself
    assert [runs("resolution = 2"), runs("resolution = 2")] == [True, False]
    analysis.detect(resolution=3)
    assert runs("resolution = 2")


def test_one_tenant_of_a_declared_analysis_can_be_redone(db):
    db.load(LINKS)
    cypher(db, "MATCH (n:Node) SET n.org = n.id / 5")
    db.sync(declare("[a]; label = 'Node'; partition_by = 'org'"))
    assert len(db.analysis("a").detect(tenant=1).communities) == 1


def test_a_failure_stops_no_other_and_shows_in_the_metrics_and_the_exit_code(db, named_server):
    db.load(LINKS)
    db.analysis("other", label="Node").detect()
    declare("[bad]; label = 'Nowhere'; [good]; label = 'Node'")
    printed = json.loads(invoke(f"sync --config {FILE} --metrics-file sync.prom --json", 1).stdout)
    assert (list(printed["failures"]), printed["analyses"]["good"]["nodes_written"]) == (["bad"], 10)
    metrics = Path("sync.prom").read_text()
    for line in (
        'failures_total{analysis="bad",database="neo4j"} 1',
        'rounds_total{analysis="good",database="neo4j"} 1',
    ):
        assert line in metrics
    write_outside(db, [(1, 20, 1.0)])
    with pytest.raises(gdc.SyncError, match="'bad' failed") as raised:
        db.sync(FILE)
    assert raised.value.updates["good"].nodes_moved == 1
    for _ in range(2):
        with pytest.raises(gdc.SyncError) as raised:
            db.sync(FILE)
    assert raised.value.updates["good"].seconds["scan"] == 0
    moved = {name: it["nodes_moved"] for name, it in answer("sync --all")["analyses"].items()}
    assert moved == {"good": 0, "other": 1}


@pytest.mark.parametrize(
    "flags", ["--all --name x", "--all --label X", "--all --dry-run", "--all --config x", "--config x"]
)
def test_flags_that_do_not_fit_are_refused_before_connecting(flags):
    refusal(f"sync {flags}")
