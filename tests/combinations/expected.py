"""The links that a selection must give, by plain sums over the test's picture. It uses nothing of the package."""

import math
from collections import defaultdict
from itertools import combinations

from tests.combinations.options import names_in
from tests.in_memory.selecting import meets


class Expected:
    """A node goes by its tenant and its key. `links` and `nearest` are by pairs of those, in the order of the keys."""

    def __init__(self, graph, options):
        self._graph, self._options = graph, options
        self.names = {
            id: (tenant_of(node, options), node.get(options.get("key", "id"), id))
            for id, node in graph.labelled(options["label"]).items()
            if meets(options.get("where"), node)
        }
        self.relationships = [
            it for it in graph.relationships.values() if meets(options.get("link_where"), it.properties)
        ]
        self._is_weighted = options.get("weight", "weight") is not None

    def links(self):
        """Without those between nearest vectors."""
        options, sums = self._options, defaultdict(float)
        parts = [self._shared()] if "via" in options else []
        if "via" not in options or "also" in options:
            parts.append(self._direct())
        for part in parts:
            for pair, weight in part:
                sums[pair] += weight
        if not self._is_weighted:
            return dict.fromkeys(sums, 1.0)
        least = max(options.get("min_weight", 0) - 1e-9, 1e-9)
        repels = options.get("negative") == "repel"
        return {pair: total for pair, total in sums.items() if (abs(total) if repels else total) >= least}

    def all_pairs(self):
        return self.links().keys() | self.nearest().keys()

    def _direct(self):
        for type, start, end, properties in self.relationships:
            one, other = self.names.get(start), self.names.get(end)
            if (
                type == self._options.get("relationship", "LINK")
                and one
                and other
                and one != other
                and one[0] == other[0]
            ):
                yield pair_of(one, other), properties.get("weight", 1)

    def _paths(self):
        """Each way from a member to a shared node, with the product of its weights."""
        nodes, around = self._graph.nodes, defaultdict(list)
        for _, start, end, properties in self.relationships:
            around[start].append((end, properties.get("weight", 1)))
            around[end].append((start, properties.get("weight", 1)))
        paths = [(member, member, 1) for member in self.names]
        for labels in filter(None, [names_in(self._options.get("through")), names_in(self._options["via"])]):
            paths = [
                (member, far, weight * more)
                for member, near, weight in paths
                for far, more in around[near]
                if nodes[far].label in labels
            ]
        return paths

    def _rules(self, shared):
        via, usual = self._options["via"], {"weight": 1, "max_shared": self._options.get("max_shared", math.inf)}
        return usual | via[self._graph.nodes[shared].label] if isinstance(via, dict) else usual

    def _shared(self):
        options, sharers = self._options, defaultdict(lambda: defaultdict(float))
        for member, shared, weight in self._paths():
            if meets(self._rules(shared).get("where"), self._graph.nodes[shared].properties):
                name = self.names[member]
                own = sharers[name[0], shared]
                own[name] = own[name] + weight if options.get("weight") else 1
        sharers = {it: own for it, own in sharers.items() if len(own) <= self._rules(it[1])["max_shared"]}
        held = defaultdict(dict)
        for shared, own in sharers.items():
            for name, weight in own.items():
                held[name][shared] = weight

        def similarity(one, other):
            both = {it: self._rules(it[1])["weight"] for it in one.keys() & other.keys()}
            products = {it: factor * one[it] * other[it] for it, factor in both.items()}
            match options.get("similarity", "count"):
                case "count":
                    return sum(products.values())
                case "jaccard":
                    most = sum(max(one.get(it, 0), other.get(it, 0)) for it in one | other)
                    return sum(factor * min(one[it], other[it]) for it, factor in both.items()) / most
                case "cosine":
                    return sum(products.values()) / math.hypot(*one.values()) / math.hypot(*other.values())
                case "resource_allocation":
                    return sum(product / sum(sharers[it].values()) for it, product in products.items())

        pairs = {pair_of(*two) for own in sharers.values() for two in combinations(own, 2)}
        links = {pair: similarity(held[pair[0]], held[pair[1]]) for pair in pairs}
        return _strongest(links, options.get("top_k"), digits=6).items()

    def nearest(self):
        """The links between nearest vectors, before they are scaled."""
        options, tenants = self._options, defaultdict(dict)
        for id, name in self.names.items():
            if vector := self._graph.nodes[id].properties.get(options.get("embedding")):
                tenants[name[0]][name] = vector
        similarity = _closeness if options.get("metric") == "euclidean" else _cosine
        links = {
            pair_of(one, other): weight
            for own in tenants.values()
            for one, other in combinations(own, 2)
            if (weight := similarity(own[one], own[other])) >= options.get("min_similarity", 1e-9)
        }
        return _strongest(links, options.get("top_k", 10), digits=9)


def _cosine(one, other):
    return round(sum(x * y for x, y in zip(one, other, strict=True)) / math.hypot(*one) / math.hypot(*other), 5)


def _closeness(one, other):
    return 1 / (1 + math.dist(one, other))


def tenant_of(node, options):
    values = tuple(map(node.get, names_in(options.get("partition_by"))))
    if all(value is None for value in values):
        return None
    return values if len(values) > 1 else values[0]


def pair_of(one, other):
    return (one, other) if one[1] < other[1] else (other, one)


def _strongest(links, top_k, *, digits):
    """Those among the strongest of either end. A tie goes to the lower key."""
    if not top_k:
        return links
    choices = defaultdict(list)
    for pair, weight in links.items():
        for node, other in (pair, pair[::-1]):
            choices[node].append((-round(weight, digits), other[1], pair))
    return {pair: links[pair] for own in choices.values() for *_, pair in sorted(own)[:top_k]}
