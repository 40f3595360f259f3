import gzip
import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from graphdb_comm.files import read_graph
from tests.files.reading import links, read, refusal, weights
from tests.shared_data import data_file

GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}<graph>\n{}</graph></graphml>'
MATRIX = "%%MatrixMarket matrix coordinate real general\n% note\n"


def test_published_files_give_their_known_counts():
    for row in pd.read_csv(data_file("formats/EXPECTED.csv")).itertuples():
        path = data_file(f"formats/{row.file}")
        for edges in (read_graph(path), read(gzip.compress(path.read_bytes()))):
            graph = edges.ranked()[1]
            counts = graph.node_count, graph.edge_count, graph.volume / 2
            assert counts == (row.nodes, row.edges, pytest.approx(row.total_weight)), row.file


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


def write_cytoscape(graph, path):
    path.write_text(json.dumps(nx.cytoscape_data(graph)))


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, write_json, write_cytoscape]
)
def test_what_networkx_writes(write, tmp_path):
    graph = nx.MultiGraph()
    graph.add_nodes_from([("Zoë & <co>", {"team": "red one"}), "007", "alone"])
    expected = [("Zoë & <co>", "007", 1.5), ("Zoë & <co>", "007", 2)]
    graph.add_weighted_edges_from(expected)
    write(graph, tmp_path / "graph")
    edges = read_graph(tmp_path / "graph")
    assert edges.names.tolist() == list(graph)
    assert links(edges) == expected
    assert edges.attributes["team"] == ["red one", None, None]


@pytest.mark.parametrize("kind", ["gml", "graphml", "pajek"])
def test_what_igraph_writes(kind, tmp_path):
    names = ["a b", 'say "hi" twice', "c"]
    graph = igraph.Graph(3, [(0, 1)], vertex_attrs={"name": names}, edge_attrs={"weight": [2.5]})
    graph.write(str(tmp_path / "graph"), kind)
    edges = read_graph(tmp_path / "graph")
    assert edges.names.tolist() == names
    assert [set(link) for link in links(edges)] == [{*names[:2], 2.5}]


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("matrix", "symmetry", "weight"),
    [
        ([[0, 2.5, 0], [2.5, 0, 0], [0, 0, 0]], "symmetric", 2.5),
        ([[0, 2.5, 0], [2.5, 0, 0], [0, 0, 0]], "general", 2.5),
        ([[0, 2.5, 0], [1, 0, 0], [0, 0, 0]], "general", 3.5),
    ],
)
def test_what_scipy_writes(form, matrix, symmetry, weight):
    file = io.BytesIO()
    scipy.io.mmwrite(file, form(np.array(matrix)), symmetry=symmetry)
    edges = read(file.getvalue())
    assert (edges.names.tolist(), edges.ranked()[1].strength.tolist()) == ([1, 2, 3], [weight, weight, 0])
    assert read(file.getvalue(), unweighted=True).ranked()[1].strength.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("nodes", "names", "kept"),
    [
        ('node [id 0 label "A&M"] node [id 1 label "b &amp; c"]', ["A&M", "b & c"], ("file_id", [0, 1])),
        ('node [id 0 label "same"] node [id 1 label "same"]', [0, 1], ("label", ["same", "same"])),
        ('node [id 0 label "a"] node [id 1]', [0, 1], ("label", ["a", None])),
        ('node [id 40711 label "a"] node [id 1 label "b"]', [40711, 1], ("label", ["a", "b"])),
        ("node [id 0 graphics [x 1.5]] # note\n node [id 1]", [0, 1], ("graphics_x", [1.5, None])),
    ],
)
def test_labels_name_the_nodes_only_where_ids_count_them_off(nodes, names, kept):
    edges = read(f"graph [ {nodes} ]")
    assert (edges.names.tolist(), edges.attributes[kept[0]]) == (names, kept[1])


def test_graphml_types_defaults_and_another_weight():
    keys = (
        '<key id="a" for="node" attr.name="age" attr.type="int"><default>7</default></key>'
        '<key id="o" for="node" attr.name="old" attr.type="boolean"/>'
        '<key id="c" for="edge" attr.name="calls" attr.type="double"><default>3</default></key>'
    )
    text = GRAPHML.format(keys, '<node id="x"><data key="o">true</data></node><edge source="x" target="y"/>')
    edges = read(text, weight="calls")
    assert links(edges) == [("x", "y", 3)]
    assert edges.attributes == {"age": [7, None], "old": [True, None]}
    assert links(read(text)) == [("x", "y", 1)]
    assert "'calls'" in refusal(text, weight="visits")


@pytest.mark.parametrize(
    "text",
    [
        "%MATRIXMARKET matrix coordinate integer general\n3 3 1\n% note\n\n 2\t1 +2.5e+0 ",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1 2.5\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n0\n2.5\n0\n",
    ],
)
def test_matrix_market_as_people_write_it(text):
    assert weights(read(text)) == {frozenset((1, 2)): 2.5}


