"""What must hold for an analysis at the end: its stored model, the graph and what it publishes all agree."""

from collections import Counter, defaultdict

import numpy as np
import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import pages
from tests.live.graphs import check_invariants, cypher


def check_analysis(uri, auth, name, label, type):
    with gdc.connect(uri, auth=auth) as db:
        _stored_model(db, name)  # else the sync would mend it in silence
        db.analysis(name).sync()
    with gdc.connect(uri, auth=auth) as db:
        check_stored(db, name, label, type)
        analysis = db.analysis(name)
        version, update = analysis.status()["version"], analysis.sync(scan=True)
        assert (update.nodes_written, update.version) == (0, version)

        analysis.detect()
        text = """MATCH (p:CommunityPage {analysis: $name}) WHERE NOT p.part IN ['events', 'history']
                  RETURN DISTINCT p.token"""
        assert len(cypher(db, text, name=name)) == 1, "a checkpoint leaves the pages of killed jobs"
        state = _stored_model(db, name)[0]
        oldest = max(state.version - state.keep_versions + 1, 1)
        assert len(analysis.memberships(as_of=oldest)), "a version is missing from the history"


def _stored_model(db, name):
    named = db.analysis(name)._named
    state = named.stored()
    return state, pages.load_model(named.scope(state), state.head, with_graph=True)


def check_stored(db, name, label, type):
    state, model = _stored_model(db, name)
    nodes = np.arange(model.nodes.count)
    keys, links, strength = model.nodes.now.name[nodes].tolist(), Counter(), Counter()
    relationships = cypher(db, f"MATCH (a:{label})-[r:{type}]->(b:{label}) RETURN a.id, b.id, r.weight")
    for u, v, weight in relationships:
        links[min(u, v), max(u, v)] += weight
        strength.update({u: weight, v: weight})
    both_ways = {ends: weight for pair, weight in links.items() for ends in (pair, pair[::-1])}
    held = {(keys[u], keys[v]): weight for u, v, weight in _entries(model.links.of(nodes))}
    unequal = held.items() ^ both_ways.items()
    assert not unequal, f"{name}: the model and the graph differ in {sorted(unequal)[:8]}"
    assert model.totals.link_ends == 2 * len(relationships)

    ids, scores, members = defaultdict(list), defaultdict(list), defaultdict(set)
    for node, row, score in _entries(model.memberships.of(nodes)):
        line = model.ids(model.lines(np.array([row]))[0]).tolist()
        ids[keys[node]].append(line[0])
        scores[keys[node]].append(score)
        for id in line:
            members[id].add(keys[node])
    assert ids.keys() == strength.keys()
    now = model.communities.now
    counted = {id: (len(own), pytest.approx(sum(strength[key] for key in own))) for id, own in members.items()}
    assert {now.id[row]: (now.size[row], now.volume[row]) for row in model.alive()} == counted

    text = f"""MATCH (n:{label}) WHERE n.{name} IS NOT NULL
               RETURN n.id, [n.{name}, n.{name}_all, n.{name}_scores],
                      [(n)-[:IN_COMMUNITY]->(s {{analysis: $name}}) | s.id]"""
    published = cypher(db, text, name=name)
    assert {key: values for key, values, _ in published} == {
        key: [own[0], *([None, None] if state.lean else [own, scores[key]])] for key, own in ids.items()
    }
    assert all(sorted(linked) == sorted(ids[key] * state.link) for key, _, linked in published)
    text = "MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name}) RETURN s.id, s.changed"
    changed = [] if state.lean else [(now.id[row], now.changed[row]) for row in model.alive()]
    assert sorted(map(tuple, cypher(db, text, name=name))) == changed
    assert not state.unfinished
    if not state.lean:
        check_invariants(db, name=name, links=links, label=label)


def _entries(lists):
    return zip(lists.owners.tolist(), lists.targets.tolist(), lists.values.tolist(), strict=True)
