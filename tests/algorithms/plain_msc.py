"""MSC with sets, dicts and exact fractions: slow and plain, for the kernels to be held to.

A graph is `{node: {neighbour: weight}}` with integer weights, and a cover is `{node: [community, ...]}`. It has none of
the kernels' sampling, which starts above 256 neighbours or 32 common ones.
"""

from collections import Counter, defaultdict, deque
from fractions import Fraction
from itertools import permutations

import networkx as nx

MOST_COMMUNITIES = 64


def links_of(graph):
    assert (graph.weights % 1 == 0).all()
    rows = zip(graph.offsets[:-1], graph.offsets[1:], strict=True)
    return {
        node: {int(graph.neighbours[at]): int(graph.weights[at]) for at in range(first, stop)}
        for node, (first, stop) in enumerate(rows)
    }


def communities_of(cover):
    rows = zip(cover.offsets[:-1], cover.offsets[1:], strict=True)
    return {node: cover.communities[first:stop].tolist() for node, (first, stop) in enumerate(rows)}


def detect(links, resolution=1):
    held = build(links, set(links))
    for step in [1, resolution] if resolution < 1 else [resolution]:
        calibration = Calibration(links, held, step)
        calibration.run(sorted(links))
        held = split(links, calibration.held)
    return held


def build(links, active):
    strength = {u: sum(row.values()) for u, row in links.items()}
    leans = leaning(links)
    marks = marked_links(links, leans, active)
    basics = {
        frozenset({u, v} | {x for x in common(links, u, v) if not leans[x] or leans[x] & {u, v}}) for u, v in marks
    }
    leans = {u: leans[u] or {v for mark in marks if u in mark for v in mark if v != u} for u in links}
    return merge(links, strength, leans, basics)


def leaning(links):
    return {u: {v for v in row if row[v] * len(row) > sum(row.values())} for u, row in links.items()}


def common(links, u, v):
    return links[u].keys() & links[v].keys()


def marked_links(links, leans, active):
    marks = set()
    for u in active:
        core = [v for v in leans[u] if u in leans[v] and common(links, u, v)]
        marks |= {(u, v) for v in sorted(core, key=lambda v: (-links[u][v], v))[:32]}
    lacking = {u for u in active if links[u]} - {end for mark in marks for end in mark}
    return marks | {(u, quasi_stable(links, leans, u)) for u in lacking}


def quasi_stable(links, leans, u):
    def phi(v):
        shared = common(links, u, v)
        return len(shared & leans[u]) + sum(y in links[x] for x, y in permutations(shared, 2))

    ranked = sorted(links[u], key=lambda v: (-len(common(links, u, v)), -links[u][v], -len(links[v]), v))
    return max(ranked[:4], key=phi)


def merge(links, strength, leans, basics):
    total = sum(strength.values())
    communities, held = [], {u: [] for u in links}
    for basic in sorted(basics, key=lambda basic: (-len(basic), sorted(basic))):
        excess = {
            c: Fraction(len(basic & communities[c]), len(basic))
            - Fraction(sum(strength[u] for u in communities[c]), total)
            for c in {c for u in basic for c in held[u]}
        }
        for host in sorted(excess, key=lambda c: (-excess[c], c)):
            outside, shared = basic - communities[host], basic & communities[host]
            holds_most = excess[host] >= Fraction(1, 2) or all(len(links[u]) == 1 for u in outside)
            if holds_most and sum(not leans[u] & shared for u in outside) <= 1:
                break
        else:
            host = len(communities)
            communities.append(set())
        for u in basic - communities[host]:
            if len(held[u]) < MOST_COMMUNITIES:
                held[u].append(host)
                communities[host].add(u)
    return held


class Calibration:
    def __init__(self, links, held, resolution=1, overlap=True):
        self.links, self.overlap = links, overlap
        self.strength = {u: sum(row.values()) for u, row in links.items()}
        self.chance = Fraction(resolution) / (sum(self.strength.values()) or 1)
        self.unstable_share = Fraction(resolution) ** 2 / 4
        self.held, self.members, self.volume = defaultdict(list), defaultdict(set), Counter()
        for u, communities in held.items():
            self.move(u, communities)

    def move(self, u, communities):
        for c in self.held[u]:
            self.members[c].remove(u)
            self.volume[c] -= self.strength[u]
        self.held[u] = communities
        for c in communities:
            self.members[c].add(u)
            self.volume[c] += self.strength[u]

    def choose(self, u):
        own, strength = self.held[u], self.strength[u]
        unexplained, picks, gains = dict(self.links[u]), [], []
        while len(picks) < (MOST_COMMUNITIES if self.overlap else 1):
            into = defaultdict(list)
            for v, weight in unexplained.items():
                for c in self.held[v]:
                    into[c].append(weight)
            if not into:
                break
            gain = {c: sum(into[c]) - strength * (self.volume[c] - strength * (c in own)) * self.chance for c in into}
            best = min(gain, key=lambda c: (-gain[c], own.index(c) if c in own else len(own), c))
            if picks and not (len(into[best]) >= 2 and gain[best] > 0 and gain[best] >= Fraction(2, 5) * gains[0]):
                break
            picks.append(best)
            gains.append(gain[best])
            unexplained = {v: weight for v, weight in unexplained.items() if best not in self.held[v]}
        return picks or own

    def settle(self, nodes):
        queue, visits = deque(nodes), Counter()
        while queue:
            u = queue.popleft()
            visits[u] += 1
            before = set(self.held[u])
            self.move(u, self.choose(u))
            if set(self.held[u]) != before:
                queue.extend([v for v in sorted(self.links[u]) if v not in queue and visits[v] < 20])

    def absorb(self, candidates):
        moved = set()
        for c in sorted(candidates, key=lambda c: (self.volume[c], c)):
            members, inside, toward = set(self.members[c]), 0, Counter()
            for u in members:
                for v, weight in self.links[u].items():
                    inside += weight * (v in members)
                    for d in set(self.held[v]) - {c}:
                        across = v not in members and d not in self.held[u] and len(self.held[v]) < MOST_COMMUNITIES
                        if across or (v in members and d in self.held[u]):
                            toward[d] += weight
            gain = {d: toward[d] - self.volume[c] * self.volume[d] * self.chance for d in toward}
            host = max(sorted(gain), key=gain.get, default=None)
            if host is not None and gain[host] > 0 and toward[host] >= self.unstable_share * inside:
                for u in members:
                    self.move(u, list(dict.fromkeys(host if d == c else d for d in self.held[u])))
                moved |= members
        return moved

    def run(self, nodes, may_go=None):
        for _ in range(10):
            self.settle(nodes)
            moved = self.absorb(list(self.members) if may_go is None else may_go)
            if not moved:
                break
            nodes = sorted(moved.union(*(self.links[u] for u in moved)))


def split(links, held):
    """Each connected piece as a community, numbered in the order in which the nodes list them."""
    network = nx.Graph()
    network.add_nodes_from((u, c) for u in links for c in held[u])
    network.add_edges_from(((u, c), (v, c)) for u in links for v in links[u] for c in held[u] if c in held[v])
    piece = {seat: min(seats_in) for seats_in in nx.connected_components(network) for seat in seats_in}
    numbers = {}
    return {u: [numbers.setdefault(piece[u, c], len(numbers)) for c in held[u]] for u in sorted(links)}
