"""The cost of a change does not grow with the graph.

By its name this file runs last, so no other test waits for its graph to be deleted.
"""

import numpy as np

import graphdb_comm as gdc
from benchmarks.changes import scattered_changes
from benchmarks.generator import generate
from graphdb_comm.store.session.connection import Connection
from tests.live.graphs import cypher


def values_in(value):
    return sum(map(values_in, value)) if isinstance(value, list | tuple) else 1


def test_a_hundred_changes_cost_the_same_on_ten_times_the_graph(driver, monkeypatch):
    db = gdc.connect(driver)
    read, received = Connection.read, []

    def counted_read(*arguments, **keywords):
        record = read(*arguments, **keywords)
        # Summaries are those of the nodes that were read, and on the small graph these share theirs.
        received.append(sum(values_in(part) for name, part in record.items() if name not in ("summaries", "upper")))
        return record

    def cost(job):
        received.clear()
        with monkeypatch.context() as patch:
            patch.setattr(Connection, "read", counted_read)
            return job(), sum(received)

    costs = []
    for label, size in (("Small", 50_000), ("Large", 500_000)):
        edges, _ = generate(size)
        nodes = db.load(edges, label=label, relationship=label.upper())["nodes"]
        db.analysis(label, label=label, relationship=label.upper()).detect()
        fresh = gdc.connect(db.driver).analysis(label)
        applied, applied_values = cost(lambda: fresh.apply(scattered_changes(edges, 100, seed=1)))  # noqa: B023
        text = f"""UNWIND $changes AS change
                   MATCH (a:{label} {{id: change[0]}}), (b:{label} {{id: change[1]}})
                   MERGE (a)-[r:{label.upper()}]-(b) SET r.weight = change[2]
                   WITH r WHERE r.weight = 0 DELETE r"""
        cypher(db, text, changes=scattered_changes(edges, 100, seed=2))
        synced, synced_values = cost(fresh.sync)
        costs.append([applied_values, applied.nodes_written, synced_values, synced.nodes_written])
        print(label, costs[-1], applied.nodes_read, synced.nodes_read)
    ratios = np.divide(costs[1], costs[0])
    assert ((ratios > 0.5) & (ratios < 1.6)).all(), costs
    assert applied.nodes_read < 0.02 * nodes
    for node in edges.source[::250_000].tolist():
        assert fresh.around(node).attrs["nodes_read"] < 0.02 * nodes
