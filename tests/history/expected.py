"""The graph, what each client may do to it, and what it must be at the end.

Changes to shared links commute, and all others have one owner, so the right graph follows from the acknowledged changes
in any order.
"""

from collections import Counter, defaultdict

from tests.live.graphs import cypher, planted

_PLAIN = {"label": "Node", "relationship": "LINK"}
ANALYSES = {
    "one": _PLAIN,
    "two": _PLAIN | {"link": True},
    "three": _PLAIN | {"lean": True, "keep_versions": 5},
    "tenants": _PLAIN | {"partition_by": "team"},
    "shared": {"label": "Node", "via": "Phone", "max_shared": 6, "algorithm": "components"},
}
LINKS = [(min(u, v), max(u, v), round(10 * weight)) for u, v, weight in planted(8)]
NODES = sorted({end for link in LINKS for end in link[:2]})
HOT = [link[:2] for link in LINKS[::40]]  # all clients add to these
LEDGERS = [link[:2] for link in LINKS[1::40]]  # and append to these
TEAMS, PHONES = range(3), range(len(NODES) // 4)


def owned_pairs(client):
    return [link[:2] for link in LINKS[2 + client :: 40]]


def _first_team(node):
    return node // 30


def _first_phone(node):
    return node // 4 % len(PHONES)


def create(db):
    """With no index and no constraint, and with properties of the user's on everything."""
    text = """UNWIND $rows AS row MERGE (p:Phone {number: row[2]})
              CREATE (:Node {id: row[0], note: 'n' + row[0], team: row[1], visits: 0})-[:HAS]->(p)"""
    cypher(db, text, rows=[[node, _first_team(node), _first_phone(node)] for node in NODES])
    text = """UNWIND $links AS link MATCH (a:Node {id: link[0]}), (b:Node {id: link[1]})
              CREATE (a)-[:LINK {weight: link[2], memo: 'old'}]->(b), (a)-[:OTHER {weight: -1}]->(b)"""
    cypher(db, text, links=[list(link) for link in LINKS])


class ExpectedGraph:
    def __init__(self):
        self.links = defaultdict(list, {(u, v): [[weight, "old"]] for u, v, weight in LINKS})
        self.visits = Counter(dict.fromkeys(NODES, 0))
        self.teams, self.phones = ({node: first(node) for node in NODES} for first in (_first_team, _first_phone))
        self.made = set()  # nodes that apply or a writer has created

    def acknowledge(self, changes):
        for one, other, weight, op in changes:
            self._play(one, other, weight, op)

    def _play(self, one, other, weight, op):
        if op == "visit":
            self.visits[one] += 1
        elif op == "change_team":
            self.teams[one] = other
        elif op == "change_phone":
            self.phones[one] = other
        elif op == "delete_node":
            self.made.remove(one)
            self.links = defaultdict(list, {pair: its for pair, its in self.links.items() if one not in pair})
        elif op != "upsert":
            links = self.links[min(one, other), max(one, other)]
            self.made.update({one, other} - self.visits.keys())
            if op == "set" and not weight:
                links.clear()
            elif op == "append" or not links:
                links.append([weight, None])
            else:
                links[0][0] = weight + links[0][0] * (op == "add")

    def differences(self, db):
        """How the user's graph differs from the acknowledged changes."""
        nodes = Counter()
        for labels, properties in cypher(db, "MATCH (n:Node) RETURN labels(n), properties(n)"):
            own = {name: value for name, value in properties.items() if name.split("_")[0] not in ANALYSES}
            nodes[repr((labels, sorted(own.items())))] += 1
        right = [
            [("id", id), ("note", f"n{id}"), ("team", self.teams[id]), ("visits", self.visits[id])] for id in NODES
        ]
        nodes.subtract(repr((["Node"], properties)) for properties in right + [[("id", id)] for id in self.made])

        links = Counter()
        for u, v, type, properties in cypher(
            db, "MATCH (a:Node)-[r]->(b:Node) RETURN a.id, b.id, type(r), properties(r)"
        ):
            links[repr((min(u, v), max(u, v), type, sorted(properties.items())))] += 1
        links.subtract(repr((u, v, "OTHER", [("weight", -1)])) for u, v, _ in LINKS)
        for node, phone in cypher(db, "MATCH (n)-[:HAS]->(p:Phone) RETURN n.id, p.number"):
            links[repr((node, phone, "HAS"))] += 1
        links.subtract(repr((node, phone, "HAS")) for node, phone in self.phones.items())
        for (u, v), its in self.links.items():
            for weight, memo in its:
                links[repr((u, v, "LINK", [("memo", memo)] * bool(memo) + [("weight", weight)]))] -= 1
        return [f"{'extra' if count > 0 else 'missing'}: {what}" for what, count in {**nodes, **links}.items() if count]
