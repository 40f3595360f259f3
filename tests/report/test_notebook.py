"""`show` in a notebook that has been run and exported, in Chromium."""

import os
import sys
from pathlib import Path

import nbformat
import pytest
from nbconvert import HTMLExporter
from nbconvert.preprocessors import ExecutePreprocessor
from playwright.sync_api import expect

import graphdb_comm as gdc

_ODD_NAME = '"></iframe><b id="escaped">&amp; Jiří'
_CELLS = [
    "import graphdb_comm as gdc, networkx as nx",
    "gdc.detect(nx.les_miserables_graph()).show()\nprint('after')",
    f"gdc.detect([({_ODD_NAME!r}, 'b')]).show(height=400)",
]


def test_each_cell_has_a_working_report_of_its_own(tab, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(gdc.__file__).parents[1]))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, _CELLS)))
    ExecutePreprocessor(timeout=None, startup_timeout=300).preprocess(notebook)
    assert [output.output_type for output in notebook.cells[1].outputs] == ["display_data", "stream"]
    (path := tmp_path / "notebook.html").write_text(HTMLExporter().from_notebook_node(notebook)[0], encoding="utf-8")

    problems = []
    with tab.context.browser.new_context(offline=True) as context:  # the export asks for MathJax
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(path.as_uri())
        first, second = (page.locator("iframe").nth(at).content_frame for at in range(2))
        expect(first.locator("#figures dd").first).to_have_text("77")
        steps = page.evaluate("history.length")
        first.locator("#search").fill("myriel")
        first.locator("#search").press("Enter")
        expect(first.locator("#node")).to_contain_text("Myriel")
        first.locator("#table tbody tr").first.click()
        expect(first.locator("#community .labels")).to_contain_text("Valjean")
        expect(second.locator("#table")).to_contain_text('"></iframe>')
        assert page.locator("iframe").nth(1).bounding_box()["height"] == 400
        assert (page.url, page.evaluate("history.length")) == (path.as_uri(), steps)
        expect(page.locator("#escaped")).to_have_count(0)
    assert problems == []


def test_outside_a_notebook_it_says_what_to_do():
    with pytest.raises(gdc.InputError, match=r"show needs a notebook.*report\("):
        gdc.detect([(1, 2)]).show()
