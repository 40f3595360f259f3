"""Kinds of node, tables of nodes, and what Neo4j's tools export."""

import json

import pandas as pd
import pytest

from graphdb_comm.files import read_changes
from tests.files.reading import links, pairs, read, refusal, stream, weights, workbook

USES = "1,1\n2,1\n2,2\n"
APART = [("User:1", "Device:1", 1), ("User:2", "Device:1", 1), ("User:2", "Device:2", 1)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (":START_ID(User),:END_ID(Device)\n" + USES, {}),
        ("uid:START_ID(User-ID),did:END_ID(Device-ID)\n" + USES, {}),
        (":END_ID(Device),:START_ID(User)\n1,1\n1,2\n2,2\n", {}),
        ("user_id,device_id\n" + USES, {"bipartite": True}),
        (pd.DataFrame({"userId": [1, 2, 2], "deviceID": [1, 1, 2]}), {"bipartite": True}),
    ],
)
def test_two_kinds_of_id_stay_apart(content, options):
    edges = read(content, **options)
    assert (links(edges), edges.warnings) == (APART, [])
    assert (edges.labels, edges.keys.tolist()) == ([("User",)] * 2 + [("Device",)] * 2, [1, 2, 1, 2])


def test_kinds_with_no_names_and_kinds_that_share_no_id():
    assert (
        links(read("% bip unweighted\n1 1\n")) == links(read("1 1\n", bipartite=True)) == [("Source:1", "Target:1", 1)]
    )
    edges = read(":START_ID(User),:END_ID(Device)\n1,x\n")
    assert (links(edges), edges.keys.tolist()) == ([("1", "x", 1)], [1, "x"])


@pytest.mark.parametrize(
    "header",
    ["user_id,device_id", "userId,movieId", "customer,product", "from_user,to_device", "From (user),To (item)"],
)
def test_columns_that_may_be_two_kinds_are_read_as_one_with_a_warning(header):
    edges = read(f"{header}\n{USES}")
    assert edges.names.tolist() == [1, 2]
    assert "pass --bipartite" in edges.warnings[0]
    assert len(read(f"{header}\n{USES}", bipartite=True).names) == 4
    assert read(f"{header}\n{USES}", bipartite=False).warnings == read(f"{header}\n1,7\n2,7\n").warnings == []


@pytest.mark.parametrize(
    "header",
    [
        "follower_id,followee_id",
        "user_id,friend_id",
        "from_account,to_account",
        "user_a,user_b",
        "a.id,b.id",
        "src,dst",
    ],
)
def test_columns_of_one_kind(header):
    edges = read(f"{header}\n{USES}")
    assert (edges.names.tolist(), edges.warnings) == ([1, 2], [])


def test_changes_do_not_join_two_kinds():
    assert "Import it with load" in refusal(":START_ID(User),:END_ID(Device)\n" + USES, read_changes)
    assert "read as one node" in read("user_id,device_id\n" + USES, read_changes)[1]


@pytest.mark.parametrize("options", [{}, {"header": True}, {"unweighted": True}], ids=str)
@pytest.mark.parametrize(
    "text",
    [
        "Id,Label\n1,Ann\n2,Bob\n3,Cat\n",
        "People\n\nLabel;Id;Size\nAnn;1;2\nBob;2;3\nCat;3;1\n",
        "id\n1\n2\n3\n",
        "id,x,y\n1,2,3\n2,3,1\n3,1,2\n",
        "id,department\n1,sales\n2,sales\n3,legal\n",
        "user_id,name\n1,Ann\n2,Bob\n3,Cat\n",
        ",id,name,manager_id\n0,1,Ann,\n1,2,Bob,1\n2,3,Cat,1\n",
        "name,personId:ID,:LABEL\nAnn,1,A\nBob,2,A\nCat,3,B\n",
    ],
)
def test_a_table_of_nodes_is_never_links(text, options):
    edges = read(text, **options)
    assert (edges.names.tolist(), links(edges)) == ([1, 2, 3], [])
    assert "--nodes" in edges.warnings[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,parent\n1,2\n2,3\n3,3\n", {}),
        ("node,neighbour\n1,2\n3,2\n", {}),
        ("name,group,weight\n1,2,1\n3,2,1\n", {}),
        ("id,who,whom\n1,1,2\n2,2,3\n3,3,3\n", {}),
        ("Source,Target,Id,Label\n1,2,0,x\n2,3,1,y\n", {}),
        ("id,group\n1,2\n2,3\n", {"source": "id", "target": "group"}),
    ],
)
def test_links_that_have_an_id_are_links(text, options):
    assert weights(read(text, **options)) == pairs("12 23")


