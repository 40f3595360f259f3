"""Cells that name no node, and names that only look the same."""

import numpy as np
import pandas as pd
import pytest

from graphdb_comm.files import read_changes, read_events, read_graph, read_memberships
from tests.files.reading import links, read, refusal, stream


@pytest.mark.parametrize("marker", ["", r"\N", "NULL", "null", "NA", "NaN", "None", "#N/A", "<NA>", "-"])
@pytest.mark.parametrize("bipartite", [None, True])
def test_a_marker_among_numbers_is_no_node(marker, bipartite, caplog):
    text = f"source\ttarget\tweight\n1\t2\t5\n3\t{marker}\tbad\n{marker}\t2\t1\n1\t4\t7\n"
    message = refusal(text, bipartite=bipartite)
    assert all(part in message for part in ("line 3 has no target", marker.strip("\\"), "--skip-incomplete"))
    edges = read(text, skip_incomplete=True, bipartite=bipartite)
    assert links(edges) == [(1, 2, 5), (1, 4, 7)]
    assert caplog.messages == [message.partition(". Fill")[0] + ". Left out: 2 incomplete rows."]


def test_among_names_only_the_marker_of_a_dump_is_no_node(caplog):
    assert "line 3 has no target" in refusal("source,target\nann,bob\nbob,\\N\n")
    assert "line 3 has no target" in refusal("source,target\nann,7\nbob,NULL\n")
    edges = read("source,target\nZA,BW\nZA,NA\n", skip_incomplete=True)
    assert links(edges) == [("ZA", "BW", 1), ("ZA", "NA", 1)]
    read("1 2 3 NA\n2 1\n", format="adjacency")
    assert caplog.text.count("'NA' is read as a node") == 2


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("trip,start_station_name,end_station_name", {}),
        ("trip,origin dock,final dock", {"source": "origin dock", "target": 3}),
    ],
)
def test_blank_ends_beside_a_record_code(header, options):
    text = f"{header}\nr0,North,South\nr1,North,\nr2,,\nr3,,South\nr4,South,East\n"
    assert "line 3 has no target" in refusal(text, **options)
    assert links(read(text, skip_incomplete=True, **options)) == [("North", "South", 1), ("South", "East", 1)]


def test_rows_with_blank_ends_are_no_adjacency_list():
    text = "ann,bob,x\ncy,,\ndan,eve,\nbob,ann,y\n"
    assert links(read(text, skip_incomplete=True, unweighted=True)) == [
        (u, v, None) for u, v in [("ann", "bob"), ("dan", "eve"), ("bob", "ann")]
    ]


def test_the_null_of_a_dump_is_a_missing_weight():
    edges = read("1\t2\t\\N\n2\t3\t4\n")
    assert (edges.weights.tolist(), edges.missing_weights) == ([1, 4], 1)


def test_a_later_fault_keeps_its_line():
    assert "line 4" in refusal("source,target,weight\na,,1\na,b,1\nb,c,heavy\n", skip_incomplete=True)


def test_a_table_with_no_complete_row_is_refused():
    assert "No row is complete" in refusal("source,target,note\na,,x\nb,,y\n", skip_incomplete=True)


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"source": [1, 2], "target": [2, None]}),
        pd.DataFrame({"source": [1, 2], "target": [2, r"\N"]}),
        np.array([[1, 2], [2, np.nan]]),
        [(1, 2), (2, None)],
        '[{"source": 1, "target": 2}, {"source": 2, "target": null}]',
        '{"nodes": [], "links": [{"source": 1, "target": 2}, {"source": 2, "target": null}]}',
        "graph [ edge [ source 1 target 2 ] edge [ source 2 ] ]",
    ],
)
def test_every_kind_of_input_can_skip(data, caplog):
    assert "--skip-incomplete" in refusal(data)
    edges = read(data, skip_incomplete=True)
    assert links(edges) == [(1, 2, 1)]
    assert "1 incomplete" in caplog.text


def test_events_changes_memberships_and_nodes_can_skip(caplog):
    def both(text, reader):
        assert "--skip-incomplete" in refusal(text, reader)
        caplog.clear()
        found = read(text, reader, skip_incomplete=True)[0]
        assert "Left out" in caplog.text
        return found

    events = both("source,target,time\n1,2,5\n1,NULL,6\n2,3,\n", read_events)
    assert events.to_numpy().tolist() == [[1, 2, 1, 5]]
    changes = both("source,target,weight\n1,2,5\n\\N,2,1\n3,NA,1\n4,\\N,\n", read_changes)
    assert [(change.op, change.source) for change in changes] == [("set", "1"), ("add_node", "4")]
    assert both("node,community\n1,7\n2,NA\nNULL,7\n", read_memberships) == [("1", 7)]
    nodes = "id,label\n1,Ann\n\\N,Bob\n"
    assert "--skip-incomplete" in refusal("1,2\n", nodes=stream(nodes))
    edges = read("1,2\n", nodes=stream(nodes), skip_incomplete=True)
    assert edges.names.tolist() == [1, 2]


@pytest.mark.parametrize("twin", ["Zoë\xa0Li", "Zoë\u202fLi", "Zoë  Li", "Zoë Li\u200b", "Zo\xadë Li", "Zoe\u0308 Li"])
def test_names_that_look_the_same_get_a_warning(twin, caplog):
    text = f"source,target,time\nann,Ann,1\nZoë Li,ann,2\n{twin},ann,3\n"
    frame = pd.DataFrame({"source": ["Zoë Li", twin], "target": [7, 7]})
    for data, reader in [(frame, read_graph), (text, read_graph), (text, read_events), (text, read_changes)]:
        caplog.clear()
        read(data, reader)
        assert f"{twin!a} look the same (1 such pair)" in caplog.text
