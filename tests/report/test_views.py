"""What a reader sees and does, in Chromium."""

import networkx as nx
import pytest
from playwright.sync_api import expect

from graphdb_comm.metrics import quality
from tests.report.pages import column, fills, find, friends, history, mark, result, towns, zoom_in


def test_first_sight(show):
    result = friends()
    page, scores = show(result), quality(result["graph"], result["levels"][0].cover)
    figures = ["10", "11", "3", "1", "1", f"{scores.modularity:.3f}", f"{scores.eq:.3f}", "97%"]
    expect(page.locator("#figures dd")).to_have_text(figures)
    expect(page.locator("#table tbody tr").first.locator("td")).to_have_text(
        ["7", "Bob", "5", "1", "6", f"{scores.conductance[2]:.3f}"]
    )
    expect(page.locator("#community .labels text")).to_have_text(["Bob", "Cat", "Dan", "Eve", "Ann"])
    expect(page.locator("#sizes tbody td")).to_have_text(["2", "1", "3", "1", "4", "0", "5", "1"])
    expect(page.locator("#timeline, #left-out, #levels, #trail, .label-counts").locator("visible=true")).to_have_count(
        0
    )
    expect(page.locator("#map-title")).to_have_text("Map of the communities")


def test_clicks_lead_from_the_map_to_a_member_and_on(page):
    mark(page, "map", "Community 10,").click()
    expect(page.locator("#community > .note")).to_contain_text("3 members and 3 links. A member")
    expect(page.locator("#table [aria-current=true]")).to_contain_text("Eve")
    ten, seven = fills(mark(page, "map", "Community 10,")), fills(mark(page, "map", "Community 7,"))
    assert ten != seven
    assert fills(mark(page, "community", "Gus")) == ten
    assert fills(mark(page, "community", "Eve")) == ten + seven

    mark(page, "community", "Eve").click()
    expect(page.locator("#node .chips .note")).to_have_text(
        ["4 links", "In 2 communities", "primary", "score 0.89", "score 0.11"]
    )
    expect(page.locator("#node")).to_contain_text("A score is the share of the node's link weight")
    page.locator("#node button").last.click()
    expect(page.locator("#community-title")).to_have_text("Community 7")
    expect(mark(page, "community", "Eve")).to_have_attribute("aria-pressed", "true")

    page.locator("#legend button").hover()
    expect(page.locator("#community .node:not(.dim)")).to_have_text(["Eve, in communities 10, 7"])
    page.locator("#legend button").click()
    expect(page.locator("#community-title")).to_have_text("Community 10")
    expect(page.locator("#node")).to_be_hidden()


def test_search(page):
    page.fill("#search", "ANN")
    expect(page.get_by_role("option")).to_have_text(["Ann", "Annabel", "Joanna"])
    page.get_by_role("option", name="Joanna").click()
    expect(page.locator("#community-title")).to_have_text("Community 9")
    find(page, "zoe")
    expect(mark(page, "community", "Zoë")).to_have_attribute("aria-pressed", "true")
    find(page, "solo")
    expect(page.locator("#node")).to_contain_text("0 linksIn no community")
    expect(page.locator("#community [aria-pressed=true]")).to_have_count(0)
    find(page, ".*")
    expect(page.locator("#search-note")).to_have_text("No match")


def test_search_folds_letters_that_have_no_accent_to_take_off(show):
    names = {
        "lodz": "Łódź",
        "tromso": "Tromsø",
        "GIESSEN": "Gießen",
        "da nang": "Đà\xa0Nẵng",
        "diyarbakir": "Diyarbakır",
    }
    names |= {"aero": "Ærø", "thing": "Þingvellir", "l'aquila": "L\u2019Aquila", "ΒΟΛΟΣ": "Βόλος", "ŁÓD": "Lodi"}
    page = show(result(nx.path_graph(names.values()), {0: names.values()}))
    for query, name in names.items():
        page.fill("#search", query)
        assert name in page.get_by_role("option").all_text_contents()


def test_every_match_can_be_reached(show):
    names = [f"n{number:03}" for number in range(70)]
    page = show(result(nx.empty_graph(names), {0: names[:3]}))
    page.fill("#search", "n")
    for _ in range(35):
        page.keyboard.press("ArrowDown")
    expect(page.get_by_role("option", name="n035", selected=True)).to_be_in_viewport(ratio=0.9)
    page.get_by_role("option").last.scroll_into_view_if_needed()
    page.get_by_role("option", name="n069").click()
    expect(page.locator("#node strong")).to_have_text("n069")


