"""The ways to follow a change. Each writes it, has the analysis follow, and returns the tenants that it ran anew."""

import itertools
from collections import defaultdict

import pytest

from tests.combinations.expected import Expected, tenant_of
from tests.plain_graph import changed

ALL = "all tenants"


class Ways:
    """Set `before` and `after`, which are the user's graph, ahead of each way."""

    def __init__(self, database, options, rng):
        self._database, self._options, self._rng, self._stamps = database, options, rng, itertools.count(1)
        self.before = self.after = None

    def choose(self):
        options = self._options
        ways = [self.sync] * 5 + [self.sync_nodes] * 4 + [self.scan, self.detect]
        if "partition_by" in options:
            ways += [self.sync_tenants, self.sync_nodes_by_tenant, self.detect_tenants]
        if not options.keys() & {"via", "query", "embedding", "key"}:
            ways += [self.apply] * 4
            if "partition_by" not in options:  # a tenant would get two updates, and its analysis alone one
                ways += [self.apply_while_behind] * 3
        return self._rng.choice(ways)

    def write(self):
        """As a writer does that stamps what it creates or alters. Returns the element ids of the new nodes."""
        before, after, stamp = self.before, self.after, next(self._stamps)
        nodes, relationships = changed(before.nodes, after.nodes), changed(before.relationships, after.relationships)
        if "stamps_only_nodes" in self._options:
            nodes, relationships = {*nodes, *self._touched()}, []
        for id in after.nodes.keys() & nodes:
            after.set(id, at=stamp)
        for id in after.relationships.keys() & relationships:
            after.set_relationship(id, at=stamp)
        return self._database.write(before, after)

    def sync(self, analysis):
        """By stamps if it has them, or else by a scan."""
        self.write()
        analysis.sync()

    def scan(self, analysis):
        self.write()
        analysis.sync(scan=True)

    def detect(self, analysis):
        self.write()
        analysis.detect()
        return ALL

    def sync_nodes(self, analysis):
        analysis.sync([key for keys in self._write_and_name().values() for key in keys])

    def sync_nodes_by_tenant(self, analysis):
        for tenant, keys in self._write_and_name().items():
            analysis.sync(keys, tenant=tenant)

    def sync_tenants(self, analysis):
        for tenant, keys in self._write_and_name().items():
            analysis.sync(keys if tenant is None else None, tenant=tenant)

    def detect_tenants(self, analysis):
        named = self._write_and_name()
        for tenant, keys in named.items():
            analysis.sync(keys) if tenant is None else analysis.detect(tenant=tenant)
        return named.keys() - {None}

    def _touched(self):
        """As few nodes as the manual allows: each that has changed, and an end of each changed link."""
        before, after = self.before, self.after
        nodes = set(changed(before.nodes, after.nodes))
        for id in changed(before.relationships, after.relationships):
            it = after.relationships.get(id) or before.relationships[id]
            nodes.add(it.start if it.type == "HAS" else self._rng.choice([it.start, it.end]))
        holdings = [*before.of_type("HAS").values(), *after.of_type("HAS").values()]
        for _ in range(2):  # from a shared node or an account to its holders
            nodes |= {it.start for it in holdings if it.end in nodes}
        return nodes

    def _write_and_name(self):
        """The old and new keys of the touched nodes, by tenant and in any order of those."""
        touched, options, keys = self._touched(), self._options, defaultdict(set)
        stored = self.write()
        for graph in (self.before, self.after):
            for id, node in graph.labelled("Member").items():
                if id in touched:
                    keys[tenant_of(node, options)].add(node.get(options.get("key", "id"), stored.get(id, id)))
        known = {tenant for tenant, _ in Expected(self.after, options).names.values()}
        known |= {one[0] for one, _ in Expected(self.before, options).all_pairs()}
        tenants = [tenant for tenant in keys if tenant in known]  # another would be refused as a misspelling
        self._rng.shuffle(tenants)
        if "keys_repeat" in options:  # keys with no tenant stand for those of all, which would then take two updates
            tenants.sort(key=lambda tenant: tenant is None)
        return {tenant: sorted(keys[tenant]) for tenant in tenants}

    def apply(self, analysis):
        """Where keys repeat, a batch is about one tenant, and so cannot link two."""
        before, after, batches = self._weights(self.before), self._weights(self.after), defaultdict(list)
        for pair in changed(before, after):
            (tenant, one), (other_tenant, other) = pair
            if "keys_repeat" in self._options and (tenant is None or tenant != other_tenant):
                after[pair] = before.get(pair, [])
            else:
                changes = self._changes_between(before.get(pair, []), after.get(pair, []))
                batches[tenant if "keys_repeat" in self._options else None] += [(one, other, *it) for it in changes]
        for tenant, batch in batches.items():
            analysis.apply(batch, tenant=tenant)
        written, wanted = (self._sums(it) for it in (self._weights(self._database.read()), after))
        assert written == pytest.approx(wanted), f"apply has left other links at {changed(written, wanted)}"

    def apply_while_behind(self, analysis):
        """A batch and a few named nodes meet a model that has not seen the changes, and then a sync follows."""
        touched, names = self._touched(), Expected(self.after, self._options).names
        self.write()
        keys = [key for id, (_, key) in names.items() if id in touched or self._rng.random() < 0.1]
        one, other, third = self._rng.sample(keys if len(keys) > 2 else [key for _, key in names.values()], 3)
        analysis.apply([(one, other, 1, "append"), (third, None, None, "remove_node")])
        analysis.sync(self._rng.sample(keys, min(len(keys), self._rng.randrange(3))))
        analysis.sync()

    def _changes_between(self, old, new):
        """Each as its weight and its op."""
        if not self._options.get("weight", "weight"):
            return [(min(len(new), 1), "set")]
        if len(new) == len(old) + 1 and new[:-1] == old:
            return [(new[-1], "add" if len(old) < 2 and self._rng.random() < 0.5 else "append")]
        return [(0, "set"), (sum(new), "set")] if len(old) > 1 else [(sum(new), "set")]

    def _weights(self, graph):
        """Those of each pair of selected nodes."""
        expected, weights = Expected(graph, self._options), defaultdict(list)
        for type, start, end, properties in expected.relationships:
            if type == "LINK" and start != end and start in expected.names and end in expected.names:
                pair = sorted((expected.names[start], expected.names[end]), key=lambda name: (name[1], str(name[0])))
                weights[tuple(pair)].append(properties.get("weight", 1))
        return dict(weights)

    def _sums(self, weights):
        """By keys alone where those are unique, since a node that `apply` creates takes its neighbour's tenant."""
        is_weighted, keys_repeat = self._options.get("weight", "weight"), "keys_repeat" in self._options
        return {
            pair if keys_repeat else (pair[0][1], pair[1][1]): round(sum(own), 9) if is_weighted else 1
            for pair, own in weights.items()
            if own
        }
