"""What each release offered is still offered, and what it stored still opens. record.py makes the files."""

import pytest

from graphdb_comm.store.session.migrations import current_format
from tests.live.graphs import cypher
from tests.neo4j_server import empty_database
from tests.promises import record
from tests.promises.recorded import FORMATS, assert_as_recorded, recorded, restored

each_release = pytest.mark.parametrize("release", FORMATS)

# By name, the defaults that have changed on purpose. CHANGELOG.md has the step for each.
NEW_DEFAULTS = {
    "Analysis.detect": {"algorithm='msc'": "algorithm=None", "*levels=True": "*levels=None"},
    "Analysis.events": {"since=0": "since=None"},
    "Analysis.replay": {"**reading": "**options"},  # no caller sees this name
}


@each_release
def test_names_and_parameters(release):
    offered = record.python_names()
    for name, parameters in recorded("interface", release)["python"].items():
        parameters = [NEW_DEFAULTS.get(name, {}).get(parameter, parameter) for parameter in parameters]
        assert set(parameters) <= set(offered[name]), name
        by_position = [parameter for parameter in parameters if parameter[0] != "*"]
        assert offered[name][: len(by_position)] == by_position, name
        assert all("=" in new or new[:2] == "**" for new in set(offered[name]) - set(parameters)), name


@each_release
def test_flags(release):
    offered = record.flags()
    for command, flags in recorded("interface", release)["flags"].items():
        assert set(flags) <= set(offered[command]), command


def test_json_fields_and_the_columns_of_result_queries(named_server, db):
    offered = record.outputs(db)
    for release in FORMATS:
        for name, fields in recorded("interface", release)["outputs"].items():
            assert set(fields) <= set(offered[name]), (release, name)


@pytest.fixture
def old(release, driver, no_schema):
    """A connection to the database as that release left it, with its schema."""
    for (text,) in recorded("database", release)["schema"]:
        driver.execute_query(text)
    yield restored(driver, release, ["circle"])
    empty_database(driver)


@each_release
def test_a_database_with_its_schema_opens_and_goes_on(release, old, caplog):
    circle = old.analysis("circle")
    update, advice = circle.sync(), caplog.text.partition("run: ")[2].partition("\n")[0]
    assert (update.nodes_written, update.nodes_read, circle.status()["format"]) == (0, 0, current_format())
    assert old.migrate() == []
    cypher(old, "MATCH (n:Person) SET n = {id: n.id}")
    assert circle.sync().events.empty
    assert_as_recorded(old, release, ["circle"])

    unused = next(it["next_id"] for *_, it in recorded("database", release)["nodes"] if it.get("name") == "circle")
    assert circle.apply([("q", "r")]).events[["kind", "community"]].values.tolist() == [["born", unused]]

    if FORMATS[release] == 1:  # its index on the key has gone, and the advice for those who relied on it works
        cypher(old, advice)
        ((name,),) = cypher(old, "SHOW INDEXES YIELD name, properties WHERE properties = ['id'] RETURN name")
        assert not name.startswith("graphdb_comm")
