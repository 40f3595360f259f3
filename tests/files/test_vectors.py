import io
import json
import logging

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphdb_comm as gdc
from graphdb_comm.errors import InputError
from graphdb_comm.files import ReadOptions, read_vectors
from tests.files.reading import read, stream, workbook

VECTORS = [[0.5, -1.25, 2.5], [1.5, 0.25, -0.5], [-2.5, 0.75, 1.5], [0.25, 3.5, 0.5]]
NAMED = "source,target\na,b\nb,c\nc,d\n"
FROM_0 = "source,target\n0,1\n1,2\n2,3\n"
FROM_1 = "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2\n"


def table(header, row, mark=",", order=(0, 1, 2, 3)):
    """In `row`, {v} is the vector, {name} and {n} are the node, and {at} counts the rows from 0."""
    lines = [
        row.format(v=mark.join(map(str, VECTORS[n])), name="abcd"[n], n=n, at=at, one=at + 1, year=2020 + n)
        for at, n in enumerate(order)
    ]
    return "\n".join([header, *lines] if header else lines) + "\n"


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def vectors(graph, given, **options):
    """In the order of the nodes' names."""
    edges = read(graph, **options)
    given = stream(given) if isinstance(given, str | bytes) else given
    edges, found = read_vectors(edges, given, ReadOptions(**options))
    return [None if found[at] is None else list(found[at]) for at in np.argsort(edges.names)]


def refusal(graph, given, **options):
    with pytest.raises(InputError) as caught:
        vectors(graph, given, **options)
    return str(caught.value)


FRAME = pd.DataFrame(VECTORS, index=list("abcd"))
SHUFFLED = (2, 0, 3, 1)
BY_NAME = {
    "plain": table("id,e0,e1,e2", "{name},{v}"),
    "no header": table("", "{name},{v}"),
    "title": "My vectors\n\n" + table("doc,e0,e1,e2", "{name},{v}"),
    "a year": table("id,year,e0,e1,e2", "{name},{year},{v}"),
    "a score last": table("id,dim_1,dim_2,dim_3,score", "{name},{v},0.{year}"),
    "text": table("text,id,e0,e1,e2", '"On {name}, and more",{name},{v}'),
    "the node last": table("e0,e1,e2,word", "{v},{name}"),
    "the node is not the id": table("id,title,e0,e1,e2", "u-{year},{name},{v}"),
    "row numbers": table(",doc,0,1,2", "{at},{name},{v}", order=SHUFFLED),
    "numbers for names": table("doc,0,1,2", "{name},{v}"),
    "words for names": table("id,red,green,blue", "{name},{v}"),
    "axes": table("id,x,y,z,size", "{name},{v},{year}"),
    "pandas": FRAME.to_csv(),
    "word2vec": table("4 3", "{name} {v}", " ", SHUFFLED),
    "word2vec with spaces last": table("4 3", "{name} {v} ", " "),
    "glove": table("", "{name} {v}", " "),
    "write.table": table('"V1" "V2" "V3"', '"{name}" {v}', " "),
    "write.table with text": table("kind\tPC_1\tPC_2\tPC_3", "{name}\tT cell\t{v}", "\t"),
    "write.table with a list": table("kind\tv", "{name}\tT cell\t[{v}]", ", "),
    "write.csv2": table('"";"V1";"V2";"V3"', '"{name}";{v}', ";").replace(".", ","),
    "a list": table("id,year,text,embedding", '{name},{year},some words,"[{v}]"', ", "),
    "a list with no header": table("", '{name},"[{v}]"'),
    "a list as numpy prints it": table(",doc,emb", '{at},{name},"[ {v}]"', "\n "),
    "a list as postgres prints it": table("doc,emb", '{name},"{{{v}}}"'),
    "a tab and then spaces": table("", "{name}\t{v}", " "),
    "two lists": table("id,pages,embedding", '{name},"[1, 2]","[{v}]"'),
    "json records": json.dumps([{"n": 7, "id": name, "v": v} for name, v in zip("abcd", VECTORS, strict=True)]),
    "json by node": json.dumps(dict(zip("abcd", VECTORS, strict=True))),
    "parquet": saved(FRAME.rename(columns=str).to_parquet),
    "parquet lists": saved(pd.DataFrame({"id": list("abcd"), "year": 2020, "v": VECTORS}).to_parquet),
    "xlsx": workbook(One=[["id", "year", "e1", "e2", "e3"], *([n, 2020, *FRAME.loc[n]] for n in "abcd")]),
    "frame": FRAME.assign(year=2020),
    "frame with a column of nodes": FRAME.reset_index(names="doc").iloc[list(SHUFFLED)],
    "series": pd.Series(map(np.array, VECTORS), list("abcd")),
}


