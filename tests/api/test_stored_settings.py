"""What a later `detect` keeps of the run before it."""

import pytest

import graphdb_comm as gdc
from tests.api.graphs import FRIENDS, LEFT, RIGHT, groups, rows, sets
from tests.cli.running import answer, refusal


def method(analysis):
    status = analysis.status()
    return status["algorithm"], status["options"]


@pytest.mark.parametrize("keywords", [{}, {"keep_versions": 10}, {"write": False}])
def test_a_bare_run_keeps_the_algorithm_and_its_options(friends, keywords):
    friends.detect("components", max_size=9)
    version = friends.status()["version"]
    again = friends.detect(**keywords)
    assert (again.algorithm, again.options, groups(again)) == ("components", {"max_size": 9}, sets(LEFT | RIGHT))
    assert friends.events(version).empty


def test_an_option_joins_the_stored_ones_and_an_algorithm_replaces_them(friends):
    friends.detect("leiden", resolution=2)
    friends.detect(max_size=4)
    assert method(friends) == ("leiden", {"resolution": 2, "max_size": 4})
    with pytest.raises(gdc.InputError, match=r"leiden has no option beta.*--algorithm"):
        friends.detect(beta=0.5)
    friends.detect("leiden")
    assert method(friends) == ("leiden", {})


def test_an_option_takes_the_place_of_a_stored_one_that_it_excludes(friends):
    friends.detect("cbcd", k=2, max_size=5)
    assert friends.detect(known={"ann": "x", "eve": "y"}).options.keys() == {"known", "max_size"}
    assert friends.detect(k=1).options == {"k": 1, "max_size": 5}
    friends.detect("msc", k=1)
    assert groups(friends.detect(resolution=1)) == sets(LEFT, RIGHT)


def test_levels_stay_off_until_they_are_asked_for(db, friends):
    friends.detect(levels=False)
    friends.detect("leiden")
    assert rows(db, "MATCH (n:Person) RETURN count(n.circle_levels)") == [(0,)]
    friends.detect(levels=True)
    assert rows(db, "MATCH (n:Person) RETURN count(n.circle_levels)") == [(6,)]


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [("expansion", {"seeds": ["ann", "eve"]}), ("cbcd", {"known": {"ann": 1, "eve": 2}}), ("cbcd", {"known": "team"})],
)
def test_stored_seeds_and_known_members_may_have_gone(db, friends, algorithm, options):
    rows(db, "MATCH (n:Person) WHERE n.id IN ['ann', 'eve'] SET n.team = n.id")
    friends.detect(algorithm, **options)
    for gone in ("ann", "eve"):
        rows(db, "MATCH (n:Person {id: $gone}) DETACH DELETE n", gone=gone)
        assert friends.detect(max_size=9).algorithm == algorithm
    assert set(friends.memberships()["node"]) == {"bob", "cat", "dan", "fay"}
    with pytest.raises(gdc.InputError, match=r"'ann'|'team'"):
        friends.detect(**options)


def test_the_commands_keep_them_too(db, named_server, tmp_path):
    (file := tmp_path / "friends.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b, _ in FRIENDS))
    assert "msc has no option theta" in refusal(f"run {file} --theta 0.5")
    assert rows(db, "MATCH (n:Node) RETURN count(n)") == [(0,)]
    answer(f"run {file} --algorithm expansion --theta 0.5 --no-levels")
    for line in ("detect", "detect --keep-versions 10", "detect --no-write", f"run {file}", f"run {file} --theta 0.5"):
        assert answer(line)["algorithm"] == "expansion"
    assert method(db.analysis()) == ("expansion", {"theta": 0.5})
    assert rows(db, "MATCH (n:Node) RETURN count(n.community_levels)") == [(0,)]
    answer("detect --algorithm msc")
    assert method(db.analysis()) == ("msc", {})
