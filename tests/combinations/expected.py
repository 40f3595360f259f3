"""The links that a selection must give, by plain sums over the test's picture. It uses nothing of the package."""

import math
from collections import defaultdict
from itertools import combinations

from tests.combinations.options import LINK_FILTERS, NODE_FILTERS, names_in


class Expected:
    """A node goes by its tenant and its key. `links` and `cosines` are by pairs of those, in the order of the keys."""

    def __init__(self, graph, options):
        self._graph, self._options = graph, options
        is_selected = NODE_FILTERS.get(options.get("where"), lambda _: True)
        self.names = {
            id: (tenant_of(node, options), node["id"])
            for id, node in graph.labelled(options["label"]).items()
            if is_selected(node)
        }
        passes = LINK_FILTERS.get(options.get("link_where"), lambda _: True)
        self.relationships = [it for it in graph.relationships.values() if passes(it.properties)]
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

    def _shared(self):
        options, sharers = self._options, defaultdict(lambda: defaultdict(float))
        for member, shared, weight in self._paths():
            name = self.names[member]
            own = sharers[name[0], shared]
            own[name] = own[name] + weight if options.get("weight") else 1
        sharers = {shared: own for shared, own in sharers.items() if len(own) <= options.get("max_shared", math.inf)}
        held = defaultdict(dict)
        for shared, own in sharers.items():
            for name, weight in own.items():
                held[name][shared] = weight

        def similarity(one, other):
            both = one.keys() & other.keys()
            match options.get("similarity", "count"):
                case "count":
                    return sum(one[it] * other[it] for it in both)
                case "jaccard":
                    least = sum(min(one[it], other[it]) for it in both)
                    return least / (sum(one.values()) + sum(other.values()) - least)
                case "cosine":
                    lengths = math.hypot(*one.values()) * math.hypot(*other.values())
                    return sum(one[it] * other[it] for it in both) / lengths
                case "resource_allocation":
                    return sum(one[it] * other[it] / sum(sharers[it].values()) for it in both)

        pairs = {pair_of(*two) for own in sharers.values() for two in combinations(own, 2)}
        links = {pair: similarity(held[pair[0]], held[pair[1]]) for pair in pairs}
        return _strongest(links, options.get("top_k"), digits=6).items()

    def cosines(self):
        """The links between nearest vectors, before they are scaled."""
        if "embedding" not in self._options:
            return {}
        tenants = defaultdict(dict)
        for id, name in self.names.items():
            if vector := self._graph.nodes[id].properties.get(self._options["embedding"]):
                tenants[name[0]][name] = [value / math.hypot(*vector) for value in vector]
        cosines = {
            pair_of(one, other): round(sum(x * y for x, y in zip(own[one], own[other], strict=True)), 5)
            for own in tenants.values()
            for one, other in combinations(own, 2)
        }
        return _strongest(
            {pair: it for pair, it in cosines.items() if it > 0}, self._options.get("top_k", 10), digits=5
        )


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
