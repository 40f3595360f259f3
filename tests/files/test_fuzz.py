"""Damaged input gives a sound result or a one-line InputError, and sound input comes back as it was written."""

import csv
import io
import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphdb_comm.errors import InputError
from graphdb_comm.files import read_changes, read_events, read_graph, read_memberships
from graphdb_comm.files.formulas import guarded, unguarded
from graphdb_comm.files.tables.grid import irregular_grid, regular_grid
from tests.files.reading import links, read

fuzz = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 100)), derandomize=True, deadline=None, database=None)

SEEDS = {
    "csv": (read_graph, 'Title\nsource,target,weight\n# note\na,"b, c",1.5\n1,2,\n'),
    "spaces": (read_graph, "% sym\n# From To\n1 2 0,5\n2\t3 4\n3 1 {'weight': 2}\n"),
    "tabs": (read_graph, "1\t2\n2\t3\n3\t4\n4\t1\n"),
    "gml": (read_graph, 'graph [ node [ id 1 label "a&amp;" g [ x 1.5 ] ] edge [ source 1 target 2 value 3 ] ]'),
    "pajek": (
        read_graph,
        '*Vertices 2\n1 "a b" 0.1 0.2 box ic Red\n*Arcs\n1 2 3\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n',
    ),
    "mtx": (read_graph, "%%MatrixMarket matrix coordinate real general\n%\n3 3 2\n1 2 1.5\n3 1 2\n"),
    "dense mtx": (read_graph, "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n"),
    "graphml": (
        read_graph,
        '<graphml><key id="w" attr.name="weight" attr.type="int"><default>2</default></key><graph>'
        '<node id="a"><data key="w">1</data></node><edge source="a" target="b"/></graph></graphml>',
    ),
    "gexf": (
        read_graph,
        '<gexf><graph><attributes class="node"><attribute id="0" type="float"/></attributes><node id="0" label="a">'
        '<attvalue for="0" value="1"/></node><edge source="0" target="1" weight="2"/></graph></gexf>',
    ),
    "matrix": (read_graph, "Title\n;a;b;c\na;0;1,5;\nb;1,5;0;2\nc;;2;0\n"),
    "bare matrix": (read_graph, "# a b c d\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n"),
    "adjacency": (read_graph, "Title\n1 2 3 4\n2 1 3\n3 1 2\n4 1\n5\n"),
    "colons": (read_graph, "a: b, c\nb: [a]\nc: a\nd:\n"),
    "multiline": (read_graph, "#x\n# GMT x\n# \na 2\nb {'weight': 2}\nc {}\nb 0\n"),
    "sif": (read_graph, "a pp b c\nb pd c\nd\n"),
    "nodes": (read_graph, "p:ID(P){label:Q},:LABEL,n:int,t:float[]\n1,A;B,3,1;2\n2,,,\n"),
    "kinds": (read_graph, ":START_ID(A),:END_ID(B),:TYPE,n:int\n1,1,T,2\n2,1,,\n"),
    "apoc": (read_graph, '_id,_labels,name,_start,_end,_type,n\n0,:A:B,x,,,,\n1,:C,x,,,,\n,,,0,1,T,"[1]"\n'),
    "apoc json": (
        read_graph,
        '{"type":"node","id":"0","labels":["A"],"properties":{"id":1}}\n'
        '{"type":"relationship","id":"0","label":"T","start":{"id":"0"},"end":{"id":"1","labels":["B"]}}\n',
    ),
    "browser": (read_graph, 'a.id,b.id\n"""a""","""b"""\n"""b""",7\n'),
    "changes": (read_changes, "source;target;weight;op\na;b;1,5;add\nc\nd;;;remove_node\n"),
    "bare changes": (read_changes, "a,b,1,add\nc\n"),
    "events": (read_events, "source,target,time\n1,2,25/01/2024 10:00\n2,3,5 Jan 2024 1:00 PM EST\n"),
    "bare events": (read_events, "1 2 3 1700000000\n2 3 1 20240105\n"),
    "memberships": (read_memberships, "node,community\n'=a,1\nb,\n"),
    "lists": (read_memberships, "1 2 3\n4 5 6 7\n8 9\n"),
}
PIECES = [*"\n\r\t ,;|\"'#%[]{}<>&*-.:/01a\0\f\x1cé²\xa0", "9" * 30, "1e999", "nan", "\ufeff", "source", "node"]
EDITS = st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 1, 2, 5, 20]), st.sampled_from(["", *PIECES]))

JSON_KEYS = st.sampled_from(["nodes", "links", "id", "name", "source", "target", "weight", "time", "node", "data"])
JSON_LEAVES = st.sampled_from([None, True, 0, 1, -1, 1.5, 10**30, float("nan"), "", "a", "\ud800", [], {}])
JSON_VALUES = st.recursive(
    JSON_LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(JSON_KEYS, inner), max_leaves=6
)


def check(content, reader):
    try:
        result = read(content, reader)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
        return
    if reader is read_graph:
        assert len(set(result.names.tolist())) == len(result.names)
        assert all(0 <= weight < np.inf for _, _, weight in links(result))
        assert all(len(values) == len(result.names) for values in result.attributes.values())
    elif reader is read_events:
        assert np.isfinite(result[0].time).all()


@pytest.mark.parametrize("seed", SEEDS)
@fuzz
@given(st.lists(EDITS, min_size=1, max_size=4))
def test_damaged_text(seed, edits):
    reader, text = SEEDS[seed]
    for share, length, piece in edits:
        at = int(share * len(text))
        text = text[:at] + piece + text[at + length :]
    check(text, reader)


@fuzz
@given(st.binary(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=15).map("".join))
def test_noise(content):
    for reader in (read_graph, read_changes, read_events, read_memberships):
        check(content, reader)


@fuzz
@given(JSON_VALUES, JSON_VALUES, JSON_LEAVES)
def test_odd_json(one, other, leaf):
    link = {"source": leaf, "target": one, "weight": other, "time": leaf}
    for document in (one, [link], {"nodes": [one, {"id": leaf, "x": other}], "links": [link]}):
        for reader in (read_graph, read_changes, read_events, read_memberships):
            check(json.dumps(document), reader)


NAMES = st.text("ab1 ,;\t|\"é'", min_size=1, max_size=5).filter(lambda name: name == name.strip()).map("x".__add__)


@fuzz
@given(st.lists(st.tuples(NAMES, NAMES, st.floats(0, 1e9)), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_what_the_csv_module_writes_comes_back(rows, delimiter):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([("source", "target", "weight"), *rows])
    assert links(read(file.getvalue(), decimal=".")) == rows


@fuzz
@given(
    st.lists(st.tuples(*[st.sampled_from(["", "a", " b ", '"c,d"', '"e""f"', '"', ' "g"', '"h\ni"'])] * 2), min_size=1)
)
def test_the_quick_and_the_general_parser_agree(rows):
    text = "\n".join(map(",".join, rows)).encode()
    if quick := regular_grid(text, 0, 1, 2, ","):
        general = irregular_grid("", text, 1, ",")
        assert [cells.to_pylist() for cells in quick.columns] == [cells.to_pylist() for cells in general.columns]
        assert quick.numbers.tolist() == general.numbers.tolist()


@fuzz
@given(st.text("'=+-@ \t1a", max_size=5))
def test_the_guard_against_formulas_can_be_undone(name):
    assert not guarded(name).startswith(("=", "+", "@", "\t"))
    assert unguarded(guarded(name)) == name
