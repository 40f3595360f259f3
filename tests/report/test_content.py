"""What goes into the page, checked with no browser."""

from importlib import metadata
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from graphdb_comm.errors import Error, InputError
from graphdb_comm.report import write_report
from graphdb_comm.report.content import Content, Limits
from graphdb_comm.report.level import fitting_level
from graphdb_comm.report.overview import size_bins
from graphdb_comm.report.timeline import timeline
from tests.report.pages import friends, history, result, towns


def prepared(arguments):
    return Content(arguments["names"], None, arguments.get("labels"), arguments["graph"], arguments["levels"])


def content(arguments, **limits):
    """With the parts of level 0 at the top."""
    data = prepared(arguments).within(Limits(**limits))
    return data | data["levels"][0]


def links_of(data):
    ends = (np.cumsum(data["links"][steps]) for steps in ("sourceSteps", "targetSteps"))
    return sorted(sorted(data["nodes"]["keys"][end] for end in link) for link in zip(*ends, strict=True))


def test_members_and_links_agree_with_networkx():
    network = nx.les_miserables_graph()
    random = np.random.default_rng(1)
    communities = {id_: random.choice(list(network), 40 - id_, replace=False).tolist() for id_ in range(8)}
    data = content(result(network, communities))
    parts = [network.subgraph(members) for members in communities.values()]

    listed = iter(data["communities"]["members"])
    for part in parts:
        inside = [part.degree(data["nodes"]["keys"][next(listed)], "weight") for _ in part]
        assert inside == sorted(dict(part.degree(weight="weight")).values(), reverse=True)
    assert data["communities"]["links"] == [part.size() for part in parts]
    assert links_of(data) == sorted(map(sorted, nx.compose_all(parts).edges))


def test_a_shared_node_counts_half_on_the_map():
    # Eve's 17 into community 10 and 2 into community 7 count half each; Gus links 10 to 9.
    assert content(friends())["map"]["links"] == [(0, 1, 9.5), (1, 2, 1.0)]


def test_a_crowded_map_keeps_each_strongest_line():
    network = nx.complete_graph(20)
    network.add_edge(18, 19, weight=5)
    shown = content(result(network, {node: [node] for node in network}))["map"]
    assert (18, 19, 5.0) in shown["links"]
    assert len(shown["links"]) <= 40
    assert shown["allLinks"] == 190


def test_limits_keep_the_best_of_the_largest():
    data = content(friends(), communities=2, nodes=4)
    assert data["communities"]["ids"] == ["7", "10"]
    assert links_of(data) == [["Bob", "Cat"], ["Eve", "Zoë"]]
    data = content(friends(), links=3)
    assert links_of(data) == [["Annabel", "Joanna"], ["Bob", "Cat"], ["Eve", "Zoë"]]
    assert data["links"]["cut"] == 7


def test_an_upper_level_agrees_with_networkx():
    network = nx.les_miserables_graph()
    random = np.random.default_rng(2)
    children = {id_: random.choice(list(network), 20 - id_, replace=False).tolist() for id_ in range(9)}
    parent_of = {id_: 30 - id_ % 3 for id_ in children}
    data = content(result(network, children, [parent_of]))
    upper, keys = data["levels"][1], data["nodes"]["keys"]

    ids = list(map(int, upper["communities"]["ids"]))
    assert [ids[parent] for parent in upper["children"]["parents"]] == list(parent_of.values())
    parts = [
        network.subgraph(node for id_ in children if parent_of[id_] == own for node in children[id_]) for own in ids
    ]
    assert upper["communities"]["links"] == [part.size() for part in parts]
    for part, leaders in zip(parts, np.reshape(upper["communities"]["members"], (3, 3)), strict=True):
        heaviest = sorted(dict(part.degree(weight="weight")).values(), reverse=True)[:3]
        assert [part.degree(keys[node], "weight") for node in leaders] == heaviest

    share = {node: 1 / max(sum(node in members for members in children.values()), 1) for node in network}
    between = {
        (one, other): sum(
            link["weight"] * share[u] * share[v]
            for u in children[one]
            for v, link in network[u].items()
            if v in children[other]
        )
        for one, other in combinations(children, 2)
        if parent_of[one] == parent_of[other]
    }
    assert {(one, other): weight for one, other, weight in upper["children"]["links"]} == pytest.approx(between, 0.01)


