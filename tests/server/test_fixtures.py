"""The fixtures that the database tests rely on."""

from tests.neo4j_server import empty_database


def test_emptying_leaves_only_the_lookup_indexes(driver):
    driver.execute_query("CREATE CONSTRAINT `odd `` name` FOR (n:Emptied) REQUIRE n.id IS UNIQUE")
    driver.execute_query("CREATE INDEX FOR (n:Emptied) ON (n.group)")
    driver.execute_query("CREATE (hub:Emptied) WITH hub UNWIND range(1, 20001) AS id CREATE (hub)-[:R]->(:B {id: id})")

    empty_database(driver)

    assert driver.execute_query("MATCH (n) RETURN count(n)").records[0][0] == 0
    assert driver.execute_query("SHOW CONSTRAINTS").records == []
    assert [index["type"] for index in driver.execute_query("SHOW INDEXES").records] == ["LOOKUP", "LOOKUP"]


def test_transaction_memory_is_capped(driver):
    settings = driver.execute_query("SHOW SETTINGS 'db.memory.transaction.max', 'dbms.memory.transaction.total.max'")
    assert [setting["value"] for setting in settings.records] == ["256.00MiB", "256.00MiB"]
