from datetime import timedelta

import pytest

import graphdb_comm as gdc
from graphdb_comm.runtime.durations import seconds_in


def test_lengths_of_time():
    lengths = {"30s": 30, "1.5 hours": 5400, "2W": 1209600, "7": 7, 1e-5: 1e-5, timedelta(days=1): 86400}
    assert {given: seconds_in(given, "--every") for given in lengths} == lengths


@pytest.mark.parametrize("given", ["", "soon", "1M", "0s", -1, float("nan"), float("inf"), True])
def test_what_is_no_length_of_time(given):
    with pytest.raises(gdc.InputError, match="--every cannot be"):
        seconds_in(given, "--every")
