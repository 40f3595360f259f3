"""The warning that the package's nodes outnumber the user's."""

import graphdb_comm as gdc
from tests.live.graphs import detected, ring_of_cliques


def test_it_names_the_analysis_that_holds_them(db, caplog):
    busy = detected(db, ring_of_cliques(3))
    for step in range(8):
        busy.apply([("x", "y", 1 - step % 2)])
    caplog.clear()
    gdc.connect(db.driver).analysis("small", label="Node").detect(lean=True)
    assert f"The analysis 'community' holds {busy.status()['own_nodes']}." in caplog.text
    assert "--lean" in caplog.text and "'small'" not in caplog.text
