import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

from graphdb_comm.core.names import plain_integer
from graphdb_comm.files import read_graph
from tests.files.reading import links, read, refusal

CLEAN = "source,target,weight\nann,bob,1.5\nbob,Zoë,2\nZoë,ann,1234.5\n"
LINKS = [("ann", "bob", 1.5), ("bob", "Zoë", 2), ("Zoë", "ann", 1234.5)]
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SPELLINGS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no bom": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "utf-32 with no bom": CLEAN.encode("utf-32-le"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),  # part of a test's id, which all processes must agree on
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "padded": CLEAN.replace(",", " , "),
    "quoted and padded": '"source" , "target" , "weight"\n"ann" , "bob" , 1.5\nbob,Zoë,2\nZoë,ann,1234.5\n',
    "decimal commas": GERMAN,
    "decimal commas, no header": GERMAN.partition("\n")[2],
    "decimal commas and spaces": BODY.replace(",", " ").replace(".", ","),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234"),
    "excel hint": "sep=;\n" + GERMAN,
    "no header": BODY,
    "title": "Who knows whom\n\n" + CLEAN,
    "title with cells": "Exported by,Kim,\nDate,2024-01-05,\n,,\n" + CLEAN,
    "title with the usual words": "Links from Ann to Bob\n" + CLEAN,
    "title and no header": "Who knows whom\n" + BODY,
    "title set apart": "Who knows whom, 2024\n\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n   \n"),
    "comments": "# one\n%two\n" + CLEAN.replace("\nbob", "\n# a, b, 3\nbob"),
    "long comment": "# licence\n" * 5000 + BODY.replace(",", " "),
    "commented header": "# about\n# Weight From To\n1.5 ann bob\n2 bob Zoë\n1234.5 Zoë ann\n",
    "margins": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "other order": "Weight,DST,note,Src\n1.5,bob,x,ann\n2,Zoë,,bob\n1234.5,ann,y,Zoë\n",
    "decorated names": "From_ID,To ID,Weight (kg)\n" + BODY,
    "neo4j names": ":START_ID,:END_ID,weight:float\n" + BODY,
    "unknown names": "who,whom,weight\n" + BODY,
    "pandas index": ",who,whom,weight\n0,ann,bob,1.5\n1,bob,Zoë,2\n2,Zoë,ann,1234.5\n",
    "pandas numbers": "0,1,2\n" + BODY,
    "r row names": '"from" "to" "weight"\n"1" "ann" "bob" 1.5\n"2" "bob" "Zoë" 2\n"3" "Zoë" "ann" 1234.5\n',
    "joined files": CLEAN.replace("\nbob", "\n\ufeffsource,target,weight\nbob"),
    "networkx": "ann bob {'weight': 1.5}\nbob Zoë {'a': 7, 'weight': 2}\nZoë ann {'weight': np.float64(1234.5)}\n",
    "konect": "% sym\nann bob 1.5 1700000000\nbob Zoë 2 1700000001\nZoë ann 1234.5 1700000002\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_result(spelling):
    assert links(read(SPELLINGS[spelling])) == LINKS


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "1\t2\n2 3\n",
        "1 2\n2 3 # note\n",
        "My small test graph\n1 2\n2 3\n",
        "Links from A to B\n1 2\n2 3\n",
        "a,b\n1,2\n2,3\n",
        "#made by hand\n1 2\n#7 8\n2 3\n",
        "(1, 2)\n(2, 3)\n",
        "source,target,note\n1,2,x\nsource,target\n2,3\n",
        "1 2 {}\n2 3 {}\n",
        "#,source,target\n7,1,2\n8,2,3\n",
        "source,from,to\nweb,1,2\nweb,2,3\n",
    ],
)
def test_lists_of_numbered_nodes(text):
    assert links(read(text)) == [(1, 2, 1), (2, 3, 1)]


