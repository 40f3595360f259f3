"""The example redoes few texts, and leaves none stale."""

import runpy
from collections import defaultdict

from tests.docs.pages import ROOT
from tests.shared_data import data_file


def everything(members, links):
    """A text that any change of members or inner links alters."""
    return repr((sorted(map(str, members)), sorted((sorted(map(str, link[:2])), float(link[2])) for link in links)))


def fresh_texts(db, topics):
    """Made from one read of all the links, and not as the example does it."""
    rows = db.driver.execute_query("MATCH (a)-[r:RELATED]->(b) RETURN a.id, b.id, r.weight").records
    links, result, members = list(map(tuple, rows)), topics.result(), defaultdict(set)
    for level in result.levels["level"]:
        for row in result.at(level).memberships.itertuples():
            members[row.community].add(row.node)
    return {id: everything(own, [link for link in links if {*link[:2]} <= own]) for id, own in members.items()}


def stored_texts(db):
    return dict(db.driver.execute_query("MATCH (s:CommunitySummary|CommunityUpperSummary) RETURN s.id, s.text").records)


def test_only_some_texts_are_redone_and_all_are_fresh(db, monkeypatch):
    example = runpy.run_path(str(ROOT / "examples" / "graphrag_service.py"))
    write_texts = example["write_texts"]
    monkeypatch.setitem(write_texts.__globals__, "summarise", lambda it: everything(it, it.edges(data="weight")))
    db.load(data_file("labelled/kg_graphrag_carol"), label="ExampleEntity", relationship="RELATED")
    topics = db.analysis("topic", label="ExampleEntity", relationship="RELATED")
    topics.detect()
    texts = fresh_texts(db, topics)
    set_all = "UNWIND $rows AS row " + example["SET_TEXT"].replace("$id", "row[0]").replace("$text", "row[1]")
    db.driver.execute_query(set_all, name="topic", version=1, rows=list(texts.items()))  # one by one would take long

    for number in range(1, 4):
        topics.apply(example["new_document"](topics, number))
        fresh = fresh_texts(db, topics)
        assert stored_texts(db) != fresh
        assert len(write_texts(db, topics)) < len(example["due"](db, topics, 0)) < len(texts) / 4
        write_texts(db, topics, min_change=0)
        distinct, stored = topics.communities(level="all", distinct=True)["community"].tolist(), stored_texts(db)
        assert [stored[id] for id in distinct] == [fresh[id] for id in distinct]
