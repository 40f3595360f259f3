"""Every public name has an example, and it runs."""

import inspect
import re

import neo4j
import pytest

import graphdb_comm as gdc
from tests.docs.public import public_objects
from tests.docs.running import run_doctest
from tests.neo4j_server import empty_database

DOCUMENTED = {"graphdb_comm": gdc} | public_objects()
TRIANGLES = [("ann", "bob"), ("bob", "cat"), ("ann", "cat"), ("dan", "eve"), ("eve", "fay"), ("dan", "fay")]


@pytest.fixture(scope="module")
def shared_driver(neo4j_server):
    with neo4j.GraphDatabase.driver(neo4j_server.uri, auth=neo4j_server.auth) as driver:
        empty_database(driver)
        yield driver


@pytest.fixture
def database_names(shared_driver):
    # The schema stays, since making it again would take most of the time.
    shared_driver.execute_query("MATCH (n) WHERE NOT n:CommunityMigration DETACH DELETE n")
    db = gdc.connect(shared_driver)
    db.load([(*pair, 3) for pair in TRIANGLES] + [("cat", "dan", 1)], label="Person", relationship="KNOWS")
    friends = db.analysis("circle", label="Person", relationship="KNOWS")
    friends.detect()
    return {"db": db, "friends": friends}


def needs_database(name):
    return re.search(r"(>>>|\.\.\.) .*\b(db|friends)\b", DOCUMENTED[name].__doc__ or "")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.server] if needs_database(name) else []) for name in DOCUMENTED]
)
def test_a_public_name_has_an_example_that_runs(name, folder, request):
    text = inspect.cleandoc(DOCUMENTED[name].__doc__ or "")
    assert ">>> " in text, f"{name} has no example"
    if "to_cdlib(" in text:
        pytest.importorskip("cdlib")
    run_doctest(text, {"gdc": gdc} | (request.getfixturevalue("database_names") if needs_database(name) else {}), name)
