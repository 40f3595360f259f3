"""What Neo4j Browser and Cytoscape export."""

import json

import pytest

from tests.files.reading import links, read, refusal, stream


def node(number):
    return {
        "identity": number,
        "labels": ["Person"],
        "properties": {"name": f"P{number}"},
        "elementId": f"4:x:{number}",
    }


def link(start, end):
    ids = {"elementId": f"5:x:{start}", "startNodeElementId": f"4:x:{start}", "endNodeElementId": f"4:x:{end}"}
    return {"identity": start, "start": start, "end": end, "type": "KNOWS", "properties": {"weight": end}, **ids}


def path(*numbers):
    steps = [(numbers[at], numbers[at + 1]) for at in range(len(numbers) - 1)]
    segments = [{"start": node(a), "relationship": link(*sorted((a, b))), "end": node(b)} for a, b in steps]
    return {"start": node(numbers[0]), "end": node(numbers[-1]), "segments": segments, "length": len(steps)}


def without(entity, *keys):
    return {key: value for key, value in entity.items() if key not in keys}


ROWS = [{"n": node(a), "r": link(a, a + 1), "m": node(a + 1)} for a in (0, 1)]
BROWSER = {
    "rows": ROWS,
    "from both ends": ROWS + [row | {"n": row["m"], "m": row["n"]} for row in ROWS],
    "paths": [{"p": path(0, 1)}, {"p": path(2, 1, 0)}],
    "lists": [{"nodes": [node(0), node(1), node(2)], "links": [link(0, 1), link(1, 2)]}],
    "an empty row first": [{"n": None, "r": None, "m": None}, *ROWS],
    "only element ids": [{key: without(it, "identity", "start", "end") for key, it in row.items()} for row in ROWS],
    "pairs of nodes": [{"a": node(a), "b": node(a + 1), "weight": a + 1} for a in (0, 1)],
}


@pytest.mark.parametrize("case", BROWSER)
def test_the_json_of_neo4j_browser(case):
    edges = read(json.dumps(BROWSER[case]).encode("utf-8-sig"))
    assert (links(edges), edges.labels) == ([("P0", "P1", 1), ("P1", "P2", 2)], [("Person",)] * 3)
    assert edges.types == (None if case == "pairs of nodes" else ["KNOWS"] * 2)


def test_three_nodes_in_a_row_and_no_relationship():
    assert "Return the relationships" in refusal(json.dumps([{"a": node(0), "b": node(1), "c": node(2)}]))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ('"interaction","name","selected","shared interaction","shared name"', '"{t}","{n}","false","{t}","{n}"'),
        ("SUID,EdgeBetweenness,interaction,name", "7{at},2.5,{t},{n}"),
        ("shared name\tshared interaction", "{n}\t{t}"),
    ],
)
def test_cytoscapes_table_of_edges(header, row):
    given = [("TP53", "interacts with", "IL6 (human)"), ("IL6 (human)", "pp", "big T"), ("big T", "pp", "TP53")]
    rows = [row.format(t=type, n=f"{a} ({type}) {b}", at=at) for at, (a, type, b) in enumerate(given)]
    assert links(read("\n".join([header, *rows]))) == [(a, b, 1) for a, _, b in given]


def test_cytoscapes_two_tables_and_a_bad_name():
    text = "SUID,name,weight\n81,a (pp) b,2\n82,b (pd) c,3\n"
    edges = read(text, nodes=stream("SUID,name,shared name,score\n71,a,a,5\n72,b,b,6\n73,c,c,7\n"))
    assert (links(edges), edges.attributes["score"]) == ([("a", "b", 2), ("b", "c", 3)], [5, 6, 7])
    assert "line 4 has no source" in refusal(text + "83,c (x) d (z) e,1\n")


def test_names_with_brackets_in_another_table_of_nodes_are_no_links():
    assert links(read("id,name\n1,Aedes (Stegomyia) aegypti\n2,Culex (Culex) pipiens\n")) == []
