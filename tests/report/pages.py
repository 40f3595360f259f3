"""Small results to report on."""

import networkx as nx
import numpy as np
import pandas as pd

from graphdb_comm.core.cover import cover_from_pairs
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.core.graph import build_graph
from graphdb_comm.results.communities import Communities


def result(network, communities, parents=(), **overrides):
    """The arguments of `write_report` for a networkx graph and a mapping from ids to members.

    `parents` has a mapping for each upper level, from the ids of the level below to its own.
    """
    place = {node: at for at, node in enumerate(network)}
    links = np.array([(place[u], place[v], w) for u, v, w in network.edges(data="weight", default=1)]).reshape(-1, 3)
    # Community numbers have gaps, as a cover's may.
    pairs = [(place[node], 2 * number) for number, members in enumerate(communities.values()) for node in members]
    lineage = [list(communities)]
    for parent_of in parents:
        lineage.append([parent_of[id_] for id_ in lineage[-1]])
    rows = np.repeat(np.array(lineage, np.int64).T, 2, axis=0)
    cover = cover_from_pairs(len(place), *np.array(pairs, int).reshape(-1, 2).T)
    bottom = Communities(cover, rows[:, 0], rows[:, 1:])
    return {
        "title": "Friends",
        "names": name_array(list(network)),
        "graph": build_graph(len(place), *links.T),
        "levels": [bottom.at(level) for level in range(len(lineage))],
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


def towns(**overrides):
    """Six triangles in a row, 0 of a0, a1 and a2, then 1 of b0 and so on. a0 is also in 1, and g is in 0.

    level 2:  20             21
    level 1:  10   11   12   13
    level 0:  0 1  2 3  4    5
    """
    network = nx.Graph([("a1", "g"), ("a0", "b1")])
    communities = {id_: [f"{letter}{at}" for at in range(3)] for id_, letter in enumerate("abcdef")}
    for members in communities.values():
        nx.add_cycle(network, members)
    network.add_weighted_edges_from([("a2", "b0", 3), ("b2", "c0", 1), ("c2", "d0", 3), ("d2", "e0", 0.5)])
    communities[0].append("g")
    communities[1].append("a0")
    parents = [{0: 10, 1: 10, 2: 11, 3: 11, 4: 12, 5: 13}, {10: 20, 11: 20, 12: 20, 13: 21}]
    return result(network, communities, parents, **overrides)


def history(rows):
    """Events from rows of version, kind, community and other. A version is a day."""
    events = pd.DataFrame(rows, columns=["version", "kind", "community", "other"]).astype({"other": "Int64"})
    at = pd.Timestamp("2024-03-01 09:30", tz="UTC") + pd.to_timedelta(events.version.astype(int), "D")
    return events.assign(at=at, size=3, gained=2, lost=1)


def find(page, query):
    page.fill("#search", query)
    page.keyboard.press("Enter")


def pick(page, level):
    page.locator("#levels button", has_text=f"Level {level}").press("Enter")


def mark(page, section, label):
    """The circle whose description starts with `label`."""
    return page.locator(f'#{section} .node[aria-label^="{label}"]')


def zoom_in(page, section, times):
    page.locator(f"#{section}").get_by_label("Zoom in").click(click_count=times)


def fills(circle):
    return circle.locator(".slice").evaluate_all("slices => slices.map(slice => slice.getAttribute('fill'))")


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})")
