"""What the page says is true, and what it names can be found, in Chromium."""

import networkx as nx
import pytest
from playwright.sync_api import expect

import graphdb_comm as gdc
from tests.report.pages import find, friends, history, mark, result


def teams(towns=("Oslo", "Lima", "Pune", "Accra")):
    network = nx.ring_of_cliques(len(towns), 10)
    for node, own in network.nodes(data=True):
        own.update(name=f"Member {node}", town=towns[node // 10])
    return gdc.detect(network)


def test_also_in_counts_the_members_that_are_not_drawn(show):
    network, communities = nx.circulant_graph(160, [1, 2]), {0: list(range(160))}
    for rim in range(200, 210):
        network.add_edges_from([(rim - 200, rim), (rim, rim + 100)])
        communities[0].append(rim)
        communities[rim] = [rim, rim + 100]
    legend = show(result(network, communities)).locator("#legend")
    expect(legend.locator("button")).to_have_count(6)
    expect(legend).to_contain_text("and 4 more")


def test_the_hint_on_conductance_holds_for_a_community_with_most_of_the_weight(page):
    hint = page.locator("#table th button", has_text="Conductance").get_attribute("title")
    assert "whichever is smaller" in hint


def test_a_community_that_kept_its_size_did_not_grow(show):
    events = history([(1, "grew", 7, None), (1, "grew", 9, None)]).assign(gained=[1, 2])
    page = show(friends(history=lambda _: events))
    expect(mark(page, "timeline", "Grew in version 1: 1")).to_have_count(1)
    mark(page, "timeline", "Swapped in version 1: 1").click()
    sentence = page.locator("#timeline li > span:first-child")
    expect(sentence).to_have_text(["Community 7 swapped members and still has 3 (+1, −1)"])


def test_a_primary_community_with_the_lower_score_is_explained(show):
    network = nx.Graph([("Between", "a"), ("Between", "x"), ("Between", "y"), ("x", "y")])
    page = show(result(network, {0: ["Between", "a"], 1: ["Between", "x", "y"]}))
    find(page, "Between")
    expect(page.locator("#node")).to_contain_text("exceed chance")
    find(page, "x")
    expect(page.locator("#node")).not_to_contain_text("exceed chance")


@pytest.mark.parametrize("width", [360, 1280])
def test_the_heading_parts_the_id_from_the_title_and_fits(show, width):
    page = show(gdc.detect(nx.ring_of_cliques(3, 5)), width)
    expect(page.locator("#community-title")).to_contain_text("Community 0: nodes ")
    page = show(teams(["W" * 60, "M" * 60]), width)
    page.fill("#search", "www")
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_link_to_a_community_scrolls_to_it(show, path):
    page = show(teams(), 360)
    page.set_viewport_size({"width": 360, "height": 500})
    for is_open in (True, False):
        if not is_open:
            page.goto("about:blank")
        expect(page.locator("#community-title")).not_to_be_in_viewport()
        page.goto(f"{path.as_uri()}#community=2")
        expect(page.locator("#community-title")).to_be_in_viewport(ratio=1)


def test_search_finds_titles_and_gives_up_the_focus(show):
    page = show(teams())
    for query, heading in [("pune", "Community 2: Pune"), ("member 15", "Community 1: Lima")]:
        find(page, query)
        expect(page.locator("#community-title")).to_have_text(heading)
        expect(page.locator("#search")).not_to_be_focused()


def test_a_node_comes_before_the_titles_that_name_it(show):
    page = show(gdc.detect(nx.les_miserables_graph()))
    page.fill("#search", "valj")
    expect(page.get_by_role("option").nth(1)).to_contain_text("Valjean, ")
    page.keyboard.press("Enter")
    expect(page.locator("#node strong")).to_have_text("Valjean")
