from pathlib import Path

import pandas as pd
import pytest

from graphdb_comm.server import LocalServer
from tests.cli.running import answer, invoke, said

FIGURES = {"nodes": 6, "edges": 7, "total_weight": 16, "communities": 2, "overlapping_nodes": 0}


def test_the_first_run_ends_with_a_query_that_works(server, driver):
    result = invoke("run")
    assert server.uri in result.stderr
    assert "Knuth" in result.stderr
    assert "among 77 nodes and 254 edges" in result.stdout
    assert "Valjean" in result.stdout
    query = result.stdout.partition("try:")[2]
    assert sum(row["size"] for row in driver.execute_query(query).records) == 77
    assert "No community has changed" in said("run")


def test_run_and_detect_give_their_figures(server):
    first = answer("run friends.csv --name circle --key name --out out.csv --report out.html")
    assert first.items() >= (FIGURES | {"nodes_written": 6, "server": server.uri}).items()
    assert first["modularity"] == pytest.approx(0.42, abs=0.005)
    assert first["seconds"].keys() >= {"load", "read", "detect", "write", "total"}
    assert list(pd.read_csv("out.csv").columns) == ["node", "community", "score", "primary"]
    assert Path("out.html").read_bytes().startswith(b"<!doctype html>")
    assert answer("detect --name circle").items() >= (FIGURES | {"nodes_written": 0}).items()
    assert answer("detect --name circle --no-write --k 1 --unweighted")["total_weight"] == 7
    assert answer("status --name circle")["communities"] == 2


def test_no_db_needs_no_server():
    assert answer("run - --no-db", Path("friends.csv").read_text()).items() >= FIGURES.items()
    assert "msc found 2 communities" in said("run friends.csv --no-db")
    assert "expansion" in said("compare friends.csv")
    assert not LocalServer().home.exists()


@pytest.mark.parametrize(
    ("flags", "communities"),
    [
        ("--k 1", 1),
        ("--k auto", 2),
        ("--resolution 0.01", 1),
        ("--algorithm cbcd --min-degree 1 --k 3", 3),
        ("--algorithm cbcd --known known.csv", 1),
        ("--algorithm bncsa --threshold 0.4 --no-calibrate", 2),
        ("--algorithm expansion --seeds ann,fay --beta 0.5 --theta 0.8 --patience 2 --max-size 3", 2),
    ],
)
def test_the_algorithms_options(flags, communities):
    Path("known.csv").write_text("node,community\nann,one\nfay,one\n")
    assert answer(f"run friends.csv --no-db {flags}")["communities"] == communities


def test_load_with_named_columns_then_detect(server):
    Path("odd.csv").write_text("calls;b;a\n1,5;x;y\n2;y;z\n")
    line = "load odd.csv --source a --target b --weight calls --label Phone"
    assert "3 nodes and 2 relationships as (:Phone {id})" in said(line)
    assert answer(line)["total_weight"] == 3.5
    assert "'community' to 3 nodes" in said("detect --label Phone")
    assert answer("detect --label Phone --via Phone --no-write")["edges"] == 1
    assert answer("""detect --no-write --query "RETURN 'x' AS source, 'z' AS target" """)["edges"] == 1


def test_an_empty_database_says_what_to_do(server):
    assert "graphdb-comm load" in said("detect")


def test_compare_scores_against_a_truth(detected):
    rows = answer("compare --truth community")["algorithms"]
    perfect = dict.fromkeys(["msc", "cbcd", "bncsa", "expansion", "leiden"], 1)
    assert {row["algorithm"]: row["onmi"] for row in rows} == perfect | {"components": 0}
    assert said("compare").split()[:2] == ["algorithm", "communities"]


def test_migrate_and_drop(no_schema, server):
    assert answer("migrate")["applied"] == [
        "V1__Constraints_and_indexes",
        "V2__Receipts_rosters_and_levels",
        "V3__Pages",
        "V4__Ended_summaries",
    ]
    assert "up to date" in said("migrate")
    answer("run friends.csv")
    assert answer("drop") == {"name": "community", "dropped": True, "nodes_written": 6}
    assert "no analysis" in said("drop")


def test_a_name_cannot_steer_the_terminal():
    Path("escape.csv").write_text("source,target\n\x1b[2Jx,社区\n", encoding="utf-8")
    output = said("run escape.csv --no-db")
    assert "\x1b" not in output
    assert "社区" in output


@pytest.mark.parametrize("command", ["run", "load"])
@pytest.mark.parametrize("graph", ["friends.csv", "vectors.csv"])
def test_a_table_of_vectors_reaches_the_database(server, driver, command, graph):
    Path("vectors.csv").write_text(",who,year,a,b\n0,ann,2020,0.5,1.5\n1,eve,2021,2.5,0.25\n")
    result = invoke(f"{command} {graph} --embedding vectors.csv --embedding-columns a,b")
    assert result.stderr.count("Read vectors.csv") == 1
    rows = driver.execute_query("MATCH (n:Node) WHERE n.embedding IS NOT NULL RETURN n.id, n.embedding").records
    assert dict(map(tuple, rows)) == {"ann": [0.5, 1.5], "eve": [2.5, 0.25]}
