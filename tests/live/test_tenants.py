"""Updates of an analysis with tenants."""

import pandas as pd
import pytest

from tests.live.graphs import check_invariants, cypher, write_outside
from tests.shared_data import data_table


@pytest.mark.parametrize("is_outside", [False, True], ids=["apply", "sync"])
def test_heavy_links_that_end_upper_communities_in_a_tenant(db, is_outside):
    table = data_table("real/cora")
    ends = pd.factorize(pd.concat([table.source, table.target]))[0].reshape(2, -1)
    db.load(ends.T)
    cypher(db, "MATCH (n:Node) SET n.org = 'acme'")
    analysis = db.analysis(label="Node", relationship="LINK", weight="weight", partition_by="org")
    analysis.detect()
    links = [(node, node + 1000, 10.0) for node in range(100)]
    if is_outside:
        write_outside(db, links)
        analysis.sync()
    else:
        analysis.apply(links)
    check_invariants(db)
