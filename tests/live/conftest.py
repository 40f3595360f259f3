import pytest

import graphdb_comm as gdc
from graphdb_comm.store import writing
from tests.neo4j_server import delete_graph


@pytest.fixture
def db(neo4j_server, caplog):
    """An empty graph. The schema stays from test to test, since a change of it makes the server plan all anew."""
    caplog.set_level("INFO", "graphdb_comm")
    with gdc.connect(neo4j_server.uri, auth=neo4j_server.auth) as db:
        delete_graph(db.driver)
        yield db


@pytest.fixture
def in_batches(monkeypatch):
    """Makes a small write take the way of a large one."""
    monkeypatch.setattr(writing, "ONE_TRANSACTION_ROWS", 4)
    monkeypatch.setattr(writing, "BATCH_ROWS", 4)