def test_gephis_two_tables():
    nodes = "Id;Label;age;height;zip;ok\nc;Cat;;1,5;007;true\na;Ann;30;2;123;false\nlone;;;;;\n"
    edges = read("Source,Target,Weight,since\na,b,2,2019\nb,c,1,\n", nodes=stream(nodes))
    assert (edges.names.tolist(), links(edges)) == (["a", "b", "c", "lone"], [("a", "b", 2), ("b", "c", 1)])
    assert repr({name: values[::2] for name, values in edges.attributes.items()}) == repr(
        {"label": ["Ann", "Cat"], "age": [30, None], "height": [2.0, 1.5], "zip": ["123", "007"], "ok": [False, True]}
    )
    assert edges.link_attributes == {"since": [2019, None]}
    assert "1 node that only links mention" in edges.description


def test_both_tables_in_one_workbook_or_as_frames():
    book = workbook(
        People=[["Id", "Label"], [1, "Ann"], [3, "Cat"]], Ties=[["Source", "Target", "Id", "Label"], [1, 2]]
    )
    people = pd.DataFrame({"label": ["Ann", "Cat"]}, pd.Index([1, 3], name="id"))
    for edges in (read(book, nodes=stream(book)), read([(1, 2)], nodes=people)):
        assert (edges.names.tolist(), edges.attributes) == ([1, 2, 3], {"label": ["Ann", None, "Cat"]})


def test_the_tables_of_neo4j_admin():
    users = "uid:ID(User),born:int,tags:string[],note:IGNORE,:LABEL\n1,1970,a;b,x,Admin;Staff\n2,,,,\n3,,,,\n"
    devices = ":ID(Device){label:Thing},model\n1,7\n2,8\n"
    text = ":START_ID(User),times:int,:END_ID(Device),:TYPE\n1,5,1,OWNS\n2,,1,USES\n2,,2,USES\n"
    edges = read(text, nodes=[stream(users), stream(devices)])
    assert (links(edges), edges.names[-1], edges.types) == (APART, "User:3", ["OWNS", "USES", "USES"])
    assert edges.labels[:3] == [("User", "Admin", "Staff"), ("User",), ("Device", "Thing")]
    assert {name: values[:3] for name, values in edges.attributes.items()} == {
        "uid": ["1", "2", None],
        "born": [1970, None, None],
        "tags": [["a", "b"], None, None],
        "model": [None, None, "7"],
    }
    assert edges.link_attributes == {"times": [5, None, None]}


def test_a_plain_table_of_nodes_finds_its_kind():
    options = {"content": "user_id,device_id\n" + USES, "bipartite": True}
    assert "Call its column :ID(User)" in refusal(**options, nodes=stream("id,name\n2,Bob\n"))
    for title in ("user_id", ":ID(User)"):
        assert read(**options, nodes=stream(f"{title},name\n2,Bob\n")).attributes == {"name": [None, "Bob", None, None]}


@pytest.mark.parametrize(
    ("text", "nodes", "words"),
    [
        ("source,target\nAnn,Bob\n", "Id,Label\n1,Ann\n2,Bob\n", "name their nodes alike"),
        ("source,target\n1,2\n", "Id,Label\n1,Ann\n1,Bob\n", "line 3 has the id 1, as does the stream, line 2"),
        ("source,target\n1,2\n", "Id,Label\n1,Ann\n,Bob\n", "line 3 has no id"),
        ("source,target\n1,2\n", "source,target\n1,2\n", "is no table of nodes"),
        ("source,target\n1,2\n", "id,source,target\n1,1,2\n", "is no table of nodes"),
        ("source,target\n1,2\n", "from,to,id\n1,2,1\n", "is no table of nodes"),
        ("Id,Label\n1,Ann\n", "source,target\n1,2\n", "Give the links as the file"),
    ],
)
def test_tables_that_do_not_fit(text, nodes, words):
    assert words in refusal(text, nodes=stream(nodes))


@pytest.mark.parametrize("columns", [("v1", "v2"), ("start", "end"), ("from", "to"), ("name1", "name2")])
def test_a_table_of_nodes_may_have_columns_that_are_named_like_the_ends_of_links(columns):
    nodes = stream(f"id,{','.join(columns)}\n1,1990,1995\n2,2001,2004\n")
    found = read("source,target\n1,2\n", nodes=nodes).attributes
    assert found == dict(zip(columns, ([1990, 2001], [1995, 2004]), strict=True))


