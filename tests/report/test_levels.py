"""Going down and up through the levels, in Chromium."""

import re

import networkx as nx
from playwright.sync_api import expect

import graphdb_comm as gdc
from tests.report.pages import column, fills, find, history, mark, pick, towns

EVENTS = {0: [(1, "born", 4, None)], 1: [(2, "split", 11, 10)], 2: []}


def expect_place(page, level, trail):
    """The level shown, and the trail's ids down to the open community."""
    expect(page.locator("#trail bdi")).to_have_text(trail.split())
    shown = page.locator("#map-title, #community-title").all_inner_texts()
    assert shown == [f"Map of the communities at level\xa0{level}", f"Community {trail.split()[-1]}"]


def test_down_by_clicks_and_up_by_the_trail_and_by_back(show):
    page = show(towns(level=2))
    expect_place(page, 2, "20")
    expect(page.locator("#community .badge")).to_have_text(["10", "11", "12"])
    lines = page.locator("#community .links path").evaluate_all("all => all.map(one => one.getAttribute('d')).join()")
    assert lines.count("M") == 2
    assert fills(mark(page, "community", "Community 10,")) == fills(mark(page, "map", "Community 20,"))
    assert fills(mark(page, "community", "Community 11,")) != fills(mark(page, "map", "Community 21,"))

    mark(page, "community", "Community 11,").click()
    expect(page.locator("#community > .note")).to_contain_text(
        "6 members and 7 links. It holds 2 communities of level 0"
    )
    mark(page, "community", "Community 3,").press("Enter")
    expect_place(page, 2, "20 11 3")
    assert sorted(page.locator("#community .labels text").all_text_contents()) == ["d0", "d1", "d2"]

    page.locator("#trail button").first.click()
    expect_place(page, 2, "20")
    page.go_back()
    expect_place(page, 2, "20 11 3")
    page.go_back()
    expect_place(page, 2, "20 11")
    page.go_forward()
    expect_place(page, 2, "20 11 3")

    # No click is spent on an only child.
    mark(page, "map", "Community 21,").press("Enter")
    expect(page.locator("#community > .note")).to_contain_text("It is the same as 5 of level 0.")
    expect(mark(page, "community", "f1")).to_be_visible()
    find(page, "e1")
    expect_place(page, 2, "20 12 4")
    expect(page.locator("[aria-pressed=true].node")).to_contain_text(["Community 20,", "e1,"])


def test_every_view_follows_the_level_that_is_picked(show):
    page = show(towns(history=lambda level: history(EVENTS[level])))
    expect(page.locator("#levels strong")).to_have_text(["Level 0", "Level 1best", "Level 2"])
    expect_place(page, 0, "10 0")
    expect(page.locator("#timeline li")).to_contain_text(["4 was born"])

    pick(page, 1)
    expect_place(page, 1, "20 10")
    expect(page.locator("#figures dd").nth(2)).to_have_text("4")
    expect(column(page, 1)).to_have_text(["10", "11", "12", "13"])
    expect(page.locator("#sizes .note").first).to_have_text("Median 4.5, largest 7.")
    expect(page.locator("#timeline li")).to_contain_text(["11 (3 members) split from 10"])
    page.locator("#timeline li button").first.press("Enter")
    expect_place(page, 1, "20 11")

    page.locator("#trail button").first.press("Enter")
    expect_place(page, 2, "20")
    expect(page.locator("#timeline > .note")).to_contain_text("No events yet")
    page.go_back()
    expect(page.locator("#timeline .node")).to_have_count(1)

    find(page, "d1")
    pick(page, 0)
    expect_place(page, 0, "11 3")
    expect(page.locator("#node strong")).to_have_text("d1")


def test_a_card_names_the_level_of_each_community(show):
    page = show(towns(level=2))
    find(page, "a0")
    rows = page.locator("#node .memberships")
    expect(rows).to_have_text(
        [
            re.compile(r"^In 1 community at level 220 · \w+primary$"),
            re.compile(r"^In 2 communities at level 0.*primary"),
        ]
    )
    pick(page, 0)
    expect(rows).to_have_count(1)


def test_the_address_keeps_the_place(show, path):
    odd = "a&b=c #1+é%"
    report = towns(level=2)
    report["names"][report["names"] == "d1"] = odd
    page = show(report)
    find(page, odd)
    pick(page, 1)
    shared = page.url
    mark(page, "community", "d2").click()
    mark(page, "map", "Community 10,").click()
    page.go_back()
    expect(page.locator("#node strong")).to_have_text("d2")
    page.reload()
    expect_place(page, 1, "20 11 3")
    expect(page.locator("#node strong")).to_have_text("d2")
    page.goto("about:blank")
    page.goto(shared)
    expect(page.locator("#community [aria-pressed=true]")).to_contain_text(odd)

    page.goto(path.as_uri() + "#node=e1")
    expect_place(page, 2, "20 12 4")
    expect(page.locator("#not-here")).to_be_hidden()
    page.goto(path.as_uri() + "#level=length&community=99&node=<b>")
    expect_place(page, 2, "20")
    expect(page.locator("#not-here")).to_contain_text("no level length, no community 99 and no node <b>")


def test_a_result_asks_for_a_level_only_if_one_was_chosen(path, monkeypatch):
    asked = []
    monkeypatch.setattr("graphdb_comm.report.write_report", lambda _, **given: asked.append(given))
    found = gdc.detect(nx.ring_of_cliques(30, 4))
    for each in (found, found.at(0), found.at(2)):
        each.report(path)
    assert [given["level"] for given in asked] == [None, 0, 2]
    assert [len(level.ids) for level in asked[2]["levels"]] == found.levels["communities"].tolist()
