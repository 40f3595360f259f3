import pytest

from graphdb_comm.store.analysis import commit, removing


@pytest.fixture
def in_batches(monkeypatch):
    """Makes a small write take the way of a large one."""
    monkeypatch.setattr(commit, "ONE_TRANSACTION_ROWS", 4)
    monkeypatch.setattr(removing, "BATCH_ROWS", 4)