def test_a_space_for_a_tab_far_down():
    assert links(read("1\t2\n" * 300 + "3 4\n"))[-1] == (3, 4, 1)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("#python,#java\n#java,#go\n", ("#python", "#java", 1)),
        ("Jon Snow,Arya Stark\nArya Stark,Hot Pie\n", ("Jon Snow", "Arya Stark", 1)),
        ("Snow, Jon\tStark, Arya\nStark, Arya\tPie, Hot\n", ("Snow, Jon", "Stark, Arya", 1)),
        ('source,target\n"Snow, ""Jon""","two\nlines"\n', ('Snow, "Jon"', "two\nlines", 1)),
        ('"New  York" Boston\nBoston Rome\n', ("New  York", "Boston", 1)),
        ("from,to\nto,be\nbe,from\nfrom,be\nbe,to\n", ("from", "to", 1)),
        ("go,from\nfrom,to\nto,go\n", ("go", "from", 1)),
        ("u,v\nv,w\nw,u\n", ("u", "v", 1)),
        ("n1,n2\nn3,n4\n", ("n1", "n2", 1)),
        ("Room A 1,2\nRoom B 2,2\n", ("Room A 1", "2", 1)),
        ("ann,bob\n", ("ann", "bob", 1)),
        ("source,target,year\na,b,1999\n", ("a", "b", 1)),
        ("source,target,weight\na,b,1.250\nb,c,2.000\n", ("a", "b", 1.25)),
        ("source;target;weight\na;b;0,125\n", ("a", "b", 0.125)),
    ],
)
def test_the_first_link(text, first):
    assert links(read(text))[0] == first


@pytest.mark.parametrize(
    ("content", "flag", "options", "first"),
    [
        ("1 2 1700000000\n2 3 1700000060\n", "--time 3", {"time": "3"}, (1, 2, 1)),
        ("1 2 1700000000\n2 3 1700000060\n", "--weight 3", {"weight": 3}, (1, 2, 1.7e9)),
        ("1,2,2024-01-05\n", "--time 3", {"time": "3"}, (1, 2, 1)),
        ("".join(f"1 2 {n * 90}\n" for n in range(20)), "--time 3", {"unweighted": True}, (1, 2, None)),
        ("1,2,3,4\n", "--weight", {"weight": "4"}, (1, 2, 4)),
        ("source\ttarget\tweight\na\tb\t1,234\n", "--decimal", {"decimal": "point"}, ("a", "b", 1234)),
        ("source;target;weight\na;b;1,234\n", "--decimal", {"decimal": ","}, ("a", "b", 1.234)),
        ("source;target;weight\na;b;1.234\n", "--decimal", {"decimal": "comma"}, ("a", "b", 1234)),
        ("a\tb\t1.200\nb\tc\t7\n", "--decimal", {"decimal": "."}, ("a", "b", 1.2)),
        ("who,whom\nann,bob\n", "--header", {"header": True}, ("ann", "bob", 1)),
        ("eve,joe\nann,bob\n", "--no-header", {"header": False}, ("eve", "joe", 1)),
        ("Week 12\n1 2\n2 3\n3 4\n4 1\n", "--header", {"header": True}, (1, 2, 1)),
        ("who,whom,calls\nann,bob,3\nbob,eve,4\n", "--weight 3", {"weight": "CALLS"}, ("ann", "bob", 3)),
        ("x,y,z\nk,1,2\nk,2,3\n", "--source", {"source": "z", "target": "2"}, (2, 1, 1)),
        ("source,target,target\n1,2,3\n", "--target", {"target": "3"}, (1, 3, 1)),
        ("\t1\t2\n\t2\t3\n", "--source", {"source": "2", "target": "3", "unweighted": True}, (1, 2, None)),
        ("a:b\nb:c\n", "--delimiter", {"delimiter": ":"}, ("a", "b", 1)),
        (
            "source,target\nŁukasz,Paweł\n".encode("cp1250"),
            "--encoding",
            {"encoding": "cp1250"},
            ("Łukasz", "Paweł", 1),
        ),
        (
            "12 12\n" + "".join(f"{n} {(n + 1) % 12}\n" for n in range(12)),
            "--no-header",
            {"header": False},
            (12, 12, 1),
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(content, flag, options, first):
    assert flag in refusal(content)
    assert links(read(content, **options))[0] == first


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,b,heavy", "not a number"),
        ("a,b,NaN", "not a number"),
        ("a,b,inf", "infinite"),
        ("a,b,-1", "negative"),
        ("a,b,1e300", "too large"),
        ("a,,1", "no target"),
        ("a", "no target"),
        (",b,1", "no source"),
        ("a,b,1,5", "more cells"),
        ('a,"b,1\nc,d,1', "quote"),
    ],
)
@pytest.mark.parametrize("above", ["x,y,1\n\n# note\n", '"x\nx\nx",y,1\n'])
def test_a_bad_row_is_refused_with_its_line(above, row, cause):
    message = refusal(f"Title\nsource,target,weight\n{above}{row}\ny,z,1\n")
    assert "line 6" in message
    assert cause in message


def test_unweighted_skips_the_checks_of_weights():
    assert "--unweighted" in refusal("source,target,weight\na,b,heavy\n")
    assert read("source,target,weight\na,b,heavy\n", unweighted=True).weights is None


def test_missing_weights_are_one_and_counted():
    edges = read("source,target,weight\na,b,\nb,c\nc,a,0\n")
    assert (edges.weights.tolist(), edges.missing_weights) == ([1, 1, 0], 2)


@pytest.mark.parametrize("odd", ["007", "x", "-0", "+1", "1.0", "0x1F", "1e3", "٣", str(2**63)])
def test_one_id_that_is_not_a_plain_integer_keeps_all_as_text(odd):
    assert plain_integer(odd) is None
    assert links(read(f"source,target\n1,2\n{odd},3\n")) == [("1", "2", 1), (odd, "3", 1)]


def test_plain_integers_become_integers():
    edges = read(f"source,target\n0,-5\n{2**63 - 1},{-(2**63)}\n")
    assert edges.names.dtype == np.int64
    assert links(edges) == [(0, -5, 1), (2**63 - 1, -(2**63), 1)]
    assert [plain_integer(text) for text in ("0", "-5", str(2**63 - 1))] == [0, -5, 2**63 - 1]


@pytest.mark.parametrize("text", ["source,target\n", "Source;Target;Weight", "# no links\n"])
def test_a_table_with_no_rows_is_an_empty_graph(text):
    assert len(read(text).names) == 0


def test_the_description_says_how_the_file_was_read():
    text = "Friends\nFrom;To;Weight;Note\nann;José;1,5;x\nAnn;bob;;y\n".encode("cp1252")
    assert read(text, encoding="cp1252").description == (
        "Read the stream: semicolon-separated; cp1252; "
        "1 title line skipped; header in line 2; columns source = 'From', target = 'To', weight; ignored 'Note'; "
        "'ann' and 'Ann' are different nodes; decimal commas; 1 missing weight taken as 1"
    )


@pytest.mark.parametrize(
    ("name", "page"), [("Jiří", "cp1250"), ("José", "cp1252"), ("Иван", "cp1251"), ("王伟", "gbk")]
)
def test_a_code_page_is_never_guessed(name, page):
    data = f"source,target\n{name},bob\n".encode(page)
    assert "line 2 is not valid utf-8" in refusal(data)
    assert "--encoding cp1252" in refusal(data)
    assert read(data, encoding=page).names.tolist() == [name, "bob"]


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SPELLINGS["gzip"])))
    assert links(read_graph("-")) == LINKS


