import gzip
import io
import json
import zipfile

import pytest

from graphdb_comm.files import limits
from tests.files.reading import read, refusal

LAUGHS = '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'
CASES = {
    "line": ("a,b\n" + "x" * (limits.LINE_BYTES + 1), "line 2 is longer"),
    "columns": ("1," * limits.COLUMNS + "1\n", "5,000 columns"),
    "late columns": ("1,2\n" * 300 + "1," * limits.COLUMNS + "1\n", "5,000 columns"),
    "padding": ("1,2\n" * 20_000 + "1," * 1500 + "1\n", "far longer"),
    "matrix columns": (("0," * limits.COLUMNS + "1\n") * 3, "5,000 columns"),
    "list line": ("a pp b\nb pp " + "x " * limits.LINE_BYTES, "line 2 is longer"),
    "types": (":START_ID,:END_ID,:TYPE\n" + "".join(f"1,2,T{n}\n" for n in range(2001)), "2,000 labels or types"),
    "npy shape": (
        b"\x93NUMPY\1\0\x43\0" + b"{'descr':'<f8','fortran_order':False,'shape':(999999,999999)}".ljust(67),
        "cannot be read as an array",
    ),
    "json keys": (json.dumps([{str(key): 1} for key in range(limits.COLUMNS + 1)]), "5,000 columns"),
    "xml nesting": ("<graphml>" + "<a>" * 100_000, "nested deeper"),
    "gml nesting": ("graph [" + " a [" * 100_000, "nested deeper"),
    "json nesting": ("[" * 1_000_000, "nested too deeply"),
    "entities": (LAUGHS, "entities"),
    "pajek count": ("*Vertices 2000000000\n", "past the limit"),
    "matrix count": ("%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 0\n", "past the limit"),
}


@pytest.mark.parametrize("case", CASES)
def test_input_past_a_limit_is_refused(case):
    content, words = CASES[case]
    assert words in refusal(content)


def test_an_external_entity_is_never_read(tmp_path):
    (tmp_path / "other").write_text("private")
    doctype = f'<!DOCTYPE g [<!ENTITY x SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    assert "entities" in refusal(doctype + "<graphml>&x;</graphml>")


def test_a_line_at_the_limit_is_read():
    assert len(read("source,target\n" + "x" * (limits.LINE_BYTES - 2) + ",y\ny,z\n").names) == 3


def test_a_gzip_bomb():
    assert "expands to more" in refusal(gzip.compress(b"1,2\n" * limits.MIB) * 1000)


def test_an_xlsx_bomb(monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 1000)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", b" " * limits.MIB)
    assert "expands to more" in refusal(file.getvalue())


def test_the_size_of_a_plain_stream(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "DATA_BYTES", 10)
    (tmp_path / "big.csv").write_text("1,2\n" * 3)
    assert "holds more than" in refusal(tmp_path / "big.csv")


def test_a_hub_may_have_more_neighbours_than_a_table_has_columns():
    others = range(1, limits.COLUMNS + 500)
    text = f"0 {' '.join(map(str, others))}\n" + "".join(f"{node} 0\n" for node in others)
    assert len(read(text).sources) == len(others)


def test_too_many_attributes_of_links_are_left_out_with_a_warning():
    edges = read(json.dumps({"links": [{"from": 1, "to": 2, str(key): 1} for key in range(limits.COLUMNS + 1)]}))
    assert (edges.link_attributes, "past the limit" in edges.warnings[0]) == ({}, True)
