"""Odd names, odd graphs and graphs too large to show whole, in Chromium."""

import random

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

from graphdb_comm import report
from graphdb_comm.report.content import Limits
from graphdb_comm.results.communities import Communities
from tests.report.pages import column, find, friends, history, mark, pick, result
from tests.shared_data import data_graph, data_truth


def test_names_stay_text(show):
    names = ["</script><b>", "<!--<script>", '"><img src=x>', "$data &amp;", "東京", "مرحبا", "Ωμέγα 🙂", "__proto__"]
    title = "</title><b>$style"
    page = show(
        result(
            nx.cycle_graph([*names, "\ud800"]),
            {1: names},
            title=title + "\udce9",
            algorithm="<b>",
            labels=[*names, None],
        )
    )
    assert page.title() == page.inner_text("h1") == title + "?"
    assert sorted(page.locator("#community .labels text").all_text_contents()) == sorted(names)
    for name in names:
        find(page, name)
        expect(page.locator("#node strong, #node .node-label")).to_have_text([name, name])
    expect(page.locator("b, img")).to_have_count(0)


def test_the_policy_blocks_requests(page, problems):
    assert page.evaluate("fetch('data:,x').then(() => 'allowed', () => 'blocked')") == "blocked"
    assert "Content Security Policy" in problems[0]
    problems.clear()


def test_64_bit_ids_keep_every_digit(show):
    big = 2**63 - 1
    events = history([(1, "split", big - 2, big - 4)])
    page = show(result(nx.path_graph([big, big - 1]), {big - 2: [big, big - 1]}, history=lambda _: events))
    find(page, str(big - 1))
    expect(page.locator("#node strong")).to_have_text(str(big - 1))
    expect(page.locator("#community-title")).to_have_text(f"Community {big - 2}")
    expect(page.locator("#timeline li")).to_contain_text(f"{big - 2} (3 members) split from {big - 4}")


@pytest.mark.parametrize(("nodes", "words"), [(0, "The graph is empty."), (3, "No node is in a community.")])
def test_no_communities(show, nodes, words):
    page = show(result(nx.path_graph(nodes), {}))
    expect(page.locator("#nothing")).to_have_text(words)
    expect(page.locator("#map")).to_be_hidden()
    page.fill("#search", "7")
    expect(page.locator("#search-note")).to_have_text("No match")


def test_one_node_alone(show):
    page = show(result(nx.empty_graph(["Ann"]), {0: ["Ann"]}))
    expect(mark(page, "map", "Community 0, 1 member: Ann")).to_be_in_viewport()
    expect(mark(page, "community", "Ann")).to_be_in_viewport()


def test_any_ray_of_a_star_can_be_found_and_drawn(show):
    star = nx.star_graph(20_000)
    page = show(result(star, {0: list(star)}))
    expect(page.locator("#left-out")).to_contain_text("In 1 community, only the best-connected members are drawn")
    find(page, "19999")
    expect(page.locator("#community > .note")).to_contain_text("151 members, best connected first, and 150 links")
    expect(mark(page, "community", "19999,")).to_have_attribute("aria-pressed", "true")


def test_a_hub_in_more_communities_than_fit(show, monkeypatch):
    monkeypatch.setattr(report, "Limits", lambda: Limits(communities=1000))
    star, rays = nx.star_graph(2000), range(1, 2001)
    page = show(result(star, {ray: [0, ray] for ray in rays}, [dict.fromkeys(rays, 5000)]))
    expect(page.locator("#community > .note")).to_contain_text("2,000 communities of level 0. Drawn: the 120 largest.")
    expect(page.locator("#community .node")).to_have_count(120)
    pick(page, 0)
    expect(page.locator("#left-out")).to_contain_text("The table lists the 1,000 largest of 2,000 communities.")
    find(page, "0")
    expect(page.locator("#node")).to_contain_text("In 2,000 communities")
    address = page.url
    page.locator("#subtitle a").click()
    expect(page.locator("#left-out")).to_be_in_viewport()
    assert page.url == address
    page.locator("#table").get_by_text("Next").click()
    expect(column(page, 1)).to_have_text([str(ray) for ray in range(13, 25)])
    find(page, "40")
    expect(page.locator("#table .pager")).to_contain_text("37–48 of 1,000")


def test_long_names_shrink_the_page_until_it_fits(show, path, monkeypatch):
    monkeypatch.setattr(report, "MAX_BYTES", 450_000)
    noise = random.Random(1)
    names = [noise.randbytes(150).hex() for _ in range(3000)]
    page = show(result(nx.path_graph(names), {0: names}))
    assert path.stat().st_size <= 450_000
    expect(page.locator("#left-out")).to_contain_text("of 3,000 nodes")
    expect(page.locator("#community .node")).to_have_count(150)


def test_a_million_links(show, path):
    names, graph = data_graph("real/com_dblp")
    cover = data_truth("real/com_dblp", names)
    ids = np.arange(cover.limit)
    bottom = Communities(cover, ids, (cover.limit + ids // 20)[:, None])
    page = show(friends(names=names, graph=graph, levels=[bottom, bottom.at(1)], level=0))
    assert path.stat().st_size < 10_000_000
    expect(page.locator("#left-out")).to_contain_text(f"The map shows the 120 largest of {cover.limit:,} communities.")
    find(page, str(names[-1]))
    expect(page.locator("#node strong")).to_have_text(str(names[-1]))
