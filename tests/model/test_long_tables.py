"""The columns of a long table are mapped memory, and behave like any others."""

import multiprocessing

import numpy as np
import pytest

from graphdb_comm.model.table import UndoableTable

ROWS = 200_000


@pytest.fixture
def table():
    table = UndoableTable({"name": 0, "weight": 0.0, "parent": -1})
    table.add(ROWS)
    table.set(np.array([7]), weight=2.5)
    table.commit()
    return table


def test_it_grows_takes_text_and_rolls_back(table):
    table.set(np.array([7]), name=np.array(["ann"], object), weight=4.0)
    last = table.add(ROWS)[-1]
    rows = {name: column.tolist() for name, column in table.take(np.array([7, last])).items()}
    assert rows == {"name": ["ann", 0], "weight": [4.0, 0.0], "parent": [-1, -1]}

    table.rollback()
    assert (table.count, table.now.name[7], table.now.weight.sum()) == (ROWS, 0, 2.5)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_child_writes_to_its_own_copy(table):
    child = multiprocessing.get_context("fork").Process(target=table.now.weight.fill, args=(9.0,))
    child.start()
    child.join()
    assert (child.exitcode, table.now.weight.sum()) == (0, 2.5)