def test_a_zoomed_graph_follows_the_search_and_the_arrow_keys(show):
    page = show(friends())
    zoom_in(page, "map", 5)
    zoom_in(page, "community", 5)
    for name in ("Bob", "Ann"):
        find(page, name)
        expect(mark(page, "community", name)).to_be_in_viewport(ratio=0.9)
    mark(page, "community", "Bob").focus()
    for _ in range(5):
        page.keyboard.press("ArrowRight")
        expect(page.locator(".node:focus")).to_be_in_viewport(ratio=0.9)
    find(page, "Joanna")
    expect(mark(page, "map", "Community 9,")).to_be_in_viewport(ratio=0.5)


def test_sorting(page):
    for title, ids in [("Size", "9 10 7"), ("Id", "7 9 10"), ("Id", "10 9 7"), ("Title", "7 10 9")]:
        page.locator("#table th button", has_text=title).click()
        expect(column(page, 1)).to_have_text(ids.split())
    expect(page.locator("th[aria-sort=ascending]")).to_have_text("Title")
    column(page, 2).last.click()
    expect(page.locator("#community-title")).to_have_text("Community 9")


def test_keyboard(show):
    page = show(friends())

    def press(keys):
        for key in keys.split():
            page.keyboard.press(key)

    press("Tab a n n ArrowDown Enter")
    expect(page.locator("#node strong")).to_have_text("Annabel")
    press("Tab ArrowRight Enter")
    expect(page.locator("#community-title")).to_have_text("Community 10")
    press("Tab Tab Tab Tab ArrowLeft Space")
    expect(page.locator("#node strong")).to_have_text("Gus")


def test_zoom(page):
    circle = mark(page, "map", "Community 7,")
    fitted = circle.bounding_box()["width"]
    page.locator("#map").get_by_label("Zoom in").click()
    assert circle.bounding_box()["width"] > 1.1 * fitted
    page.locator("#map").get_by_label("Fit to view").click()
    assert circle.bounding_box()["width"] == fitted


EVENTS = [(1, "born", 7, None), (2, "split", 10, 7), (2, "grew", 7, None), (4, "merged", 3, 9), (5, "died", 4, None)]


def test_timeline(show):
    page = show(friends(history=lambda _: history(EVENTS)))
    sentences = page.locator("#timeline li > span:first-child")
    endings = ["4 died", "3 merged into 9", "10 (3 members) split from 7", "7 was born with 3 members"]
    expect(sentences).to_have_text([f"Community {ending}" for ending in endings])
    sentences.nth(1).get_by_role("button").click()
    expect(page.locator("#community-title")).to_have_text("Community 9")
    mark(page, "timeline", "Grew in version 2: 1").click()
    expect(sentences).to_have_text(["Community 7 grew to 3 members (+2, −1)"])
    expect(page.locator("#timeline li .note")).to_have_text("version 2 · 2024-03-03 09:30")


def test_an_event_says_what_became_of_a_community_that_is_gone(show):
    events = [(1, "born", 5, None), (2, "split", 3, 4), *EVENTS[3:]]
    page = show(friends(history=lambda _: history(events)))
    expect(page.locator("#timeline .fate")).to_have_text(
        ["3 merged into 9 in version 4.", "4 died in version 5.", "5 has ended since."]
    )
    page.locator("#timeline .fate button").click()
    expect(page.locator("#community-title")).to_have_text("Community 9")


@pytest.mark.parametrize(("last", "width"), [(2, 1280), (39, 1280), (203, 360)])
def test_the_axis_ends_at_the_last_version(show, last, width):
    events = history([(version, "grew", 7, None) for version in range(1, last + 1)])
    texts = show(friends(history=lambda _: events), width).locator("#timeline .tick")
    expect(texts.last).to_have_text(f"{last}{events['at'].max():%Y-%m-%d}")
    edges = [
        edge for box in (text.bounding_box() for text in texts.all()) for edge in (box["x"], box["x"] + box["width"])
    ]
    assert edges == sorted(edges)
    assert edges[-1] < width - 20


def test_a_phone_needs_no_sideways_scrolling(show):
    long = {"title": "x" * 90, "captions": ["y" * 90] * 19, "labels": ["z" * 90] * 18 + [None]}
    page = show(towns(**long, level=2, history=lambda _: history(EVENTS)), width=340)
    expect(page.locator("#levels [aria-pressed=true]")).to_be_in_viewport(ratio=1)
    find(page, "a0")
    expect(page.locator("#node")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
