"""Random applies, outside writes and syncs keep every invariant."""

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.live.graphs import check_invariants, cypher, detected, planted, stored_links, write_outside

NODES = st.integers(0, 44)
WEIGHTS = st.sampled_from([0, 0, 0.25, 1.0, 3.0, 20.0])
CHANGES = st.lists(
    st.tuples(NODES, NODES, WEIGHTS).filter(lambda change: change[0] != change[1]), min_size=1, max_size=8
)


@pytest.mark.parametrize(
    ("algorithm", "weight", "max_size", "examples"),
    [("msc", "weight", None, 2), ("msc", None, 6, 1), ("cbcd", "weight", None, 1)],
)
def test_random_histories(db, algorithm, weight, max_size, examples):
    class History(RuleBasedStateMachine):
        @initialize(seed=st.integers(0, 100))
        def start(self, seed):
            cypher(db, "MATCH (n) WHERE NOT n:CommunityMigration DETACH DELETE n")
            self.analysis = detected(db, planted(5, 8, seed), algorithm, weight=weight, max_size=max_size)
            self.is_current = True
            self.alive, self.ever = set(), {}

        def some_links(self, first, count):
            links = sorted(stored_links(db))
            return [(*pair, 0) for pair in links[first % (len(links) + 1) :][:count]]

        @rule(changes=CHANGES, first=st.integers(0, 200), count=st.integers(0, 12))
        def apply(self, changes, first, count):
            self.analysis.apply(self.some_links(first, count) + changes)

        @rule(node=NODES)
        def remove_node(self, node):
            self.analysis.apply([(node, None, None, "remove_node")])

        @rule(changes=CHANGES, first=st.integers(0, 200), count=st.integers(0, 6), then_sync=st.booleans())
        def write_outside(self, changes, first, count, then_sync):
            for change in self.some_links(first, count) + changes:
                write_outside(db, [change])
            self.follow(then_sync)

        @rule(node=NODES, how=st.sampled_from(["DETACH DELETE n", "REMOVE n:Node SET n:Away"]), then_sync=st.booleans())
        def take_a_node_away(self, node, how, then_sync):
            cypher(db, f"MATCH (n:Node {{id: $node}}) {how}", node=node)
            self.follow(then_sync)

        @rule(then_sync=st.booleans())
        def bring_a_node_back(self, then_sync):
            text = """MATCH (n:Away) WHERE NOT EXISTS { (:Node {id: n.id}) }
                      WITH n ORDER BY n.id LIMIT 1 REMOVE n:Away SET n:Node"""
            cypher(db, text)
            self.follow(then_sync)

        @rule(nodes=st.lists(NODES, max_size=3))
        def sync_some(self, nodes):
            self.analysis.sync(nodes)

        def follow(self, then_sync):
            self.is_current = then_sync
            if then_sync:
                self.analysis.sync()

        @invariant()
        def holds(self):
            if self.is_current:
                members = check_invariants(db, connected=algorithm == "msc", weighted=bool(weight))
                assert not max_size or max(map(len, members.values()), default=0) <= max_size
                for id in members.keys() & self.ever.keys() - self.alive:
                    assert members[id] & self.ever[id], "strangers took an id"
                self.ever |= {id: nodes | self.ever.get(id, set()) for id, nodes in members.items()}
                self.alive = set(members)

        def teardown(self):
            if hasattr(self, "analysis"):
                self.follow(True)
                self.holds()
                assert self.analysis.sync().nodes_written == 0

    quick = settings(
        max_examples=examples,
        stateful_step_count=20,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],  # shrinking against a database takes many minutes
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(History, settings=quick)
