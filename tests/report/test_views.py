"""What a reader sees and does, in Chromium."""

from playwright.sync_api import expect

from graphdb_comm.metrics import quality
from tests.report.pages import column, fills, find, friends, history, mark, towns


def test_first_sight(show):
    result = friends()
    page, scores = show(result), quality(result["graph"], result["levels"][0].cover)
    figures = ["10", "11", "3", "1", "1", f"{scores.modularity:.3f}", f"{scores.eq:.3f}", "97%"]
    expect(page.locator("#figures dd")).to_have_text(figures)
    expect(page.locator("#table tbody tr").first.locator("td")).to_have_text(
        ["7", "Bob, Cat, Dan", "5", "1", "6", f"{scores.conductance[2]:.3f}"]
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
    expect(page.locator("#table [aria-current=true]")).to_contain_text("Eve, Zoë, Gus")
    ten, seven = fills(mark(page, "map", "Community 10,")), fills(mark(page, "map", "Community 7,"))
    assert ten != seven
    assert fills(mark(page, "community", "Gus")) == ten
    assert fills(mark(page, "community", "Eve")) == ten + seven

    mark(page, "community", "Eve").click()
    expect(page.locator("#node .note")).to_have_text(["4 links, in 2 communities", "score 0.89", "score 0.11"])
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
    expect(page.locator("#node")).to_contain_text("0 links, in no community")
    expect(page.locator("#community [aria-pressed=true]")).to_have_count(0)
    find(page, ".*")
    expect(page.locator("#search-note")).to_have_text("No match")


def test_sorting(page):
    for title, ids in [("Size", "9 10 7"), ("Id", "7 9 10"), ("Id", "10 9 7"), ("Best-connected", "7 10 9")]:
        page.locator("#table th button", has_text=title).click()
        expect(column(page, 1)).to_have_text(ids.split())
    expect(page.locator("th[aria-sort=ascending]")).to_have_text("Best-connected members")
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


def test_a_phone_needs_no_sideways_scrolling(show):
    long = {"title": "x" * 90, "captions": ["y" * 90] * 19, "labels": ["z" * 90] * 18 + [None]}
    page = show(towns(**long, level=2, history=lambda _: history(EVENTS)), width=340)
    expect(page.locator("#levels [aria-pressed=true]")).to_be_in_viewport(ratio=1)
    find(page, "a0")
    expect(page.locator("#node")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
