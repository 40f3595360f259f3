"""Two long-lived processes take turns on one analysis. Nobody else writes its graph, so each version is known."""

import json
from collections import defaultdict

import neo4j

from tests.cutting_proxy import CuttingProxy
from tests.history.clients import see_through
from tests.history.processes import Job
from tests.live.graphs import cypher, planted

NAME, OPTIONS = "turns", {"label": "Town", "relationship": "ROAD"}
CHECKS = "exact checks of changed_since"
_GROUPS, _SIZE = 12, 6
_SET_ROADS = """UNWIND $roads AS road MERGE (a:Town {id: road[0]}) MERGE (b:Town {id: road[1]})
                MERGE (a)-[r:ROAD]-(b) SET r.weight = road[2] WITH r WHERE r.weight = 0 DELETE r"""


def create(db):
    roads = {(min(u, v), max(u, v)): round(10 * weight) for u, v, weight in planted(_GROUPS, _SIZE)}
    cypher(db, _SET_ROADS, roads=[[*pair, weight] for pair, weight in roads.items()])
    db.analysis(NAME, **OPTIONS).detect()
    return Versions(db.driver, roads)


class Versions:
    """For each community of any level, its members and inner links, and the step in which those last changed."""

    def __init__(self, driver, roads):
        self.roads, self.seen, self._contents, self._changed = roads, [], {}, {}
        self.note(driver)

    def note(self, driver):
        """Returns whether the step made at most one version. Else a later one may have undone what another did."""
        with driver.session() as session:
            version, self.top, held, roads = session.execute_read(_read)
        assert roads == self.roads, f"the roads differ in {roads.items() ^ self.roads.items()}"
        members = defaultdict(set)
        for town, line in held:
            for id in line:
                members[id].add(town)
        contents = {
            id: (towns, {pair: weight for pair, weight in roads.items() if towns.issuperset(pair)})
            for id, towns in members.items()
        }
        self._changed = {
            id: self._changed[id] if its == self._contents.get(id) else version for id, its in contents.items()
        }
        self._contents = contents
        self.seen.append(version)
        return len(self.seen) < 2 or version - self.seen[-2] <= 1

    def changed_since(self, version):
        return {id for id, changed in self._changed.items() if changed > version}

    def take_as_changed(self, ids):
        self._changed |= dict.fromkeys(ids, self.seen[-1])


def _read(transaction):
    state = "MATCH (a:CommunityAnalysis {name: $name}) RETURN a.version, a.counters"
    held = """MATCH (n:Town) UNWIND n.turns_all AS id MATCH (s:CommunitySummary {analysis: $name, id: id})
              RETURN n.id, [id] + coalesce(s.ancestors, [])"""
    ((version, counters),), held = (transaction.run(text, name=NAME).values() for text in (state, held))
    roads = transaction.run("MATCH (a:Town)-[r:ROAD]->(b) RETURN a.id, b.id, r.weight").values()
    top = len(json.loads(counters)["totals"]["resolutions"])
    return version, top, held, {(min(u, v), max(u, v)): weight for u, v, weight in roads}


def take_turns(history, client, rng):
    with (
        CuttingProxy(history.uri) as proxy,
        history.parent.worker(proxy.uri) as one,
        history.parent.worker(proxy.uri) as other,
        neo4j.GraphDatabase.driver(history.uri, auth=history.auth, max_transaction_retry_time=120) as driver,
    ):

        def run(worker, method, batch_rows=None, fault_rate=0.0, **keywords):
            return see_through(history, Job(NAME, method, keywords, batch_rows), worker, proxy, rng, fault_rate)

        def listed(worker, since):
            frames = (run(worker, "communities", level=at, changed_since=since).value for at in range(versions.top + 1))
            return {id for frame in frames for id in frame["community"].tolist()}

        for step in history.steps():
            versions, worker = history.versions, (one, other)[step % 2]
            changes, method = _changes(versions.roads, rng), rng.choice(["apply"] * 4 + ["sync"] * 3 + ["detect"])
            rows, keywords = [[*pair, weight] for pair, weight in changes.items()], {}
            if method == "apply":
                keywords = {"changes": [(*row, "set") for row in rows], "batch_id": f"{client}/{step}"}
            else:
                history.despite_restarts(_set_roads, driver, rows)
            if run(worker, method, rng.choice([5, None, None]), 0.4, **keywords).error:
                run(worker, "sync")
            versions.roads = {pair: weight for pair, weight in (versions.roads | changes).items() if weight}

            is_exact, before = history.despite_restarts(versions.note, driver), versions.seen[-2]
            if not is_exact:
                found = listed(worker, before)
                assert found >= versions.changed_since(before)
                versions.take_as_changed(found)
            for since in (before, rng.choice(versions.seen[-8:])):
                wrong = listed(worker, since) ^ versions.changed_since(since)
                assert not wrong, f"after {method} of {rows}, changed_since={since} is wrong about {wrong}"
            history.count(CHECKS, is_exact)


def _set_roads(driver, rows):
    with driver.session() as session:
        session.execute_write(lambda transaction: transaction.run(_SET_ROADS, roads=rows).consume())


def _changes(roads, rng):
    """New weights, one town's move to another group, or a road that gets another start."""
    (start, end), weight = rng.choice(sorted(roads.items()))
    first = rng.randrange(_GROUPS) * _SIZE
    group, kind = range(first, first + _SIZE), rng.choice(["weights", "move", "start"])
    if kind == "weights":
        changes = {pair: rng.choice([0, 5, 40]) for pair in rng.sample(sorted(roads), 2)}
        changes |= {tuple(rng.sample(group, 2)): 30 for _ in range(2)}
    elif kind == "move":
        changes = {pair: 0 for pair in roads if start in pair}
        changes |= {(start, town): 30 for town in rng.sample(group, rng.choice([0, 3, 4]))}
    else:
        changes = {(start, end): 0, (rng.choice(group), end): weight}
    return {(min(pair), max(pair)): weight for pair, weight in changes.items() if pair[0] != pair[1]}
