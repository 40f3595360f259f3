"""Labels and captions, from files and from Neo4j to the page, in Chromium."""

import io

from playwright.sync_api import expect

import graphdb_comm as gdc
from tests.report.pages import column, find, mark
from tests.shared_data import data_file

NODES = """:ID,:LABEL,name,title
x-ada-1,Person,Bea,
x-ada-2,Person,Canada Joe,
x-ada-3,Person,,
x-ada-4,Film,,Heat
x-ada-5,Person,Dan,
x-ada-6,Person,Eve,
"""
LINKS = ":START_ID,:END_ID\n" + "".join(f"x-ada-{u},x-ada-{v}\n" for u, v in ["14", "24", "34", "13", "56"])


def outline(page, name):
    clip = mark(page, "community", name).locator(".slice").get_attribute("clip-path")
    return page.locator(f"{clip[4:-1]} path").get_attribute("d")


def test_labels_have_shapes_and_nodes_go_by_their_captions(show, tmp_path):
    (tmp_path / "nodes.csv").write_text(NODES)
    (tmp_path / "links.csv").write_text(LINKS)
    page = show(gdc.detect(tmp_path / "links.csv", nodes=tmp_path / "nodes.csv"))

    expect(page.locator("#all-labels > *")).to_have_text(["Person5", "Film1"])
    counts = page.locator("#community .label-counts > *")
    expect(counts).to_have_text(["Person3", "Film1"])
    legend = [path.get_attribute("d") for path in counts.locator("path").all()]
    assert [outline(page, "Bea"), outline(page, "Heat")] == legend
    assert legend[0] != legend[1]
    counts.last.hover()
    expect(page.locator("#community .node:not(.dim)")).to_have_text(["Heat (x-ada-4), Film, in community 0"])

    expect(column(page, 2).first).to_have_text("Heat, Bea")
    page.fill("#search", "ada")
    first = ["x-ada-3", "Canada Joe (x-ada-2)", "Heat (x-ada-4)"]
    assert page.locator("#matches li > bdi").all_inner_texts()[:3] == first
    find(page, "x-ada-6")
    expect(page.locator("#node strong")).to_have_text("Eve (x-ada-6)")
    expect(counts).to_have_text(["Person2"])


def expect_people_and_a_film(page):
    expect(page.locator("#all-labels > *")).to_have_text(["Person5", "Film1"])
    find(page, "heat")
    expect(page.locator("#node strong")).to_contain_text("Heat (")
    expect(page.locator("#node .node-label")).to_have_text("Film")
    assert outline(page, "Heat") != outline(page, "Bea")


def test_from_a_file_through_neo4j(db, show):
    db.load(io.StringIO(LINKS), nodes=io.StringIO(NODES))
    analysis = db.analysis(label=["Person", "Film"])
    analysis.detect()
    expect_people_and_a_film(show(analysis))


def test_from_a_graph_in_neo4j_that_has_no_keys(db, driver, show):
    driver.execute_query(
        "CREATE (heat:Film {title: 'Heat'}), (:Person {fullName: 'Dan'})-[:KNOWS]->(:Person {fullName: 'Eve'}) "
        "FOREACH (name IN ['Bea', 'Joe', 'Al'] | CREATE (:Person {fullName: name})-[:ACTED_IN]->(heat))"
    )
    expect_people_and_a_film(show(db.analysis().detect(write=False)))


def test_from_a_published_file(show):
    page = show(gdc.detect(data_file("formats/polbooks.gml")))
    find(page, "wilson's war")
    expect(page.locator("#node strong")).to_have_text("Charlie Wilson's War")
    page = show(gdc.detect(data_file("classic/netscience"), nodes=data_file("classic/netscience.nodes")))
    find(page, "newman, m")
    expect(page.locator("#node strong")).to_have_text("NEWMAN, M (78)")
