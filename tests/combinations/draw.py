"""One draw: a seed gives the options, a graph, and steps that each change it, follow that and check all."""

import itertools
import random
from collections import defaultdict

import pytest

from tests.combinations import checks
from tests.combinations.changes import OF_ANYTHING, OF_LINKS, TEAMS, Changer
from tests.combinations.expected import Expected, tenant_of
from tests.combinations.options import NODE_FILTERS, draw_options, names_in, of_the_graph, of_the_run
from tests.plain_graph import PlainGraph, changed

NAME = "drawn"


def _place(team):
    return {"team": team, "floor": 1}


def _only(team, options):
    """A condition for the nodes of a team's main tenant, among those that the options select."""
    values = {name: _place(team)[name] for name in names_in(options["partition_by"])}
    terms = [f"n.{name} IS NULL" if value is None else f"n.{name} = {value!r}" for name, value in values.items()]
    text = " AND ".join(terms + names_in(options.get("where")))
    is_selected = NODE_FILTERS.get(options.get("where"), lambda _: True)
    NODE_FILTERS[text] = lambda node: is_selected(node) and all(node.get(name) == it for name, it in values.items())
    return text


class Draw:
    """Each of `alone` is a tenant to compare with an analysis of it."""

    def __init__(self, database, seed, alone=TEAMS):
        self._database, self._rng, self.seed = database, random.Random(seed), seed
        self.options = draw_options(seed)
        self._changer, self._stamps = Changer(self._rng, self.options), itertools.count(1)
        self._alone = {team: f"alone{at}" for at, team in enumerate(alone)} if "partition_by" in self.options else {}
        self._db, self._reader = database.connect(), database.connect()
        self._graph, self._listed, self._links = PlainGraph(), None, {}
        self._comparable, self.compared, self.story = set(), 0, []

    def run(self, steps):
        try:
            self._start()
            for _ in range(steps):
                self._step()
            self.story.append("a last scan")
            assert self._database.connect().analysis(NAME).sync(scan=True).nodes_written == 0
        except Exception as error:
            error.add_note("\n  ".join([f"Seed {self.seed} drew {self.options}", *self.story]))
            raise

    def _start(self):
        self._changer.first_graph()
        self._write()
        self.story.append("the first detect")
        self._db.analysis(NAME, **of_the_graph(self.options)).detect(**of_the_run(self.options))
        for team, name in list(self._alone.items()):
            options = self._options_alone(team)
            if self._has_links(options):
                self._db.analysis(name, **of_the_graph(options)).detect(**of_the_run(options))
            else:
                del self._alone[team]
        self._check(is_update=False)

    def _options_alone(self, team):
        options = {name: value for name, value in self.options.items() if name not in ("partition_by", "changed_at")}
        return options | {"where": _only(team, self.options)}

    def _has_links(self, options):
        expected = Expected(self._changer.graph, options)
        return any(weight > 0 for weight in (expected.links() | expected.cosines()).values())

    def _step(self):
        rng, ways = self._rng, [self._sync] * 4 + [self._sync_nodes] * 4 + [self._scan, self._detect]
        if not self.options.keys() & {"via", "query", "embedding", "keys_repeat"}:
            ways += [self._apply] * 4
        way = rng.choice(ways)
        changes = rng.choices(OF_LINKS if way == self._apply else OF_ANYTHING, k=rng.choice([1, 1, 2, 3]))
        if rng.random() < 0.2:
            self._db = self._database.connect()
            self.story.append("a new process")
        self.story.append(f"{', '.join(change.__name__ for change in changes)}: by {way.__name__[1:]}")
        self._changer.graph = self._graph.copy()
        for change in changes:
            change(self._changer)
        way(self._db.analysis(NAME))
        for team, name in self._alone.items():
            if way == self._detect and self._has_links(self._options_alone(team)):
                self._db.analysis(name).detect(**of_the_run(self.options))
            else:
                self._db.analysis(name).sync()
        self._check(is_update=way != self._detect)

    def _write(self):
        """As a writer does that stamps all that it creates or alters."""
        before, after, stamp = self._graph, self._changer.graph, next(self._stamps)
        nodes = after.nodes.keys() & changed(before.nodes, after.nodes)
        for id in nodes:
            after.set(id, at=stamp)
        for id, it in after.relationships.items():
            if it != before.relationships.get(id) or nodes & {it.start, it.end}:
                after.set_relationship(id, at=stamp)
        self._database.write(before, after)

    # The ways of following a change

    def _sync(self, analysis):
        """By stamps if it has them, or else by a scan."""
        self._write()
        analysis.sync()

    def _scan(self, analysis):
        self._write()
        analysis.sync(scan=True)

    def _detect(self, analysis):
        self._write()
        if self._has_links(self.options):
            analysis.detect(**of_the_run(self.options))
        else:
            analysis.sync()

    def _sync_nodes(self, analysis):
        keys = self._keys_to_name()
        self._write()
        analysis.sync(keys)

    def _keys_to_name(self):
        """As few as the manual allows: each changed node, and an end of each changed link."""
        before, after = self._graph, self._changer.graph
        named = set(changed(before.nodes, after.nodes))
        for id in changed(before.relationships, after.relationships):
            it = after.relationships.get(id) or before.relationships[id]
            named.add(it.start if it.type == "HAS" else self._rng.choice([it.start, it.end]))
        for _ in range(2):  # from a shared node or an account to its holders
            holdings = [*before.of_type("HAS").values(), *after.of_type("HAS").values()]
            named |= {it.start for it in holdings if it.end in named}
        return sorted({node["id"] for it in (before, after) for id, node in it.labelled("Node").items() if id in named})

    def _apply(self, analysis):
        before, after = self._weights_by_keys(self._graph), self._weights_by_keys(self._changer.graph)
        is_weighted, batch = self.options.get("weight", "weight"), []
        for pair in sorted(changed(before, after)):
            old, new = before.get(pair, []), after.get(pair, [])
            if not is_weighted:
                batch.append((*pair, min(len(new), 1), "set"))
            elif len(new) == len(old) + 1 and new[:-1] == old:
                batch.append((*pair, new[-1], "add" if len(old) < 2 and self._rng.random() < 0.5 else "append"))
            else:
                if len(old) > 1:
                    batch.append((*pair, 0, "set"))
                batch.append((*pair, sum(new), "set"))
        analysis.apply(batch)
        written = self._weights_by_keys(self._database.read())
        assert written.keys() == after.keys(), f"apply left other links: {written.keys() ^ after.keys()}"
        if is_weighted:
            assert {pair: sum(it) for pair, it in written.items()} == pytest.approx(
                {pair: sum(it) for pair, it in after.items()}
            )

    def _weights_by_keys(self, graph):
        expected, weights = Expected(graph, self.options), defaultdict(list)
        for type, start, end, properties in expected.relationships:
            if type == "LINK" and start != end and start in expected.names and end in expected.names:
                keys = expected.names[start][1], expected.names[end][1]
                weights[min(keys), max(keys)].append(properties.get("weight", 1))
        return dict(weights)

    def _check(self, *, is_update):
        """Another process, which follows by the log, must see the same."""
        stored = self._database.read()
        model, listed = checks.check_all(self._reader.analysis(NAME), stored, self.options)
        self._graph, links = stored.users_part(), model.links
        assert checks.InModel(self._db.analysis(NAME)).links == links
        self._check_tenants(listed, model, is_update=is_update)
        if is_update:
            touched = {pair[0][0] for pair in changed(self._links, links)}
            for tenant in {pair[0][0] for pair in links} - touched:
                now, was = listed.of_tenant(tenant), self._listed.of_tenant(tenant)
                assert _without_versions(now) == _without_versions(was), f"{tenant!r} changed, and its links did not"
        self._listed, self._links = listed, links

    def _check_tenants(self, listed, model, *, is_update):
        """Once a tenant's nodes have arrived in another order than alone, ties may fall otherwise until a full run."""
        if not is_update:
            self._comparable = set(self._alone)
        for team, name in self._alone.items():
            tenant, alone = tenant_of(_place(team), self.options), self._db.analysis(name)
            if is_update and model.keys_in_order(tenant) != checks.InModel(alone).keys_in_order():
                self._comparable.discard(team)
            if team in self._comparable:
                assert listed.as_sets(tenant) == checks.Listed(alone).as_sets(), f"{tenant!r} is not as it is alone"
                self.compared += 1


def _without_versions(communities):
    """A node that is loaded again is a change, though its links are the same."""
    return {id: (row["parent"], members) for id, (row, members) in communities.items()}
