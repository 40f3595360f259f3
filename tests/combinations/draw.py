"""One draw: a seed gives the options, a graph, and steps that each change it, follow that and check all."""

import json
import random
import tempfile
from pathlib import Path

from tests.combinations import answers, checks
from tests.combinations.changes import OF_ANYTHING, OF_LINKS, TEAMS, Changer
from tests.combinations.expected import Expected, tenant_of
from tests.combinations.options import draw_options, names_in, of_the_graph, of_the_run
from tests.combinations.ways import ALL, Ways
from tests.in_memory.selecting import CONDITIONS, meets
from tests.live.watching import Mirror
from tests.plain_graph import PlainGraph, changed

NAME = "drawn"


class Draw:
    """The main tenant of each team in `alone` is compared with an analysis of it alone."""

    def __init__(self, database, seed, alone=TEAMS, **forced):
        self._database, self._rng, self._seed, self._options = database, random.Random(seed), seed, draw_options(seed)
        self._options |= forced
        if not database.can_link:
            self._options = {name: it for name, it in self._options.items() if name not in ("link", "properties")}
        self._changer, self._ways = Changer(self._rng, self._options), Ways(database, self._options, self._rng)
        self._teams, self._alone = alone if "partition_by" in self._options else (), {}
        self._db, self._reader = database.connect(), database.connect()
        self._graph, self._listed, self._links = PlainGraph(), None, {}
        self._comparable, self._story, self._mirror = set(), [], None

    def run(self, steps):
        try:
            if self._start():
                for _ in range(steps):
                    self._step()
                self._story.append("a last scan")
                assert self._database.connect().analysis(NAME).sync(scan=True).nodes_written == 0
                self._check_file_of_analyses()
                self._check_answers()
        except Exception as error:
            error.add_note("\n  ".join([f"Seed {self._seed} drew {self._options}", *self._story]))
            raise

    def _start(self):
        """False if the options leave the graph no link, which `detect` would refuse."""
        self._change([Changer.first_graph])
        self._ways.write()
        self._story.append("the first detect")
        if not self._detect(NAME, self._options):
            return False
        for at, team in enumerate(self._teams):
            if self._detect(f"alone{at}", _of_tenant(place := {"team": team, "floor": 1}, self._options)):
                self._alone[tenant_of(place, self._options)] = f"alone{at}"
        self._check(ALL)
        return True

    def _detect(self, name, options):
        if has_links := any(weight > 0 for weight in Expected(self._ways.after, options).links().values()):
            self._db.analysis(name, **of_the_graph(options)).detect(**of_the_run(options))
        return has_links

    def _change(self, changes):
        self._changer.graph = self._graph.copy()
        for change in changes:
            change(self._changer)
        self._ways.before, self._ways.after = self._graph, self._changer.graph

    def _step(self):
        way, rng = self._ways.choose(), self._rng
        changes = rng.choices(OF_LINKS if way == self._ways.apply else OF_ANYTHING, k=rng.choice([1, 1, 2, 3]))
        if rng.random() < 0.2:
            self._db = self._database.connect()
            self._story.append("a new process")
        self._story.append(f"{', '.join(change.__name__ for change in changes)}: by {way.__name__}")
        self._change(changes)
        anew = way(self._db.analysis(NAME)) or ()
        for tenant, name in self._alone.items():
            alone = self._db.analysis(name)
            alone.detect() if anew is ALL or tenant in anew else alone.sync()
        self._check(anew)

    def _check(self, anew):
        """Another process, which follows by the log, must see the same. The tenants in `anew` have had a full run."""
        stored = self._database.read()
        model, listed = checks.check_all(self._reader.analysis(NAME), stored, self._options)
        assert checks.InModel(self._db.analysis(NAME)).links == model.links
        self._check_as_if_alone(listed, model, anew)
        has_lost_names = anew is ALL and "key" in self._options  # a run forgets the element ids of nodes that have gone
        if self._mirror and not has_lost_names and not self._has_renamed():
            self._mirror.check(self._reader.analysis(NAME))
        elif self._database.can_watch:
            self._mirror = Mirror(self._reader.analysis(NAME))
        if anew is not ALL:
            touched = {one[0] for one, _ in changed(self._links, model.links)} | self._reloaded() | self._relabelled()
            for tenant in {one[0] for one, _ in model.links} - touched - set(anew):
                assert listed.of_tenant(tenant) == self._listed.of_tenant(tenant), f"{tenant!r} changed for no reason"
        self._graph, self._listed, self._links = stored.users_part(), listed, model.links

    def _check_file_of_analyses(self):
        """A file with the same options finds nothing to change."""
        self._story.append("a sync from a file")
        keywords = of_the_graph(self._options) | of_the_run(self._options)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "analyses.toml")).write_text(f"{NAME} = {_as_toml(keywords)}")
            before = checks.InModel(self._db.analysis(NAME)).state.detected_at
            assert self._db.sync(path)[NAME].nodes_moved == 0
        assert checks.InModel(self._db.analysis(NAME)).state.detected_at == before

    def _check_answers(self):
        self._story.append("an application's questions")
        analysis, known = self._reader.analysis(NAME), (self._listed, self._links)
        answers.check_roles(analysis, *known)
        if self._database.can_watch:
            answers.check_on_server(self._reader, analysis, self._graph, *known, self._options, self._rng)

    def _has_renamed(self):
        """A node that gets another key stays where it is, which is no event."""
        before, after = self._ways.before.nodes, self._ways.after.nodes
        return any(before[id].properties.get("id") != after[id].properties.get("id") for id in before.keys() & after)

    def _reloaded(self):
        """The tenants that have lost a node, and so have changed even if they have its key and its links again."""
        gone = self._ways.before.nodes.keys() - self._ways.after.nodes.keys()
        return {tenant_of(self._ways.before.nodes[id].properties, self._options) for id in gone}

    def _relabelled(self):
        """The tenants in which a known label has changed."""
        known, old = self._options.get("known"), self._ways.before.nodes
        return {
            tenant_of(node.properties, self._options)
            for id, node in self._ways.after.nodes.items()
            if id in old and old[id].properties.get(known) != node.properties.get(known)
        }

    def _check_as_if_alone(self, listed, model, anew):
        """Once a tenant's nodes have arrived in another order than alone, ties may fall otherwise until a full run."""
        for tenant, name in self._alone.items():
            alone = self._db.analysis(name)
            if anew is ALL:
                self._comparable.add(tenant)
            elif model.keys_in_order(tenant) != checks.InModel(alone).keys_in_order():
                self._comparable.discard(tenant)
            if tenant in self._comparable or (anew is not ALL and tenant in anew):
                assert listed.as_sets(tenant) == checks.Listed(alone).as_sets(), f"{tenant!r} is not as it is alone"


def _as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(name)} = {_as_toml(it)}" for name, it in value.items()) + "}"
    return json.dumps(False if value is None else value)


def _of_tenant(place, options):
    """The options of an analysis that selects just the tenant of a node with these properties."""
    values, where = {name: place[name] for name in names_in(options["partition_by"])}, options.get("where")
    terms = [f"n.{name} IS NULL" if value is None else f"n.{name} = {value!r}" for name, value in values.items()]
    text = " AND ".join(terms + names_in(where))
    CONDITIONS[text] = lambda node: meets(where, node) and all(node.get(name) == it for name, it in values.items())
    return {name: it for name, it in options.items() if name not in ("partition_by", "changed_at")} | {"where": text}
