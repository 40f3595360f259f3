from datetime import UTC, datetime

import pandas as pd
import pytest

from graphdb_comm.files import read_events
from tests.files.reading import read, refusal

MOMENTS = [datetime(2024, 1, 5, 13, 30, tzinfo=UTC), datetime(2024, 1, 25, 9, 0, tzinfo=UTC)]
SECONDS = [moment.timestamp() for moment in MOMENTS]


def table(*cells):
    return "source;target;time\n" + "".join(f"1;2;{cell}\n" for cell in cells)


def times(data, **options):
    return read(data, read_events, **options)[0].time.tolist()


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%MZ",
        "%Y/%m/%d %H:%M",
        "%Y.%m.%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%d.%m.%y, %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d-%b-%y %H:%M",
        "%B %d, %Y %H:%M",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%Y-%m-%d %H:%M:%S UTC",
        "%Y%m%d%H%M%S",
    ],
)
def test_the_usual_spellings(pattern):
    assert times(table(*(moment.strftime(pattern) for moment in MOMENTS))) == SECONDS


@pytest.mark.parametrize(
    "cell",
    [
        "1704461400",
        "1704461400,0",
        "1704461400000",
        "2024-01-05T14:30:00+01:00",
        "Jan 5 2024 08:30 EST",
        "Fri Jan 05 2024 14:30:00 GMT+0100 (Central European Time)",
        "2024年1月5日 13:30",
    ],
)
def test_units_and_zones(cell):
    assert times(table(cell)) == SECONDS[:1]


@pytest.mark.parametrize(
    ("cell", "form"),
    [
        ("05/01/2024 13:30", "dmy"),
        ("01/05/2024 13:30", "mdy"),
        ("24-01-05 13:30", "ymd"),
        ("05.01.2024 13:30", "%d.%m.%Y %H:%M"),
        ("45296.5625", "excel"),
    ],
)
def test_an_ambiguous_date_needs_its_format(cell, form):
    assert "--date-format" in refusal(table(cell), read_events)
    assert times(table(cell), date_format=form) == SECONDS[:1]


@pytest.mark.parametrize("cell", ["", "now", "13:30", "5 January", "01/26/2024", "30/02/2024", "5 Jan 2024 1:00 XYZ"])
def test_a_bad_time_names_its_line(cell):
    assert "line 3" in refusal(table("25/01/2024", cell), read_events)


def test_events_are_sorted_stably():
    events, _ = read("Time,To,From,Weight\n9,b,a,2\n5,c,007,\n5,a,b,3\n", read_events)
    assert events.to_dict("list") == {
        "source": ["007", "b", "a"],
        "target": ["c", "a", "b"],
        "weight": [1, 3, 2],
        "time": [5, 5, 9],
    }


@pytest.mark.parametrize(
    ("text", "weight"), [("1 2 1704461400", 1), ("1 2 4 1704461400", 4), ("1 2 2024-01-05 13:30:00 4", 4)]
)
def test_with_no_header(text, weight):
    assert read(text, read_events)[0].values.tolist() == [[1, 2, weight, SECONDS[0]]]


@pytest.mark.parametrize("text", ["1 2 3 4\n", "source,target,round\n1,2,3\n"])
def test_an_unclear_time_column(text):
    assert "--time" in refusal(text, read_events)


def test_a_dataframe_with_a_zone():
    stamps = pd.to_datetime(MOMENTS).tz_convert("Asia/Tokyo")
    assert times(pd.DataFrame({"source": [1, 2], "target": [2, 3], "when": stamps})) == SECONDS


def test_a_header_alone_has_no_events():
    assert times(table()) == []


def test_the_day_and_the_time_in_two_columns():
    assert times("From,To,Date,Time\n1,2,05/01/2024,13:30\n1,2,25/01/2024,9:00\n") == SECONDS