@pytest.mark.parametrize("case", BY_NAME)
def test_tables_of_named_nodes(case):
    assert vectors(NAMED, BY_NAME[case]) == VECTORS


@pytest.mark.parametrize(
    "given",
    [
        table(",node_id,dim0,dim1,dim2", "{at},{n},{v}", order=SHUFFLED),
        table("Unnamed: 0,paper_id,dim0,dim1,dim2", "{at},{n},{v}", order=SHUFFLED),
        table('"V1" "V2" "V3" "id"', '"{one}" {v} {n}', " ", SHUFFLED),
        table("4 3", "{n} {v}", " ", SHUFFLED),
        table("", "{n},{v}", order=SHUFFLED),
        table(",0,1,2", "{n},{v}", order=SHUFFLED),
    ],
)
def test_tables_of_numbered_nodes(given):
    assert vectors(FROM_0, given) == VECTORS


@pytest.mark.parametrize("graph", [FROM_0, FROM_1])
@pytest.mark.parametrize(
    "given",
    [
        table(",0,1,2", "{at},{v}"),
        table('"","V1","V2","V3"', '"{one}",{v}'),
        table(",text,e0,e1,e2", "{at},about {name},{v}"),
        table("0,1,2", "{v}"),
        table("", "{v}", " "),
        saved(lambda file: np.save(file, np.array(VECTORS, np.float32))),
        np.array(VECTORS),
        pd.DataFrame(VECTORS),
    ],
    ids=range(8),
)
def test_rows_that_name_no_node_follow_the_numbers_of_the_nodes(graph, given):
    assert vectors(graph, given) == VECTORS


def test_rows_that_name_no_node_follow_a_table_of_nodes():
    assert "--nodes" in refusal(NAMED, np.array(VECTORS))
    assert vectors(NAMED, np.array(VECTORS)[::-1], nodes=pd.DataFrame({"id": list("dcba")})) == VECTORS


@pytest.mark.parametrize("graph", ["1 2\n2 3\n", "0 1\n1 7\n", nx.Graph([(2, 0), (1, 3)])])
def test_rows_that_could_belong_to_other_nodes_are_refused(graph):
    assert "--nodes" in refusal(graph, np.array(VECTORS))