def test_a_zip_of_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a b.zip", "w") as archive:
        archive.writestr("edges.csv", CLEAN)
    assert links(read_graph(tmp_path / "a b.zip")) == LINKS


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("", {}, "is empty"),
        (SPELLINGS["gzip"][:-9], {}, "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe\xd8\x00", {}, "not text"),
        (b"a,b\nb,c\0\0", {}, "line 2 holds a zero byte"),
        (CLEAN.encode() + b"Zo\xeb,bob,1\n", {}, "line 5 is not valid utf-8"),
        ("digraph G {\n a -> b\n}\n", {}, "format that cannot be read"),
        ("who,age,city\nann,30,Rome\nbob,40,Oslo\n", {}, "--source"),
        ("Links, 2024\na,b\nb,c\nc,d\nd,a\n", {}, "if it is a title"),
        (CLEAN, {"weight": "calls"}, "one of 'source', 'target', 'weight'"),
        (CLEAN, {"source": "1", "target": "source"}, "two parts"),
        (CLEAN, {"encoding": "klingon"}, "--encoding"),
        (CLEAN, {"format": "dot"}, "--format"),
        (CLEAN, {"delimiter": "::"}, "--delimiter"),
        (CLEAN, {"decimal": "x"}, "--decimal"),
    ],
)
def test_unusable_input(content, options, words):
    assert words in refusal(content, **options)


def test_a_path_that_is_no_file(tmp_path):
    assert "missing.csv" in refusal(tmp_path / "missing.csv")
    assert "Cannot read" in refusal(tmp_path)
