"""Small results to report on."""

import networkx as nx
import numpy as np
import pandas as pd

from graphdb_comm.core.cover import cover_from_pairs
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.graph import build_graph


def result(network, communities, **overrides):
    """The arguments of `write_report` for a networkx graph and a mapping from ids to members."""
    place = {node: at for at, node in enumerate(network)}
    links = np.array([(place[u], place[v], w) for u, v, w in network.edges(data="weight", default=1)]).reshape(-1, 3)
    # Community numbers have gaps, as a cover's may.
    pairs = [(place[node], 2 * number) for number, members in enumerate(communities.values()) for node in members]
    return {
        "title": "Friends",
        "names": name_array(list(network)),
        "graph": build_graph(len(place), *links.T),
        "cover": cover_from_pairs(len(place), *np.array(pairs, int).reshape(-1, 2).T),
        "ids": np.array([(id_, -1) for id_ in communities], np.int64).ravel(),
        "algorithm": "msc",
    } | overrides


def friends(**overrides):
    """Eve is in 10 and 7. Dan has the most links in 7, but Cat's weigh more. Solo is in no community."""
    network = nx.Graph()
    network.add_edges_from([("Dan", "Ann"), ("Dan", "Bob"), ("Dan", "Cat"), ("Dan", "Eve"), ("Eve", "Ann")])
    network.add_weighted_edges_from([("Cat", "Bob", 5), ("Eve", "Zoë", 9), ("Eve", "Gus", 8), ("Gus", "Zoë", 1)])
    network.add_edges_from([("Annabel", "Joanna"), ("Joanna", "Gus")])
    network.add_node("Solo")
    communities = {10: ["Eve", "Zoë", "Gus"], 7: ["Ann", "Bob", "Cat", "Dan", "Eve"], 9: ["Annabel", "Joanna"]}
    return result(network, communities, **overrides)


def history(rows):
    """Events from rows of version, kind, community and other. A version is a day."""
    events = pd.DataFrame(rows, columns=["version", "kind", "community", "other"]).astype({"other": "Int64"})
    at = pd.Timestamp("2024-03-01 09:30", tz="UTC") + pd.to_timedelta(events.version.astype(int), "D")
    return events.assign(at=at, size=3, gained=2, lost=1)


def find(page, query):
    page.fill("#search", query)
    page.keyboard.press("Enter")


def mark(page, section, label):
    """The circle whose description starts with `label`."""
    return page.locator(f'#{section} .node[aria-label^="{label}"]')


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})")
