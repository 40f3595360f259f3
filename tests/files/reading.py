"""Shorthand for the tests of the readers."""

import io

import openpyxl
import pytest

from graphdb_comm.errors import InputError
from graphdb_comm.files import ReadOptions, read_graph


def read(content, reader=read_graph, **options):
    """Text and bytes stand for a file that holds them."""
    if isinstance(content, str | bytes):
        content = stream(content)
    return reader(content, ReadOptions(**options))


def links(edges):
    names = edges.names.tolist()
    weights = [None] * len(edges.sources) if edges.weights is None else edges.weights.tolist()
    return [(names[u], names[v], w) for u, v, w in zip(edges.sources, edges.targets, weights, strict=True)]


def refusal(content, reader=read_graph, **options):
    with pytest.raises(InputError) as caught:
        read(content, reader, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def weights(edges):
    """Each linked pair's weight in the graph, by its names."""
    order, graph = edges.ranked()
    names = edges.names[order]
    ends = zip(names.repeat(graph.degree).tolist(), names[graph.neighbours].tolist(), strict=True)
    return dict(zip(map(frozenset, ends), graph.weights.tolist(), strict=True))


def pairs(text, weight=1):
    """From "ab bc" or "12 23"."""
    return {frozenset(int(end) if end.isdigit() else end for end in pair): weight for pair in text.split()}


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)