def test_a_listed_community_has_its_parent_whatever_the_limit():
    communities = {0: [0, 1, 2], 1: [3, 4], 2: [5, 6]}
    bottom, upper = content(result(nx.path_graph(7), communities, [{0: 8, 1: 9, 2: 9}]), communities=1)["levels"]
    assert (bottom["communities"]["ids"], upper["communities"]["ids"]) == (["0"], ["9", "8"])
    assert upper["children"] | {"mapped": 0} == {"counts": [2, 1], "parents": [1], "links": [], "mapped": 0}


def test_a_limit_keeps_the_member_that_names_an_upper_community():
    # 2 has the most weight in the parent, and the least in its own community.
    network = nx.Graph([(0, 1), (3, 4), (1, 2, {"weight": 0.5}), (2, 3, {"weight": 5}), (2, 4, {"weight": 5})])
    data = content(result(network, {0: [0, 1, 2], 1: [3, 4]}, [{0: 9, 1: 9}]), nodes=3)
    assert data["nodes"]["keys"][data["levels"][1]["communities"]["members"][0]] == "2"


@pytest.mark.parametrize(
    ("cliques", "loose_pairs", "counts", "opening"),
    [
        (120, 0, [12], 0),  # level 0 fits, though level 1 is better
        (240, 0, [120, 24, 2], 2),  # the best of those that fit
        (240, 0, [200, 2], 2),  # a worse one, since only it fits
        (240, 0, [200, 150], 2),  # none fits
        (2000, 130, [1000, 2], 2),  # a few small components do not count
    ],
)
def test_the_level_that_fits(cliques, loose_pairs, counts, opening):
    network = nx.ring_of_cliques(cliques, 3)
    communities = {id_: range(3 * id_, 3 * id_ + 3) for id_ in range(cliques)}
    loose = {-id_: [-2 * id_, -2 * id_ + 1] for id_ in range(1, loose_pairs + 1)}
    network.add_edges_from(loose.values())
    steps = zip([cliques, *counts], counts, strict=False)
    parents = [
        {id_: id_ * count // below if id_ >= 0 else id_ for id_ in [*range(below), *loose]} for below, count in steps
    ]
    assert fitting_level(prepared(result(network, communities | loose, parents)).levels) == opening


def test_labels_past_the_shapes_share_the_last():
    labels = [*"AAAABBBCCDDEEFFGH", None, None]
    data = content(towns(labels=labels))
    assert data["labels"] == {"names": list("ABCDEF"), "counts": [4, 3, 2, 2, 2, 2, 4]}
    assert np.sum(data["levels"][2]["communities"]["labelCounts"], axis=1).tolist() == data["labels"]["counts"]
    assert content(towns(labels=["Town"] * 19))["labels"] is None


@pytest.mark.parametrize("sizes", [[1], [3, 15], [3, 14, 14], [5, 80], [1, 2, 63, 64], [3, 1023]])
def test_each_size_is_counted_in_its_own_bin(sizes):
    bins = size_bins(np.array(sizes))
    assert [count for _, _, count in bins] == [sum(low <= size <= high for size in sizes) for low, high, _ in bins]
    assert sum(count for _, _, count in bins) == len(sizes)
    assert len(bins) <= 12


def test_a_long_history_is_counted_whole_and_keeps_its_rare_events():
    shown = timeline(history([(0, "merged", 1, 2)] + [(version, "grew", 2, None) for version in range(1, 3000)]))
    assert sum(cell["count"] for cell in shown["cells"]) == 3000
    assert len({cell["column"] for cell in shown["cells"]}) == 40
    assert [event["version"] for event in shown["events"]] == [*range(2999, 1999, -1), 0]


def test_the_library_comes_with_its_licence(path):
    write_report(path, **friends())
    assert "Permission to use, copy, modify, and/or distribute" in path.read_text(encoding="utf-8")


def test_a_missing_library_is_named_and_leaves_the_old_file(path, monkeypatch):
    def missing(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", missing)
    path.write_text("old")
    with pytest.raises(Error, match="pip install gravis"):
        write_report(path, **friends())
    assert path.read_text() == "old"


def test_a_missing_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_report(tmp_path / "absent" / "report.html", **friends())
