"""A random graph, written in any layout, is read back as itself, or is refused with advice that gives it back."""

import csv
import io
import json
import os
import random
from itertools import count

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from graphdb_comm.errors import InputError
from tests.files.reading import read, stream, weights

GRAPHS = int(os.environ.get("FUZZ_EXAMPLES", 12))
WORDS = ["ann", "bob", "Zoë", "dan", "eve", "fay", "gus", "hal", "ida", "jo", "kim", "lee", "max", "ned"]


def random_graph(seed, *, weighted, named):
    rng = random.Random(seed)
    size = rng.choice([2, 3, 3, 4, 4, 5, 6, 9, 14])
    names = rng.choice([range(size), range(1, size + 1), rng.sample(range(99), size), rng.sample(WORDS, size)])
    graph = nx.gnm_random_graph(size, rng.randint(1, size * (size - 1) // 2), seed)
    scale = rng.choice([1, 1, 0.25])
    for _, _, values in graph.edges(data=True):
        values["weight"] = scale * rng.randint(1, 5) if weighted else 1
    return nx.relabel_nodes(graph, dict(enumerate(names))) if named else graph, rng.choice(",;\t| ")


def saved(save, *values, **options):
    file = io.BytesIO()
    save(file, *values, **options)
    return file.getvalue()


def by_networkx(write, **options):
    return lambda graph, mark: saved(lambda file: write(graph, file, **options))


def table(rows, mark, quoting=csv.QUOTE_MINIMAL):
    file = io.StringIO()
    csv.writer(file, delimiter=mark, quoting=quoting).writerows(rows)
    return file.getvalue()


def rows_of(graph):
    return list(graph.edges(data="weight"))


def with_nodes(link_header, node_header):
    return lambda graph, mark: (
        table([link_header, *rows_of(graph)], mark),
        table([node_header, *((node, f"N{node}") for node in graph)], mark),
    )


def apoc_csv(graph, mark):
    number = dict(zip(graph, count(40, 3), strict=False))
    nodes = [(number[node], ":P", node, "", "", "", "") for node in graph]
    links = [("", "", "", number[u], number[v], "T", w) for u, v, w in rows_of(graph)]
    return table([("_id", "_labels", "id", "_start", "_end", "_type", "weight"), *nodes, *links], ",", csv.QUOTE_ALL)


def apoc_json(graph, mark):
    ends = {node: {"id": str(at), "labels": ["P"]} for at, node in enumerate(graph)}
    nodes = [{"type": "node", **ends[node], "properties": {"name": node}} for node in graph]
    links = [
        {"type": "relationship", "id": str(at), "label": "T", "properties": values, "start": ends[u], "end": ends[v]}
        for at, (u, v, values) in enumerate(graph.edges(data=True))
    ]
    return "\n".join(map(json.dumps, nodes + links))


def browser(graph, mark):
    rows = [[f'"{cell}"' if isinstance(cell, str) else cell for cell in row] for row in rows_of(graph)]
    return table([("a.id", "b.id", "weight"), *rows], ",")


def sif(graph, mark):
    lines = (line.split() for line in nx.generate_adjlist(graph))
    return table(([node, *(["binds", *others] if others else [])] for node, *others in lines), mark)


frame, array = nx.to_pandas_adjacency, nx.to_numpy_array
# The --format that settles it, what it cannot hold, and how to write it.
LAYOUTS = {
    "savetxt": ("matrix", "names", lambda graph, mark: saved(np.savetxt, array(graph), delimiter=mark)),
    "savetxt %g": ("matrix", "names", lambda graph, mark: saved(np.savetxt, array(graph), fmt="%g", delimiter=mark)),
    "savetxt header": (
        "matrix",
        "",
        lambda graph, mark: saved(
            np.savetxt, array(graph), fmt="%g", delimiter=mark, header=mark.join(map(str, graph)), encoding="utf-8"
        ),
    ),
    "npy": ("matrix", "names", lambda graph, mark: saved(np.save, array(graph))),
    "array": ("matrix", "names", lambda graph, mark: array(graph)),
    "frame": ("matrix", "", lambda graph, mark: frame(graph)),
    "to_csv": ("matrix", "", lambda graph, mark: frame(graph).to_csv(sep=mark)),
    "to_csv %g": ("matrix", "", lambda graph, mark: frame(graph).to_csv(sep=mark, float_format="%g", index_label="id")),
    "no index": ("matrix", "", lambda graph, mark: frame(graph).to_csv(sep=mark, index=False, float_format="%g")),
    "no header": ("matrix", "", lambda graph, mark: frame(graph).to_csv(sep=mark, header=False, float_format="%g")),
    "decimal commas": ("matrix", "", lambda graph, mark: frame(graph).to_csv(sep=";", decimal=",")),
    "booleans": ("matrix", "weights", lambda graph, mark: frame(graph).astype(bool).to_csv(sep=mark)),
    "to_string": ("matrix", "", lambda graph, mark: frame(graph).to_string()),
    "read_csv": ("matrix", "", lambda graph, mark: pd.read_csv(io.StringIO(frame(graph).to_csv()))),
    "to_excel": ("matrix", "", lambda graph, mark: saved(frame(graph).to_excel)),
    "to_parquet": ("matrix", "", lambda graph, mark: frame(graph).rename(columns=str, index=str).to_parquet()),
    "write_adjlist": (
        "adjacency",
        "weights",
        lambda graph, mark: by_networkx(nx.write_adjlist, delimiter=mark)(graph, mark),
    ),
    "multiline": ("adjacency", "", by_networkx(nx.write_multiline_adjlist)),
    "generate_adjlist": ("adjacency", "weights", lambda graph, mark: "\n".join(nx.generate_adjlist(graph, mark))),
    "all neighbours": (
        "adjacency",
        "weights",
        lambda graph, mark: table(([node, *graph[node]] for node in graph), mark),
    ),
    "colons": ("adjacency", "weights", lambda graph, mark: "".join(f"{node}: {[*graph[node]]}\n" for node in graph)),
    "sif": ("sif", "weights", sif),
    "gephi": (None, "", with_nodes(("Source", "Target", "Weight"), ("Id", "Label"))),
    "neo4j-admin": (None, "", with_nodes((":START_ID(P)", ":END_ID(P)", "weight:float"), ("key:ID(P)", "nick"))),
    "apoc csv": (None, "", apoc_csv),
    "apoc json": (None, "", apoc_json),
    "browser": (None, "lone nodes", browser),
    "write_edgelist": ("edgelist", "lone nodes", by_networkx(nx.write_edgelist)),
    "weighted edgelist": ("edgelist", "lone nodes", by_networkx(nx.write_weighted_edgelist)),
    "pandas edgelist": (
        None,
        "lone nodes",
        lambda graph, mark: nx.to_pandas_edgelist(graph).to_csv(sep=mark, index=False),
    ),
    "graphml": (None, "", by_networkx(nx.write_graphml)),
    "gexf": (None, "", by_networkx(nx.write_gexf)),
    "gml": (None, "", by_networkx(nx.write_gml)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_graph_comes_back(layout):
    format, lacks, write = LAYOUTS[layout]
    for seed in range(GRAPHS):
        graph, mark = random_graph(seed, weighted=lacks != "weights" and seed % 3 > 0, named=lacks != "names")
        if lacks == "lone nodes":
            graph.remove_nodes_from(list(nx.isolates(graph)))
        is_paired = {degree for _, degree in graph.degree} == {1}
        if rows_of(graph) == [(0, 1, 1)] * (len(graph) - 1) or (layout == "all neighbours" and is_paired):
            continue  # that is also an edge list with each link both ways, and is read as one
        content = write(graph, mark)
        content, options = (content[0], {"nodes": stream(content[1])}) if isinstance(content, tuple) else (content, {})
        try:
            edges = read(content, **options)
        except InputError as error:
            advice = {"header": False} if "--no-header" in str(error) else {"format": format}
            assert len(graph) < 10 or graph.size() < len(graph), (seed, error)
            assert "--no-header" in str(error) or f"--format {format}" in str(error), (seed, error)
            edges = read(content, **advice)
        assert set(map(str, edges.names.tolist())) == set(map(str, graph)), (seed, content)
        expected = {frozenset((str(u), str(v))): weight for u, v, weight in rows_of(graph)}
        assert {frozenset(map(str, pair)): weight for pair, weight in weights(edges).items()} == expected, (
            seed,
            content,
        )
