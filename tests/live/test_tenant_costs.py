"""A question about one tenant costs as much beside a large tenant as beside a small one."""

from collections import Counter

import pytest

from graphdb_comm.model.ragged import Ragged
from graphdb_comm.model.table import UndoableTable
from graphdb_comm.store.session.connection import Connection
from tests.live.graphs import cypher, ring_of_cliques


def work_of(ask):
    """The values that come from the server, and the rows that are taken from the model."""
    work, read, of, take = Counter(), Connection.read, Ragged.of, UndoableTable.take

    def counted_read(*given, **more):
        record = read(*given, **more)
        work["values"] += repr(list(record)).count(",") + 1
        return record

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Connection, "read", counted_read)
        patch.setattr(Ragged, "of", lambda own, rows, **more: work.update(rows=len(rows)) or of(own, rows, **more))
        patch.setattr(UndoableTable, "take", lambda own, rows: work.update(rows=len(rows)) or take(own, rows))
        ask()
    return work


def test_the_other_tenants_add_no_work(db, tmp_path):
    analysis = db.analysis(label="Node", relationship="LINK", partition_by="team", caption="name")
    asks = {
        "memberships": lambda: analysis.memberships(tenant=0),
        "by caption": lambda: analysis.memberships(node="node 3", tenant=0),
        "auto": lambda: analysis.memberships(level="auto", tenant=0),
        "communities": lambda: analysis.communities(level="all", distinct=True, tenant=0),
        "describe": lambda: analysis.describe(tenant=0),
        "report": lambda: analysis.report(tmp_path / "report.html", tenant=0),
        "explain": lambda: analysis.explain(3, tenant=0),
        "explain with no tenant": lambda: analysis.explain(3),
        "around": lambda: analysis.around(3, tenant=0),
    }
    db.load(ring_of_cliques(4))
    works = []
    for cliques in (3, 150):
        db.load([(u + 1_000, v + 1_000, weight) for u, v, weight in ring_of_cliques(cliques)])
        cypher(db, "MATCH (n:Node) SET n.team = sign(n.id / 1000), n.name = 'node ' + n.id")
        analysis.detect()
        asks["communities"]()  # builds the model's indexes, once for all tenants
        works.append({name: work_of(ask) for name, ask in asks.items()})
    for name in asks:
        small, large = (work[name] for work in works)
        assert large["rows"] == small["rows"] and 0 < large["values"] <= small["values"] + 20, name
