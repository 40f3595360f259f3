"""A model's contents as plain values, and a check of it against networkx."""

from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

from graphdb_comm.model.pairs import links_of
from tests.live.graphs import scores_of


def contents(model):
    """By names and ids, so that two models that number their rows differently compare equal."""
    names, now = model.nodes.now.name[: model.nodes.count].tolist(), model.communities.now
    found = {"totals": model.totals}
    for part in ("links", "parallels", "negative"):
        rows = zip(*(column.tolist() for column in links_of(getattr(model, part).whole())), strict=True)
        found[part] = {(min(names[u], names[v]), max(names[u], names[v])): weight for u, v, weight in rows}
    held, found["nodes"] = model.memberships.whole(), defaultdict(list)
    for node, id, score in zip(held.owners.tolist(), model.ids(held.targets).tolist(), held.values, strict=True):
        found["nodes"][names[node]].append((id, score, model.nodes.now.strength[node]))
    columns = model.communities.take(model.alive()) | {"parent": model.ids(now.parent[model.alive()])}
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*(it.tolist() for it in columns.values()), strict=True))
    return found | {"communities": {row["id"]: row for row in rows}}


def members_by_id(found):
    members = defaultdict(set)
    for name, held in found["nodes"].items():
        for id, *_ in held:
            while id >= 0:
                members[id].add(name)
                id = found["communities"][id]["parent"]
    return members


def check(model, links, *, connected=True):
    """`links` has the weight of each pair, with its lower node first."""
    found, graph = contents(model), nx.Graph([(*pair, {"weight": weight}) for pair, weight in links.items()])
    members, totals, communities = members_by_id(found), model.totals, found["communities"]
    assert found["links"] == pytest.approx(links, rel=1e-9)
    assert found["nodes"].keys() == set(graph)
    assert {id: row["size"] for id, row in communities.items()} == {id: len(nodes) for id, nodes in members.items()}
    for id, row in communities.items():
        assert row["volume"] == pytest.approx(nx.volume(graph, members[id], "weight"), rel=1e-9)
        assert not connected or nx.is_connected(graph.subgraph(members[id])), f"community {id} is in pieces"
        top = len(model.tenants.now.resolutions[row["tenant"]] or ())
        assert (communities[row["parent"]]["level"] if row["parent"] >= 0 else top + 1) == row["level"] + 1
    for name, held in found["nodes"].items():
        ids, scores, _ = zip(*held, strict=True)
        assert len(set(ids)) == len(ids) and not any(communities[id]["level"] for id in ids)
        assert list(scores) == pytest.approx(scores_of(graph, name, ids, members), abs=2e-6)
    assert totals.volume == pytest.approx(2 * graph.size("weight"), rel=1e-9)
    assert (totals.nodes, totals.link_ends) == (len(graph), 2 * (len(links) + sum(found["parallels"].values())))
    assert totals.communities == sum(row["level"] == 0 for row in communities.values())
    check_tenants(model, found, members)
    ids = model.communities.now.id[: model.communities.count]
    assert (np.diff(ids) > 0).all() and totals.next_id > ids.max(initial=-1)
    return found


def check_tenants(model, found, members):
    """Their totals, and the negative volumes, which the repairs read."""
    table, nodes, against = model.tenants.now, model.nodes.now, defaultdict(float)
    tenant_of = dict(zip(nodes.name[: model.nodes.count].tolist(), nodes.tenant.tolist(), strict=False))
    for part, volume, ends in (("links", "volume", "link_ends"), ("negative", "negative_volume", "negative_ends")):
        for row in range(model.tenants.count):
            weights = [weight for pair, weight in found[part].items() if tenant_of[pair[0]] == row]
            assert getattr(table, volume)[row] == pytest.approx(2 * sum(weights), rel=1e-9)
            assert getattr(table, ends)[row] == 2 * len(weights)
    for pair, weight in found["negative"].items():
        for id in (found["nodes"][name][0][0] for name in pair if name in found["nodes"]):
            while id >= 0:
                against[id] += weight
                id = found["communities"][id]["parent"]
    for id, row in found["communities"].items():
        assert row["negative_volume"] == pytest.approx(against[id], abs=1e-5)
        assert {tenant_of[name] for name in members[id]} == {row["tenant"]}
    assert model.top == max(len(it or ()) for it in table.resolutions[: model.tenants.count])
