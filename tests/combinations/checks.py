"""What must hold after each step."""

from collections import Counter, defaultdict

import networkx as nx
import pandas as pd
import pytest

from graphdb_comm.jobs.loading import loaded
from graphdb_comm.model.pairs import links_of
from tests.combinations.expected import Expected, pair_of
from tests.live.graphs import scores_of

_SUMMARY_FIELDS = ("id", "level", "size", "volume", "parent", "ancestors", "changed")
_SCALE_SLACK = 1.5 * 1.001  # by which the manual lets the scale of the vectors' links be off


class InModel:
    """What the model has that this process holds, or loads. Only this looks behind the public API."""

    def __init__(self, analysis):
        with loaded(analysis._named, analysis._named.stored()) as current:
            model, self.state, self.links = current.model, current.state, {}
            now = model.nodes.now
            names = list(zip(model.tenants.now.name[now.tenant].tolist(), now.name.tolist(), strict=True))
            linked = set()
            for part, sign in ((model.links, 1), (model.negative, -1)):
                for one, other, weight in zip(*(column.tolist() for column in links_of(part.whole())), strict=True):
                    assert None not in (names[one][1], names[other][1]), "a node that is gone has a link"
                    pair = pair_of(names[one], names[other])
                    assert pair not in self.links, f"{pair} is there twice"
                    self.links[pair] = sign * weight
                    linked |= {one, other}
            self._names = [names[row] for row in sorted(linked)]

    def keys_in_order(self, tenant=None):
        """Of a tenant's linked nodes. An update breaks ties in this order, which is that of their arrival."""
        return [key for own, key in self._names if own == tenant]


def check_links(links, expected, options):
    """The model's links are those of a fresh read. Each tenant's links between vectors have a scale of their own."""
    wanted, slack, cosines = expected.links(), {}, defaultdict(dict)
    for pair, cosine in expected.nearest().items():
        cosines[pair[0][0]][pair] = cosine
    for tenant, own in cosines.items():
        scale = sum(links.get(pair, 0) - wanted.get(pair, 0) for pair in own) / sum(own.values())
        weight = sum(max(weight, 0) for pair, weight in wanted.items() if pair[0][0] == tenant)
        share = options.get("embedding_share", 0.5)
        best = share / (1 - share) * weight / sum(own.values()) if weight else 1
        assert best / _SCALE_SLACK <= scale <= best * _SCALE_SLACK, f"the scale in {tenant!r} is {scale}, not {best}"
        wanted |= {pair: wanted.get(pair, 0) + scale * cosine for pair, cosine in own.items()}
        slack |= dict.fromkeys(own, 3e-5 * scale)
    wrong = {
        pair: (links.get(pair), wanted.get(pair))
        for pair in links | wanted
        if abs(links.get(pair, 0) - wanted.get(pair, 0)) > slack.get(pair, 1e-9)
    }
    assert not wrong, f"{len(wrong)} links differ, as (model, graph): {dict(list(wrong.items())[:6])}"


class Listed:
    """An analysis's communities, by its public listings."""

    def __init__(self, analysis):
        self.communities = {row["community"]: row for row in _rows(analysis.communities(level="all"))}
        self.memberships, self.members = defaultdict(list), defaultdict(set)
        for row in _rows(analysis.memberships()):
            name = row.get("tenant"), row["node"]
            assert row["primary"] == (name not in self.memberships)
            self.memberships[name].append((row["community"], row["score"]))
            for id in self.line(row["community"]):
                self.members[id].add(name)

    def line(self, id):
        """A community and its ancestors."""
        return [] if id is None else [id, *self.line(self.communities[id]["parent"])]

    def of_tenant(self, tenant):
        """Its communities, with their members."""
        own = {id: row for id, row in self.communities.items() if row.get("tenant") == tenant}
        return {id: (row, self.members[id]) for id, row in own.items()}

    def as_sets(self, tenant=None):
        """A tenant's levels and keys, with no ids."""
        return sorted((row["level"], sorted(key for _, key in names)) for row, names in self.of_tenant(tenant).values())


def _rows(frame):
    return [
        {name: None if value is pd.NA else value for name, value in row.items()} for row in frame.to_dict("records")
    ]


