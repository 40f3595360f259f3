"""What each release offered is still offered, and what it stored still opens. record.py makes the files."""

import json
from pathlib import Path

import neo4j.time
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.session.migrations import current_format
from tests.live.graphs import cypher
from tests.neo4j_server import empty_database
from tests.promises import record

pytestmark = pytest.mark.parametrize("release", ["85e816c"])


def recorded(kind, release):
    def with_times(value):
        return neo4j.time.DateTime.from_iso_format(value["time"]) if value.keys() == {"time"} else value

    return json.loads(Path(__file__).with_name(f"{kind}-{release}.json").read_text(), object_hook=with_times)


def test_names_and_parameters(release):
    offered = record.python_names()
    for name, parameters in recorded("interface", release)["python"].items():
        assert set(parameters) <= set(offered[name]), name
        by_position = [parameter for parameter in parameters if parameter[0] != "*"]
        assert offered[name][: len(by_position)] == by_position, name
        assert all("=" in new or new[:2] == "**" for new in set(offered[name]) - set(parameters)), name


def test_flags(release):
    offered = record.flags()
    for command, flags in recorded("interface", release)["flags"].items():
        assert set(flags) <= set(offered[command]), command


def test_json_fields_and_the_columns_of_result_queries(release, named_server, db):
    offered = record.outputs(db)
    for name, fields in recorded("interface", release)["outputs"].items():
        assert set(fields) <= set(offered[name]), name


@pytest.fixture
def old(release, driver, no_schema):
    """A connection to the database as that release left it."""
    dump = recorded("database", release)
    with driver.session() as session:
        for (text,) in dump["schema"]:
            session.run(text).consume()
        ids = {}
        for number, (label,), properties in dump["nodes"]:
            ids[number] = session.run(f"CREATE (n:{label}) SET n = $p RETURN elementId(n)", p=properties).single()[0]
        for start, end, type, properties in dump["links"]:
            text = f"MATCH (a), (b) WHERE elementId(a) = $a AND elementId(b) = $b CREATE (a)-[r:{type}]->(b) SET r = $p"
            session.run(text, a=ids[start], b=ids[end], p=properties).consume()
    yield gdc.connect(driver)
    empty_database(driver)


def test_a_database_opens_whole_and_goes_on(release, old, caplog):
    def assert_as_recorded():
        found = record.what_it_reads(old)
        for name, parts in recorded("database", release)["results"].items():
            for part, columns in parts.items():
                assert {column: found[name][part][column] for column in columns} == columns, (name, part)

    assert_as_recorded()
    circle = old.analysis("circle")
    assert circle.apply([("p0", "later")], dry_run=True).nodes_moved == 1
    assert circle.status()["format"] == 1

    update = circle.sync()
    assert (update.nodes_written, update.nodes_read, circle.status()["format"]) == (0, 0, current_format())
    # The old index on the key has gone, and the advice for those who relied on it works.
    cypher(old, caplog.text.partition("run: ")[2].splitlines()[0])
    (name,) = cypher(old, "SHOW INDEXES YIELD name, properties WHERE properties = ['id'] RETURN name")[0]
    assert not name.startswith("graphdb_comm")

    old.migrate()
    assert {old.analysis(name).status()["format"] for name in record.ANALYSES} == {current_format()}
    cypher(old, "MATCH (n:Person) SET n = {id: n.id}")
    assert [len(old.analysis(name).sync().events) for name in record.ANALYSES] == [0, 0, 0]
    assert_as_recorded()

    last = circle.events()["community"].max()
    assert circle.apply([("q", "r")]).events[["kind", "community"]].values.tolist() == [["born", last + 1]]
