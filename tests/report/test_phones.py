"""Narrow screens and fingers, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.report.pages import find, friends, mark, zoom_in

STICKING_OUT = """cells => cells.filter(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    const [own, room] = [text, cell.closest('.scroll')].map(one => one.getBoundingClientRect());
    return own.right > room.right + 0.5 || own.left < Math.max(room.left, cell.getBoundingClientRect().left) - 0.5;
}).map(cell => cell.textContent)"""


def test_no_button_covers_a_graph_and_no_figure_is_cut(show):
    page = show(friends(captions=["A long name, such as a book has"] * 10))
    for width in (320, 390, 920):
        page.set_viewport_size({"width": width, "height": 700})
        for section in ("#map", "#community"):
            graph, buttons = (page.locator(f"{section} {part}").bounding_box() for part in (".network > svg", ".zoom"))
            assert buttons["y"] >= graph["y"] + graph["height"]
        assert page.locator("#table .number").evaluate_all(STICKING_OUT) == []


@pytest.fixture
def phone(tab, show, path):
    show(friends())
    with tab.context.browser.new_page(viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True) as page:
        page.goto(path.as_uri())
        yield page


def test_one_finger_scrolls_the_page_until_the_graph_is_zoomed(phone):
    touch = phone.context.new_cdp_session(phone)

    def swipe():
        """How far the page, and a node within its graph, have moved up."""
        before = phone.evaluate("scrollY"), height()
        box = phone.locator("#community .network").bounding_box()
        for kind, rise in [("touchStart", 0), ("touchMove", 30), ("touchMove", 60)]:
            point = {"x": 40, "y": box["y"] + box["height"] / 2 - rise}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        phone.wait_for_timeout(150)  # a finger that rests before it lifts flings nothing
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return phone.evaluate("scrollY") - before[0], before[1] - height()

    def height():
        return mark(phone, "community", "Dan").evaluate("node => node.transform.baseVal[0].matrix.f")

    phone.locator("#community .network").scroll_into_view_if_needed()
    scrolled, moved = swipe()
    assert (scrolled > 0, moved) == (True, 0)
    zoom_in(phone, "community", 2)
    scrolled, moved = swipe()
    assert (scrolled, moved > 20) == (0, True)
    find(phone, "Dan")
    find(phone, "Solo")
    mark(phone, "community", "Dan").tap()
    expect(phone.locator("#node strong")).to_have_text("Dan")