ANN = {"type": "node", "id": "17", "labels": ["Actor", "Person"], "properties": {"name": "Ann", "born": 1970}}
BOB = {"type": "node", "id": "23", "labels": ["Person"], "properties": {"name": "Bob"}}
FILM = {"type": "node", "id": "42", "labels": ["Film"], "properties": {"title": "Up"}}
ACTED, KNOWS = (
    {"type": "relationship", "id": id, "label": type, "properties": values, "start": {"id": "17"}, "end": {"id": end}}
    for id, type, values, end in (("0", "ACTED_IN", {"roles": ["Carl"]}, "42"), ("1", "KNOWS", {"weight": 2}, "23"))
)
ROWS = '17,:Actor:Person,1970,Ann,,,,,,\n23,:Person,,Bob,,,,,,\n42,:Film,,,Up,,,,,\n,,,,,17,42,ACTED_IN,"[""Carl""]",\n'
ROWS += ",,,,,17,23,KNOWS,,2\n"
EXPORTS = {
    "csv": "_id,_labels,born,name,title,_start,_end,_type,roles,weight\n" + ROWS,
    "csv with types": "_id:id,_labels:label,born:long,name,title,_start:id,_end:id,_type:label,roles,weight:long\n"
    + ROWS,
    "json lines": "\n".join(map(json.dumps, [ANN, BOB, FILM, ACTED, KNOWS])),
    "json array": json.dumps([ANN, BOB, FILM, ACTED, KNOWS]),
    "json": json.dumps({"nodes": [ANN, BOB, FILM], "rels": [ACTED, KNOWS]}),
    "ids as keys": json.dumps({"nodes": {"17": ANN, "23": BOB, "42": FILM}, "rels": {"0": ACTED, "1": KNOWS}}),
    "query": "\n".join(
        json.dumps({"a": ANN, "b": other, "path": {"rels": rels}})
        for other, rels in ((BOB, [ACTED]), (FILM, [ACTED, KNOWS]))
    ),
    "graphml": """<graphml><key id="born" for="node" attr.name="born" attr.type="long"/>
        <key id="roles" for="edge" attr.name="roles" attr.type="string" attr.list="string"/><graph>
        <node id="n17" labels=":Actor:Person"><data key="labels">:Actor:Person</data><data key="born">1970</data>
        <data key="name">Ann</data></node><node id="n23" labels=":Person"><data key="name">Bob</data></node>
        <node id="n42" labels=":Film"><data key="title">Up</data></node>
        <edge source="n17" target="n42" label="ACTED_IN"><data key="label">ACTED_IN</data>
        <data key="roles">["Carl"]</data></edge>
        <edge source="n17" target="n23" label="KNOWS"><data key="weight">2</data></edge></graph></graphml>""",
}


@pytest.mark.parametrize("export", EXPORTS)
def test_what_apoc_exports(export):
    edges = read(EXPORTS[export])
    assert (links(edges), edges.types) == ([("Ann", "Up", 1), ("Ann", "Bob", 2)], ["ACTED_IN", "KNOWS"])
    assert edges.labels == [("Person", "Actor"), ("Person",), ("Film",)]
    assert len(edges.attributes.pop("file_id")) == 3
    assert edges.attributes == {"born": [1970, None, None], "name": ["Ann", "Bob", None], "title": [None, None, "Up"]}
    assert edges.link_attributes == {"roles": [["Carl"], None]}


def test_an_export_whose_labels_share_ids_or_whose_nodes_share_names():
    header, link = "_id,_labels,{},_start,_end,_type\n", ",,,7,8,USES\n"
    assert links(read(header.format("id") + "7,:User,1,,,\n8,:Device,1,,,\n" + link)) == APART[:1]
    assert links(read(header.format("name") + "7,:User,Ann,,,\n8,:User,Ann,,,\n" + link)) == [(7, 8, 1)]


def test_the_tripled_quotes_of_neo4j_browser():
    text = '\ufeffa.name,b.name,weight\n"""Snow, Jon""","""the ""Hound""""",2\n"""7""","""null""",null\n'
    assert links(read(text)) == [("Snow, Jon", 'the "Hound"', 2), ("7", "null", 1)]
    assert links(read('source,target\n"""Doc""",Marty\n')) == [('"Doc"', "Marty", 1)]
