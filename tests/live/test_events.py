import pytest

from tests.live.graphs import (
    change_settings,
    check_invariants,
    clique,
    detected,
    events_of,
    held,
    write_outside,
)


@pytest.fixture(params=["apply", "sync", "detect"])
def change(request, db):
    """Makes changes, and follows them in each of the three ways."""

    def follow(analysis, changes):
        if request.param == "apply":
            return analysis.apply(changes)
        write_outside(db, changes)
        return analysis.sync() if request.param == "sync" else analysis.detect()

    return follow


BESIDE = clique(range(100, 130))  # keeps chance from explaining the links of the others
ACROSS = [(u, v) for u in range(7) for v in range(7, 11)]


def test_a_cut_is_a_split_whose_larger_part_keeps_the_id(db, change):
    analysis = detected(db, clique(range(11)) + BESIDE)
    (whole,) = held(db)[0]
    update = change(analysis, [(u, v, 0) for u, v in ACROSS])
    assert events_of(update) == [("shrank", whole, None), ("split", 2, whole)]
    assert (held(db)[0], held(db)[7]) == ([whole], [2])
    check_invariants(db)


@pytest.mark.parametrize("bridge", [(3, 4), (25, 26)])
def test_losing_the_one_link_that_held_a_community_together_splits_it(db, bridge):
    analysis = detected(db, [(node, node + 1, 1.0) for node in range(30)], k=1)
    change_settings(db, lambda settings: settings.update(options={}))
    update = analysis.apply([(*bridge, 0)])
    assert ("split", 1, 0) in events_of(update)
    assert held(db)[15] == [0]
    check_invariants(db)


def test_a_join_is_a_merge(db, change):
    analysis = detected(db, clique(range(7)) + clique(range(7, 11)) + BESIDE)
    (larger,), (smaller,) = held(db)[0], held(db)[7]
    update = change(analysis, [(u, v, 1.0) for u, v in ACROSS])
    assert events_of(update) == [("grew", larger, None), ("merged", smaller, larger)]
    assert update.events[["size", "gained", "lost"]].values.tolist() == [[11, 4, 0], [0, 0, 4]]


def test_an_id_comes_back_only_with_its_members(db, change):
    analysis = detected(db, BESIDE + clique(range(4)))
    assert events_of(change(analysis, clique(range(4), 0))) == [("died", 1, None)]
    assert events_of(change(analysis, clique(range(4, 8)))) == [("born", 2, None)]
    assert analysis.events()[["version", "kind"]].values.tolist() == [[2, "died"], [3, "born"]]
    assert analysis.events(since=2)["kind"].tolist() == ["born"]
    assert events_of(change(analysis, clique(range(4)))) == [("born", 1, None)]


def test_a_new_group_that_touches_an_old_one_is_born(db, change):
    analysis = detected(db, BESIDE)
    assert events_of(change(analysis, [*clique(range(4), 5.0), (0, 100, 1.0)])) == [("born", 1, None)]


def test_a_rebuild_that_finds_the_same_members_is_no_event(db):
    analysis = detected(db, BESIDE + clique(range(5)))
    update = analysis.apply(clique(range(5), 3.0))
    assert (update.nodes_moved, events_of(update)) == (0, [])
    assert analysis.communities()["churn"].tolist() == [0, 0]


def test_another_algorithm_keeps_the_ids(db):
    analysis = detected(db, clique(range(6)) + clique(range(10, 15)))
    analysis.apply([(10, 20), (11, 20), (10, 21), (11, 21), (20, 21)])
    before = held(db)
    assert analysis.detect("bncsa").events.empty
    assert held(db) == before


def test_old_events_are_pruned(db):
    analysis = detected(db, BESIDE, keep_versions=2)
    for node in (0, 10, 20, 30):
        analysis.apply([(node, node + 1)])
    assert analysis.events()["version"].tolist() == [4, 5]