def check_recount(listed, links, options):
    graph = nx.Graph([(*pair, {"weight": weight}) for pair, weight in links.items() if weight > 0])
    members, algorithm = listed.members, options.get("algorithm", "msc")
    assert listed.memberships.keys() == set(graph), f"wrongly placed or not: {listed.memberships.keys() ^ set(graph)}"
    assert {id: row["size"] for id, row in listed.communities.items()} == {id: len(it) for id, it in members.items()}
    depths = defaultdict(set)
    for id, row in listed.communities.items():
        assert row["volume"] == pytest.approx(nx.volume(graph, members[id], "weight"), rel=1e-8), f"volume of {id}"
        assert {tenant for tenant, _ in members[id]} == {row.get("tenant")}, f"community {id} is not of one tenant"
        levels = [listed.communities[it]["level"] for it in listed.line(id)]
        assert levels == list(range(row["level"], levels[-1] + 1)), f"the line of {id} skips a level"
        depths[row.get("tenant")].add(levels[-1])
        if algorithm in ("msc", "leiden", "components"):
            assert nx.is_connected(graph.subgraph(members[id])), f"community {id} is in pieces"
        if row["level"] == 0:
            assert row["size"] <= options.get("max_size", len(graph)), f"community {id} is too large"
            if row["size"] < options.get("min_size", 0) and "max_size" not in options:
                assert not nx.node_boundary(graph, members[id]), f"community {id} is too small"
    assert all(len(own) == 1 for own in depths.values()), f"some communities lack a parent: {depths}"
    assert options.get("levels", True) or not any(map(max, depths.values()))

    repelled = {name for pair, weight in links.items() if weight < 0 for name in pair}
    for name, own in listed.memberships.items():
        ids, scores = zip(*own, strict=True)
        assert len(set(ids)) == len(ids) and (len(ids) == 1 or name not in repelled), f"{name} is in {ids}"
        assert list(scores) == pytest.approx(scores_of(graph, name, ids, members), abs=2e-5), f"scores of {name}"
    if algorithm == "components" and not options.keys() & {"max_size", "start_level"}:
        lowest = {frozenset(members[id]) for id, row in listed.communities.items() if row["level"] == 0}
        assert lowest == set(map(frozenset, nx.connected_components(graph)))


def check_labels(graph, listed, links, expected, options):
    """Under `spread`, a known node keeps its label, and a node has one just if a known node is in its component."""
    given = {name: graph.nodes[id].properties.get(options["known"]) for id, name in expected.names.items()}
    for component in nx.connected_components(nx.Graph(list(links))):
        labels = {name: listed.communities[listed.memberships[name][0][0]].get("name") for name in component}
        known = {name: given[name] for name in component if given[name] is not None}
        assert all(pd.isna(label) != bool(known) for label in labels.values()), f"{labels} come from {known}"
        assert "min_size" in options or known.items() <= labels.items(), f"{labels} do not keep {known}"


def check_published(graph, name, listed, expected, options):
    """The properties on the user's nodes, and the summaries, say what the listings say."""
    for id, node in graph.nodes.items():
        own, wanted = options.get("properties", True) and listed.memberships.get(expected.names.get(id)), {}
        if own:
            wanted[name] = own[0][0]
        if own and not options.get("lean"):
            wanted[f"{name}_all"] = [id for id, _ in own]
            wanted[f"{name}_scores"] = pytest.approx([score for _, score in own], abs=2e-6)
            if options.get("levels", True):
                wanted[f"{name}_levels"] = listed.line(own[0][0])
        if own and "key" in options:
            wanted[f"{name}_serial"] = node.properties.get(f"{name}_serial", "some serial")
        held = {key: value for key, value in node.properties.items() if key.split("_")[0] == name}
        assert held == wanted, f"node {node.properties.get('id')} holds {held}, not {wanted}"

    linked = [
        (expected.names.get(it.start), graph.nodes[it.end].properties["id"])
        for it in graph.of_type("IN_COMMUNITY").values()
        if graph.nodes[it.end].properties["analysis"] == name
    ]
    pairs = [(node, id) for node, own in listed.memberships.items() for id, _ in own]
    assert Counter(linked) == Counter(pairs if options.get("link") else [])

    summaries = [
        {"label": label} | {field: it.get(field) for field in _SUMMARY_FIELDS} | {"tenant": _as_texts(it.get("tenant"))}
        for label in ("CommunitySummary", "CommunityUpperSummary")
        for it in graph.labelled(label).values()
        if it["analysis"] == name
    ]
    ids = sorted(it["id"] for it in summaries)
    assert ids == ([] if options.get("lean") else sorted(listed.communities)), f"there are summaries of {ids}"
    for summary in summaries:
        row = listed.communities[id := summary["id"]]
        wanted = {field: row.get(field) for field in _SUMMARY_FIELDS} | {
            "label": "CommunityUpperSummary" if row["level"] else "CommunitySummary",
            "id": id,
            "level": row["level"] or None,
            "volume": pytest.approx(row["volume"]),
            "ancestors": None if row["level"] else listed.line(id)[1:] or None,
            "tenant": _as_texts(row.get("tenant")),
        }
        assert summary == wanted, f"a summary has {summary}, not {wanted}"


def _as_texts(tenant):
    """A summary holds the values of several properties in a list of one type."""
    return ["" if value is None else str(value) for value in tenant] if isinstance(tenant, list | tuple) else tenant


def check_all(analysis, graph, options):
    """`graph` is the database as it is now. Returns the model and the listings, for further checks."""
    expected, model, listed = Expected(graph, options), InModel(analysis), Listed(analysis)
    check_links(model.links, expected, options)
    check_recount(listed, model.links, options)
    if "known" in options:
        check_labels(graph, listed, model.links, expected, options)
    check_published(graph, analysis.name, listed, expected, options)
    check_totals(model.state, listed)
    return model, listed


def check_totals(state, listed):
    lowest = sum(row["level"] == 0 for row in listed.communities.values())
    assert (state.totals.nodes, state.totals.communities, state.unfinished) == (len(listed.memberships), lowest, False)
