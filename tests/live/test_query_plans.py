"""The server plans a statement once, however much a job gives it to do."""

import neo4j

from tests.live.graphs import detected, planted


def test_lists_go_to_the_server_inside_maps(db, monkeypatch):
    """Its cache of plans tells a bare list's sizes and types apart, and planning a write takes up to seconds."""
    parameters = []

    def recording(run):
        return lambda own, text, values=None, **more: parameters.append(values or {}) or run(own, text, values, **more)

    for runner in (neo4j.Session, neo4j.Transaction):
        monkeypatch.setattr(runner, "run", recording(runner.run))
    analysis = detected(db, planted(3))
    analysis.apply([(0, 99), (1, None, None, "remove_node")])
    db.analysis("other", label="Node", relationship="LINK").detect()
    analysis.sync(nodes=list(range(30)))
    analysis.explain(0)
    analysis.drop()
    assert len(parameters) > 30
    assert {name for values in parameters for name, value in values.items() if isinstance(value, list)} == set()
