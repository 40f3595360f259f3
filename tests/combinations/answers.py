"""What an application asks at the end of a draw equals a recount."""

from collections import Counter

import networkx as nx
import pytest

from tests.combinations.expected import Expected, tenant_of
from tests.combinations.options import names_in

_TAG = "MATCH (s:Phone|Card) SET s.tag = elementId(s)"


def check_roles(analysis, listed, links):
    graph = nx.Graph([(*pair, {"weight": weight}) for pair, weight in links.items() if weight > 0])
    inner = {id: graph.subgraph(members).copy() for id, members in listed.members.items()}
    cuts = {id: set(nx.articulation_points(own)) for id, own in inner.items()}
    for row in analysis.memberships(roles=True).to_dict("records"):
        name, own = (row.get("tenant"), row["node"]), inner[row["community"]]
        share = own.degree(name, "weight") / (2 * own.size("weight") or 1)
        assert (row["inner_share"], row["is_cut"]) == (pytest.approx(share, abs=1e-8), name in cuts[row["community"]])


def check_on_server(db, analysis, graph, listed, links, options, rng):
    counted = analysis.communities(level="all", aggregate={"members": "count(n)"})
    assert counted["members"].tolist() == counted["size"].tolist()
    db.driver.execute_query(_TAG)
    # The nodes that have no tenant cannot be asked for as one.
    names = sorted((it for it in listed.memberships if it[0] is not None or "partition_by" not in options), key=str)
    for name in rng.sample(names, min(len(names), 3)):
        members = listed.members[community := listed.line(listed.memberships[name][0][0])[-1]]
        own = {frozenset(key for _, key in pair): weight for pair, weight in links.items() if members >= {*pair}}
        found = analysis.to_networkx(community).edges(data="weight")
        assert {frozenset(link[:2]): link[2] for link in found} == own
        _check_match(analysis, graph, listed, name, options)


def _check_match(analysis, graph, listed, like, options):
    """Of a node that is linked to this one, and has its tenant and its shared nodes."""
    (original,) = (id for id, name in Expected(graph, options).names.items() if name == like)
    grown, properties = graph.copy(), graph.nodes[original].properties
    new = grown.create("Member", id=10**9, **{it: properties.get(it) for it in ("team", "floor")})
    grown.relate(new, "LINK", original, weight=3)
    shares, held = {}, [it.end for it in graph.of_type("HAS").values() if it.start == original]
    for shared in {it for it in held if graph.nodes[it].label in names_in(options.get("via"))}:
        shares.setdefault(graph.nodes[shared].label, []).append({"tag": shared})
        holder = grown.create("Account") if "through" in options else new
        grown.relate(holder, "HAS", shared)
        if holder != new:
            grown.relate(new, "HAS", holder)

    before, expected, pulls = Expected(graph, options).names, Expected(grown, options | {"also": "LINK"}), Counter()
    found = analysis.match({like[1]: 3}, shares=shares, tenant=tenant_of(properties, options), top=None)
    if found.attrs["unknown"] and options.get("similarity") in ("jaccard", "cosine"):
        return  # what is passed over would count toward the node's size
    weights = {
        name: weight
        for pair, weight in expected.links().items()
        for name in pair
        if expected.names[new] in pair and name in before.values() and name in listed.memberships
    }
    for name, weight in weights.items():
        pulls.update({id: weight / sum(weights.values()) for id, _ in listed.memberships[name]})
    assert dict(zip(found["community"], found["score"], strict=True)) == pytest.approx(dict(pulls)), f"like {like}"
