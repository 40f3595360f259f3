"""What must hold for an analysis at the end: its stored model, the graph and what it publishes all agree."""

import graphdb_comm as gdc
from graphdb_comm.store.analysis import pages
from tests.combinations.checks import check_all
from tests.combinations.databases import OnNeo4j
from tests.live.graphs import check_invariants, cypher


def check_analysis(uri, auth, name, options):
    with gdc.connect(uri, auth=auth) as db:
        _stored_model(db, name)  # else the sync would mend it in silence
        db.analysis(name).sync()
    with gdc.connect(uri, auth=auth) as db:
        check_stored(db, name, options)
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


def check_stored(db, name, options):
    graph = OnNeo4j(db.driver).read()
    links = check_all(db.analysis(name), graph, options)[0].links
    if not options.keys() & {"via", "partition_by"}:
        assert _stored_model(db, name)[1].totals.link_ends == 2 * len(graph.of_type(options["relationship"]))
        if not options.get("lean"):
            by_keys = {(one[1], other[1]): weight for (one, other), weight in links.items()}
            check_invariants(db, name=name, links=by_keys, label=options["label"])
