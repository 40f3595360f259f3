"""Arrays come back from their bytes as they were."""

import numpy as np
import pytest
import pytz
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time

from graphdb_comm.store.analysis.packing import pack, unpack

KEYS = [
    *(
        7,
        "7",
        "Łódź\n\ud800",
        None,
        True,
        2.5,
        float("inf"),
        2**63 - 1,
        b"\0\xff",
        (1, 2),
        ("a",),
        (Date(2024, 2, 29),),
    ),
    *(Date(1, 1, 1), Time(1, 2, 3, 4), DateTime(2024, 1, 2, 3, 4, 5, 6), Duration(months=1, days=-2, nanoseconds=3)),
    pytz.timezone("Europe/Paris").localize(DateTime(2024, 7, 1, 12, 0, 0, 1)),
    *(Time(1, 2, 3, tzinfo=pytz.FixedOffset(90)), CartesianPoint((1.0, 2.0)), WGS84Point((1.0, 2.0, 3.0))),
]


@pytest.mark.parametrize("times", [1, 300])
@pytest.mark.parametrize(
    "values",
    [
        np.array([], np.int32),
        np.array([-129, 127, 2**31]),
        np.array([-(2**63), 2**63 - 1]),
        np.array([-128, 127], np.int32),
        np.array([1.0, 2.0, 2.0**31]),
        np.array([0.5, 0.1, 1e150, 1e-300]),
        np.array([True, False]),
        np.fromiter(KEYS, object),
    ],
)
def test_values_and_types(values, times):
    for given in (np.tile(values, times), np.repeat(values, times)):
        back = unpack(b"".join(pack({"one": given, "other": np.arange(3)})))["one"]
        assert (back.dtype, repr(back.tolist())) == (given.dtype, repr(given.tolist()))
        assert back.flags.writeable
