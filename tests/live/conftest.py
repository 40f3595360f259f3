import pytest

from graphdb_comm.store import writing


@pytest.fixture
def in_batches(monkeypatch):
    """Makes a small write take the way of a large one."""
    monkeypatch.setattr(writing, "ONE_TRANSACTION_ROWS", 4)
    monkeypatch.setattr(writing, "BATCH_ROWS", 4)