def test_an_empty_matrix():
    assert len(read("%%MatrixMarket matrix array real general\n0 0\n").names) == 0


def test_a_declared_encoding():
    text = '\n<?xml version="1.0" encoding="ISO-8859-2"?>' + GRAPHML.format("", '<node id="Paweł"/>')
    assert read(text.encode("iso-8859-2")).names.tolist() == ["Paweł"]


@pytest.mark.parametrize(
    "section",
    ["*Edgeslist\n1 2 3", '*Arcs :1 "knows"\n1 2 c Blue\n*Edges\n1 3 1', "*Matrix\n0 1 1\n1 0 0\n1 0 0"],
)
def test_pajek_sections(section):
    edges = read(f"% note\n*Network x\n*Vertices 3\n{section}\n*Partition p\n*Vertices 3\n1\n1\n2\n")
    assert links(edges) == [(1, 2, 1), (1, 3, 1)]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 2}]},
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "b", "target": "a", "value": 2}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0, "weight": 2}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": {"id": "b"}, "target": {"id": "a"}, "weight": 2}]},
        {"nodes": [{"id": 1, "label": "b"}, {"id": 0, "label": "a"}], "edges": [{"from": 1, "to": 0, "value": 2}]},
        {"nodes": ["a", "b"], "edges": [["b", "a", 2]]},
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "b", "target": "a", "metadata": {"weight": 2}}]}},
    ],
)
def test_node_link_dialects(document):
    assert links(read(json.dumps(document))) == [("b", "a", 2)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("graph [\nnode [id 1]\nedge [source 1 target 1 value -2]]", "line 3: the weight -2 is negative"),
        ("graph [\nnode [id 1 x 1]\nnode [id 1 x 2]]", "line 3: two nodes have the id"),
        ("graph [\nnode [id 1]\nedge [source 1", "line 3: this [ is never closed"),
        ("graph [ ]\ngraph [ ]", "line 2: a second graph"),
        (GRAPHML.format("", '<edge source="a"/>'), "line 2: a link has no target"),
        (GRAPHML.format("", "<hyperedge/>"), "line 2: hyperedges"),
        (GRAPHML.format("", '<node id="a">'), "line 2: the XML is broken"),
        (
            '<gexf><graph><edges>\n<edge source="a" target="b" weight="NaN"/></edges></graph></gexf>',
            "line 2: the weight",
        ),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' stands where"),
        ("*Vertices 2\n*Edges\n1 2 1,5\n2 1 x\n", "line 4: the weight 'x'"),
        (MATRIX + "2 2 2\n1 2 1\n", "promises 2 entries"),
        (MATRIX + "2 2 1\n0 2 1\n", "Line 4: Row index out of bounds"),
        (MATRIX + "2 2 1\n1 2 -1\n", "entry (1, 2): the weight -1.0 is negative"),
        (MATRIX + "2 2 1\n1 2 1,5\n", "line 4: '1 2 1,5' is not an entry"),
        (MATRIX + "2 2 2\n1 2\n2 1 5\n", "line 5: '2 1 5' is not an entry"),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n", "promises 3 entries"),
        (MATRIX + "2 3 1\n1 2 1\n", "square"),
        (MATRIX.replace("real", "complex") + "2 2 1\n1 2 1 1\n", "real, general or symmetric"),
        ('{"nodes": [{"name": "a"}], "links": [{"source": 0, "target": 1}]}', "past the end"),
        ('{"nodes": [], "adjacency": []}', "node-link"),
        ('{"nodes": [],\n"links": [,]}', "line 2"),
    ],
)
def test_a_broken_file_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("key", ["weight<Links>", "score<Avg._pub._year>", "weight<Total link strength>"])
def test_the_keys_of_vosviewer(key):
    edges = read(f'Creator "VOSviewer"\ngraph [ node [ id 1 {key} 2.5 ] edge [ source 1 target 2 value 4 ] ]')
    assert (links(edges), edges.attributes[key]) == ([(1, 2, 4)], [2.5, None])


@pytest.mark.parametrize("heading", ["*Bipartite 2", "*Links", "*Edges 1"])
@pytest.mark.parametrize(
    ("vertices", "link"),
    [
        ('*Vertices 2\n1 "bee"\n2 "rose"\n', ("bee", "rose", 3)),
        ('# v2.8\n*Vertices\n#id name\n1 "bee"\n2 "rose"\n', ("bee", "rose", 3)),
        ("*Vertices\n70\n", (1, 2, 3)),
        ("", (1, 2, 3)),
    ],
)
def test_the_pajek_of_infomap(vertices, heading, link):
    assert links(read(f"{vertices}{heading}\n1 2 3\n")) == [link]


def test_the_size_of_a_matrix_with_no_banner_is_no_link(tmp_path):
    (tmp_path / "bare.mtx").write_text("3 3 2\n2 1 5\n3 2 7\n")
    assert "--format edgelist" in refusal(tmp_path / "bare.mtx")
    assert len(read(tmp_path / "bare.mtx", format="edgelist").sources) == 3
