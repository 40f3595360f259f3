"""The manual's code runs and prints what it shows, and its links lead somewhere."""

import re
import runpy

import pytest

from benchmarks.pages import PAGE as RESULTS
from tests.docs.pages import PAGES, ROOT, blocks, prose, read
from tests.docs.running import run_page, runnable

RUNNABLE = [page for page in PAGES if any(map(runnable, blocks(page)))]
BESIDE_CODE = [
    page for top in ("cypher", "docker", "graphdb_comm", "tests") for page in sorted((ROOT / top).rglob("README.md"))
]
EXAMPLES = {
    "fraud_service.py": "held together by bob, cat, eve, ivy",
    "graphrag_service.py": "(linked to Valjean and Cosette) 3",
    "in_memory.py": "expansion",
    "live_updates.py": "split",
    "people_and_films.py": "Ada",
}


def _name(path):
    return path.name


@pytest.mark.parametrize("page", RUNNABLE, ids=_name)
def test_a_page_runs_and_prints_what_it_shows(page, reader):
    differences = run_page(page, reader)
    assert not differences, "\n\n".join(differences)


def test_wrong_output_is_noticed(tmp_path, folder):
    page = tmp_path / "page.md"
    page.write_text("```console\n$ graphdb-comm run --no-db\nmsc found 77 communities ...\n```\n")
    assert len(run_page(page, None)) == 1


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=_name)
def test_an_example_runs(script, reader, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert EXAMPLES[script.name] in capsys.readouterr().out
    assert reader.execute_query("MATCH (n) WHERE NOT n:CommunityMigration RETURN n").records == []


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [*PAGES, *BESIDE_CODE, *(ROOT / it for it in ("CHANGELOG.md", "CONTRIBUTING.md")), RESULTS],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_relative_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in _anchors(target)):
            broken.append(link)
    assert not broken


def test_each_generated_table_has_one_place():
    names = re.findall(r"<!-- table: (\w+) -->", read(RESULTS))
    assert len(names) == len(set(names)) > 0
    assert [page.name for page in PAGES if "<!-- table:" in read(page)] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in read("README.md")] == []