@pytest.mark.parametrize(
    ("graph", "given", "flag", "options"),
    [
        (NAMED, table("id,n_words,red,green,blue", "{name},{year},{v}"), "columns", {"embedding_columns": "3-5"}),
        (NAMED, table("", "{name},{v},{year}"), "columns", {"embedding_columns": "2-4"}),
        (NAMED, table("id,u1,u2,PC_1,PC_2,PC_3", "{name},0.5,0.1,{v}"), "columns", {"embedding_columns": "PC"}),
        (NAMED, table("id,a,b,c,year", "{name},{v},{year}.5"), "columns", {"embedding_columns": "a,b,c"}),
        (NAMED, table("id,old,new", '{name},"[1.5, 2]","[{v}]"'), "columns", {"embedding_columns": "new"}),
        (FROM_0, table(",paper,e0,e1,e2", "{at},{n},{v}", order=SHUFFLED), "id", {"embedding_id": "paper"}),
        (FROM_0, table("id,node,e0,e1,e2", "{at},{n},{v}", order=SHUFFLED), "id", {"embedding_id": 2}),
        (FROM_1, table("id,e0,e1,e2", "{n},{v}", order=SHUFFLED), "id order", {"embedding_id": "order"}),
        (FROM_1, table("4 3", "{n} {v}", " ", SHUFFLED), "id order", {"embedding_id": "order"}),
        (FROM_0, table("id,e0,e1,e2", "{one},{v}"), "id order", {"embedding_id": "order"}),
        (FROM_1, table("name,e0,e1,e2", "{name},{v}"), "id order", {"embedding_id": "order"}),
        (FROM_1, dict(enumerate(VECTORS)), "id order", {"embedding_id": "order"}),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(graph, given, flag, options):
    assert f"--embedding-{flag}" in refusal(graph, given)
    assert vectors(graph, given, **options) == VECTORS


def test_ids_that_seem_shifted_can_be_taken_as_they_are():
    assert vectors(FROM_1, table("id,e0,e1,e2", "{n},{v}"), embedding_id="id") == [*VECTORS, None]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (table("name,e0,e1,e2", ",{v}"), "line 2 has no node"),
        (BY_NAME["plain"].replace("\nb", "\n"), "line 3 has no node"),
        (BY_NAME["plain"].replace("\nb", "\na"), "line 3: the node 'a' has a vector already"),
        (BY_NAME["plain"].replace("0.75", "x"), "line 4: 'x' is not a number"),
        (BY_NAME["a list"].replace("0.75", "..."), "line 4: '[-2.5, ..., 1.5]' is not"),
        (table("9 3", "{name} {v}", " "), "promises 9 vectors"),
        ("id,text\na,hello\n", "holds no vectors"),
        (np.zeros(4), "shape"),
    ],
)
def test_a_bad_table_is_refused(given, words):
    assert words in refusal(NAMED, given)


def test_a_row_with_no_numbers_is_a_node_with_no_vector():
    assert vectors(NAMED, BY_NAME["plain"].replace("0.25,3.5,0.5", "NA,NA,NA")) == [*VECTORS[:3], None]


def test_the_vectors_of_a_large_model_fit():
    wide = pd.DataFrame(np.arange(2 * 3072).reshape(2, -1) + 0.5, ["a", "b"])
    assert vectors("source,target\na,b\n", wide.to_csv()) == wide.to_numpy().tolist()


@pytest.mark.parametrize("case", ["pandas", "word2vec", "write.table", "a list"])
def test_a_file_of_vectors_needs_no_links(case, tmp_path, caplog):
    caplog.set_level(logging.INFO, "graphdb_comm")
    path = tmp_path / "vectors.txt"
    path.write_text(BY_NAME[case])
    assert sorted(gdc.detect(path, "components", embedding=path).memberships.node) == list("abcd")
    assert caplog.text.count(f"Read {path}") == 1
    assert "no links" not in caplog.text


def test_numbered_columns_show_a_table_of_nodes():
    edges = read(table('"","PC_1","PC_2","PC_3"', '"{name}",{v}'))
    assert (edges.names.tolist(), read_vectors(edges, "PC")[1]) == (list("abcd"), VECTORS)


def test_the_line_says_which_columns_were_read(tmp_path, caplog):
    caplog.set_level(logging.INFO, "graphdb_comm")
    (tmp_path / "v.csv").write_text(BY_NAME["a year"])
    read_vectors(read(NAMED), tmp_path / "v.csv")
    assert caplog.messages[-1].endswith("vectors of 3 numbers in 'e0', 'e1', 'e2'; nodes in 'id'; ignored 'year'")


def test_a_number_counts_the_columns_even_where_their_names_are_numbers():
    given = table(",0,1,2,u1,u2", "{n},{v},0.5,0.25")
    assert "--embedding-columns 2-4" in refusal(FROM_0, given)
    assert vectors(FROM_0, given, embedding_id=1, embedding_columns="2-4") == VECTORS


def test_lists_by_name_are_no_graph():
    with pytest.raises(InputError):
        read('{"source": [1, 2], "target": [2, 3]}')


def test_numbered_columns_are_taken_in_the_order_of_their_numbers():
    assert vectors("source,target\na,b\n", "id,e10,e11,e9\na,0.2,0.3,0.1\n") == [[0.1, 0.2, 0.3], None]
