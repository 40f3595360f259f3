"""The user's schema statements work as if the package were not there."""

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.session.connection import Connection
from tests.api.graphs import indexes, rows
from tests.live.graphs import own_graph, ring_of_cliques


@pytest.fixture
def analysis(db):
    own_graph(db, ring_of_cliques(40))
    analysis = db.analysis(label="Own", relationship="LINK")
    analysis.detect()
    return analysis


@pytest.mark.parametrize(
    "text",
    [
        "CREATE CONSTRAINT mine FOR (n:Own) REQUIRE n.id IS UNIQUE",
        "CREATE INDEX mine IF NOT EXISTS FOR (n:Own) ON (n.id)",
    ],
)
def test_an_index_on_the_key_can_be_made_and_outlasts_the_analysis(db, analysis, text):
    rows(db, text)
    assert analysis.apply([(0, 999)]).nodes_moved == 1
    analysis.detect()
    assert rows(db, "SHOW INDEXES YIELD properties AS p WHERE p = ['id', 'community'] RETURN p") == []
    analysis.drop()
    assert ("mine",) in indexes(db)


def test_placed_nodes_are_found_with_no_look_at_the_keys(db, analysis, monkeypatch):
    read, texts = Connection.read, []
    monkeypatch.setattr(Connection, "read", lambda own, text, **values: texts.append(text) or read(own, text, **values))
    analysis.apply([(7, 50)])
    analysis.sync([7])
    assert analysis.explain(7).degree == 5
    assert texts and not any("$page.keys" in text for text in texts)


def test_only_new_nodes_call_for_an_index_and_the_advice_works(db, analysis, caplog):
    analysis.apply([(0, 100)])
    assert "CREATE INDEX" not in caplog.text
    analysis.apply([(0, 999)])
    rows(db, caplog.text.partition("run: ")[2].splitlines()[0])
    caplog.clear()
    gdc.connect(db.driver).analysis().apply([(0, 998)])
    assert "CREATE INDEX" not in caplog.text
