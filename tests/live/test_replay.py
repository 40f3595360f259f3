import pandas as pd
import pytest

from tests.live.graphs import check_invariants, stored_links

DAY = 86_400
HISTORY = pd.DataFrame(
    [(1, 2, 0, 0.1), (2, 1, DAY, 0.2), (2, 3, DAY + 5, 1.0), (4, 5, 3 * DAY, 1.0), (1, 2, 9 * DAY, 0.5)],
    columns=["source", "target", "time", "weight"],
)


def test_events_add_up(db):
    steps = list(db.analysis().replay(HISTORY, every="2d"))
    assert [(step["until"] / DAY, step["arrived"], step["communities"]) for step in steps] == [
        (2, 3, 1),
        (4, 1, 2),
        (10, 1, 2),
    ]
    assert stored_links(db) == pytest.approx({(1, 2): 0.8, (2, 3): 1.0, (4, 5): 1.0})
    check_invariants(db)


def test_it_takes_an_algorithm_and_its_options(db):
    analysis = db.analysis()
    list(analysis.replay(HISTORY, "spread", known={1: "x", 4: "x"}, every="2d", batch_id="first"))
    assert analysis.communities()[["name", "size"]].values.tolist() == [["x", 5]]
    version = analysis.status()["version"]
    list(analysis.replay(HISTORY, "spread", known={1: "x", 4: "x"}, every="2d", batch_id="first"))
    assert analysis.status()["version"] == version
    assert [step["communities"] for step in analysis.replay(HISTORY, "leiden", k=3, every="20d")] == [3]


@pytest.mark.parametrize(("weight", "last"), [("weight", 0.5), (None, 1)])
def test_events_lapse_with_the_window(db, weight, last):
    seen = [stored_links(db).keys() for _ in db.analysis(weight=weight).replay(HISTORY, every="1d", window="2d")]
    assert seen == [{(1, 2)}, {(1, 2), (2, 3)}, {(1, 2), (2, 3)}, {(4, 5)}, set(), {(1, 2)}]
    assert stored_links(db) == {(1, 2): last}
    check_invariants(db, weighted=bool(weight))


@pytest.mark.parametrize("negative", ["repel", "drop"])
def test_a_negative_link_creates_its_nodes(db, negative):
    events = pd.DataFrame([(1, 2, 0, 4), (2, 3, 1, 3), (3, 4, 2, -5)], columns=HISTORY.columns)
    analysis = db.analysis(negative=negative)
    assert [step["communities"] for step in analysis.replay(events, every="7d")] == [1]
    changes = [(1, 5, -2.0), (6, 7, -1.0, "add"), (8, 1, -3.0, "append")]
    assert analysis.apply(changes, dry_run=True).nodes_moved == analysis.apply(changes).nodes_moved == 0
    assert stored_links(db) == {(1, 2): 4, (2, 3): 3, (3, 4): -5, (1, 5): -2, (6, 7): -1, (1, 8): -3}
    assert sorted(analysis.memberships()["node"]) == [1, 2, 3]
    assert analysis.status()["version"] == analysis.sync().version
