import datetime
import json
import warnings

import openpyxl
import pandas as pd
import pytest

from graphdb_comm.files import read_events, read_memberships
from tests.files.reading import links, read, refusal, workbook


def test_a_sheet_with_a_title_a_margin_and_numbers_as_text():
    rows = [["Calls"], [], [None, "From", "To", "Weight"], [None, 1, "2", 1.5], [], [None, 2.0, 3, "4"]]
    assert links(read(workbook(Notes=[["read me"]], Data=rows))) == [(1, 2, 1.5), (2, 3, 4)]


def test_a_bad_cell_names_its_row():
    assert "row 4" in refusal(workbook(Data=[["source", "target", "weight"], [1, 2, 1], [], [2, 3, "x"]]))


def test_several_sheets_of_links_need_a_choice():
    book = workbook(May=[["source", "target"], [1, 2]], June=[["source", "target"], [3, 4]])
    assert "--sheet" in refusal(book)
    assert "'June'" in refusal(book, sheet="July")
    assert links(read(book, sheet="june")) == links(read(book, sheet=3)) == [(3, 4, 1)]


@pytest.mark.parametrize("day", [datetime.date(1970, 1, 3), datetime.datetime(1970, 1, 3)])
def test_cells_that_are_dates(day):
    frame = pd.DataFrame({"source": [1], "target": [2], "time": [day]})
    for data in (frame, frame.to_parquet(), workbook(Data=[list(frame), [1, 2, day]])):
        assert read(data, read_events)[0].time.tolist() == [2 * 86400]


@pytest.mark.parametrize(
    ("source", "expected"),
    [([1, 2], [1, 2]), (["1", "2"], [1, 2]), ([1.0, 2.0], [1, 2]), (pd.Categorical(["007", "x"]), ["007", "x"])],
)
def test_parquet(source, expected):
    edges = read(pd.DataFrame({"dst": [5, 6], "src": source, "weight": [2.5, None]}).to_parquet())
    assert [(link[0], link[2]) for link in links(edges)] == [(expected[0], 2.5), (expected[1], 1)]
    assert edges.missing_weights == 1


def test_parquet_with_a_gap_or_cut_short():
    data = pd.DataFrame({"source": [1, None], "target": [5, 6]}).to_parquet()
    assert "row 2 has no source" in refusal(data)
    assert "Parquet" in refusal(data[:-20])


def test_parquet_with_lists_of_communities():
    data = pd.DataFrame({"node": ["a", "b"], "community": [[1, 2], []]}).to_parquet()
    assert read(data, read_memberships)[0] == [("a", 1), ("a", 2)]


def test_json_records_rows_and_lines():
    records = [{"from": 1, "to": 2, "weight": 3}, {"from": 2, "to": 3}]
    for text in (json.dumps(records), "\n".join(map(json.dumps, records)) + "\n\n", "[[1, 2, 3], [2, 3]]"):
        assert links(read(text)) == [(1, 2, 3), (2, 3, 1)]


def test_a_workbook_is_read_without_touching_the_filters_of_warnings(monkeypatch):
    book = workbook(Data=[["source", "target"], [1, 2]])
    filters, load, seen = warnings.filters, openpyxl.load_workbook, []
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *a, **k: seen.append(warnings.filters) or load(*a, **k))
    read(book)
    assert seen[0] is filters
