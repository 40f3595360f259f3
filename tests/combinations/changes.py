"""A random graph that has something for every option, and random changes to it.

Nodes stand in groups. Those of a group are linked, share phones and cards, and have like vectors, and groups are tied
to others of their team.
"""

import itertools
import random

from tests.plain_graph import PlainGraph

TEAMS = ("a", 7, None)
_WIDTH = 5


class Changer:
    """Each public method but `first_graph` changes `graph`. A team and a floor can make a tenant."""

    def __init__(self, rng, options):
        self.graph, self._rng, self._groups = PlainGraph(), rng, itertools.count()
        self._signed, self._keys_repeat = "negative" in options, "keys_repeat" in options

    def first_graph(self):
        for team, most in zip(TEAMS, (14, 6, 2), strict=True):
            for _ in range(self._rng.randint(most // 2, most)):
                self._add_group(team)
        self._link_at_random(4)
        self.hide_or_show()
        self.mute_or_unmute()

    # Changes to the links alone, which `apply` can make too

    def add_links(self):
        self._link_at_random(2)
        for node in self._some_nodes(4):
            self._link(node, self._rng.choice(self._teammates(node)))

    def delete_links(self):
        for id in self._some(self.graph.of_type("LINK"), 10):
            del self.graph.relationships[id]

    def reweigh_links(self):
        for id in self._some(self.graph.of_type("LINK"), 8):
            self.graph.set_relationship(id, weight=self._weight(self._rng.choice([0.3, 3, 20])))

    def add_nodes(self):
        for other in self._some_nodes(4):
            self._link(self._add_node(**self._place_of(other)), other, self._rng.choice([1, 5]))

    def strip_nodes(self):
        nodes = set(self._some_nodes(3))
        for id, it in self.graph.of_type("LINK").items():
            if nodes & {it.start, it.end}:
                del self.graph.relationships[id]

    def grow_heavy(self):
        """New links across the groups of one team, which come to several times its weight."""
        nodes = self._teammates(self._some_nodes(1)[0])
        for _ in nodes:
            self._link(self._rng.choice(nodes), self._rng.choice(nodes), self._rng.choice([10, 30]))

    # Changes that only another program can make

    def grow(self):
        """One team gains as many groups as it had, or twice as many, up to a limit."""
        nodes = self._teammates(self._some_nodes(1)[0])
        for _ in range(min(len(nodes) * self._rng.choice([1, 2]) // 5 + 1, 16)):
            self._add_group(self._place_of(nodes[0])["team"])

    def shrink(self):
        nodes = self._teammates(self._some_nodes(1)[0])
        for node in nodes[len(nodes) // 3 + 5 :]:
            self.graph.detach_delete(node)

    def turn_over(self):
        """The same nodes stand in new groups, with all their relationships and vectors new."""
        nodes, self.graph.relationships = list(self.graph.labelled("Member")), {}
        self._rng.shuffle(nodes)
        for team in TEAMS:
            own = [node for node in nodes if self._place_of(node)["team"] == team]
            for at in range(0, len(own), 5):
                group = next(self._groups)
                for node in own[at : at + 5]:
                    self.graph.set(node, group=group, vector=self._vector(group))
                self._tie(own[at : at + 5])

    def reload(self):
        """The nodes of a group are deleted, and made again as the user had them."""
        old, group = self.graph.copy(), self._place_of(self._some_nodes(1)[0])["group"]
        new = {}
        for id, node in old.labelled("Member").items():
            if node.get("group") == group:
                self.graph.detach_delete(id)
                new[id] = self.graph.create(
                    "Member", **{it: node.get(it) for it in ("id", "team", "floor", "group", "vector")}
                )
        for type, start, end, properties in old.relationships.values():
            if start in new or end in new:
                self.graph.relate(new.get(start, start), type, new.get(end, end), **properties)

    def delete_nodes(self):
        for node in self._some_nodes(3):
            self.graph.detach_delete(node)

    def leave_or_return(self):
        """Some nodes leave the selection, and some that had left come back."""
        leaving, returning = self._some_nodes(2), self._some(self.graph.labelled("Away"), 2)
        for nodes, label in ((leaving, "Away"), (returning, "Member")):
            for node in nodes:
                self.graph.nodes[node] = self.graph.nodes[node]._replace(label=label)

    def change_tenants(self):
        """Of one node, or of it and its group."""
        (first,), team, with_group = self._some_nodes(1), self._rng.choice(TEAMS), self._rng.random() < 0.5
        group, floor = self._place_of(first)["group"], self._rng.choice([1, 1, 2, None])
        for id, node in self.graph.labelled("Member").items():
            if id == first or (with_group and node.get("group") == group):
                is_taken = node.get("team") != team and node["id"] in self._keys_beside(team) and self._keys_repeat
                self.graph.set(id, team=team, floor=floor, id=self._new_key(team) if is_taken else node["id"])

    def change_keys(self):
        """To an odd one, which may rank anywhere."""
        for node in self._some_nodes(2):
            taken = self._keys_beside(self._place_of(node)["team"])
            self.graph.set(node, id=self._rng.choice([key for key in range(1, 400, 2) if key not in taken]))

    def change_vectors(self):
        for node in self._some_nodes(4):
            self.graph.set(node, vector=self._vector(self._rng.randrange(20)) if self._rng.random() < 0.8 else None)

    def change_labels(self):
        for node in self._some_nodes(3):
            self.graph.set(node, kind=self._rng.choice(["kind 0", "kind 9", None]))

    def hide_or_show(self):
        hidden = [id for id, node in self.graph.nodes.items() if "hidden" in node.properties]
        for node in self._some_nodes(2) + self._some(self.graph.labelled("Phone"), 1):
            self.graph.set(node, hidden=True)
        for node in self._some(hidden, 2):
            self.graph.set(node, hidden=None)

    def mute_or_unmute(self):
        muted = [id for id, it in self.graph.relationships.items() if "muted" in it.properties]
        for id in self._some(self.graph.relationships, 8):
            self.graph.set_relationship(id, muted=True)
        for id in self._some(muted, 4):
            self.graph.set_relationship(id, muted=None)

    def share(self):
        """One shared node gains members, perhaps too many."""
        for shared in self._some([*self.graph.labelled("Phone"), *self.graph.labelled("Card")], 1):
            for node in self._some(self._teammates(self._some_nodes(1)[0]), 4):
                self._hold(node, shared)

    def stop_sharing(self):
        for id in self._some(self.graph.of_type("HAS"), 8):
            del self.graph.relationships[id]

    def delete_shared_nodes(self):
        for shared in self._some([id for id, node in self.graph.nodes.items() if node.label != "Member"], 3):
            self.graph.detach_delete(shared)

    def _some(self, items, most):
        return self._rng.sample(list(items), min(self._rng.randint(1, most), len(items)))

    def _some_nodes(self, most):
        return self._some(self.graph.labelled("Member"), most)

    def _place_of(self, node):
        properties = self.graph.nodes[node].properties
        return {"team": properties.get("team"), "group": properties.get("group", 0)}

    def _teammates(self, node):
        team = self._place_of(node)["team"]
        return [id for id, other in self.graph.labelled("Member").items() if other.get("team") == team]

    def _weight(self, about):
        sign = -1 if self._signed and self._rng.random() < 0.12 else 1
        return sign * round(about * self._rng.uniform(0.6, 1.4), 3)

    def _vector(self, group):
        centre = random.Random(group)
        return [round(centre.gauss(0, 1) + self._rng.gauss(0, 0.3), 3) for _ in range(_WIDTH)]

    def _link(self, one, other, about=3):
        self.graph.relate(one, "LINK", other, weight=self._weight(about))

    def _link_at_random(self, count):
        nodes = list(self.graph.labelled("Member"))
        for _ in range(count):
            self._link(self._rng.choice(nodes), self._rng.choice(nodes))

    def _hold(self, node, shared):
        """Directly, and through an account."""
        self.graph.relate(node, "HAS", shared, weight=self._rng.choice([1, 1, 2, 3]))
        if self._rng.random() < 0.6:
            self.graph.relate(node, "HAS", account := self.graph.create("Account"), weight=1)
            self.graph.relate(account, "HAS", shared, weight=self._rng.choice([1, 2]))

    def _add_node(self, team, group):
        place = {"team": team, "floor": 2 if group % 4 == 3 else 1, "group": group}
        return self.graph.create("Member", id=self._new_key(team), **place, vector=self._vector(group))

    def _keys_beside(self, team):
        """Those that a node of this team may not take."""
        nodes = (self.graph.labelled("Member") | self.graph.labelled("Away")).values()
        return {node["id"] for node in nodes if not self._keys_repeat or node.get("team") == team}

    def _new_key(self, team):
        """An even one, which a deleted node may have had."""
        return max((key for key in self._keys_beside(team) if key % 2 == 0), default=-2) + 2

    def _add_group(self, team):
        group = next(self._groups)
        nodes = [self._add_node(team, group) for _ in range(self._rng.randint(3, 6))]
        self.graph.set(nodes[0], kind=f"kind {group % 3}")
        self._tie(nodes)

    def _tie(self, nodes):
        rng, teammates = self._rng, self._teammates(nodes[0])
        for one, other in itertools.combinations(nodes, 2):
            if rng.random() < 0.8:
                self._link(one, other)
        for _ in range(2):
            self._link(rng.choice(nodes), rng.choice(teammates[-15:]), 1)
        for label, holders in (("Phone", nodes), ("Card", [*nodes[:2], rng.choice(teammates)])):
            shared = self.graph.create(label)
            for node in holders:
                self._hold(node, shared)


OF_LINKS = [
    Changer.add_links,
    Changer.delete_links,
    Changer.reweigh_links,
    Changer.add_nodes,
    Changer.strip_nodes,
    Changer.grow_heavy,
]
OF_ANYTHING = [
    *OF_LINKS,
    Changer.grow,
    Changer.shrink,
    Changer.turn_over,
    Changer.reload,
    Changer.delete_nodes,
    Changer.leave_or_return,
    Changer.change_tenants,
    Changer.change_keys,
    Changer.change_vectors,
    Changer.change_labels,
    Changer.hide_or_show,
    Changer.mute_or_unmute,
    Changer.share,
    Changer.stop_sharing,
    Changer.delete_shared_nodes,
]
