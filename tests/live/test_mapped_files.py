"""Windows can neither replace nor delete a file that is mapped. Here Linux is made to behave so."""

import gc
import os
from pathlib import Path

import pytest

import graphdb_comm as gdc
from graphdb_comm.store.analysis import model_file, pages
from tests.live.graphs import detected, ring_of_cliques

MAPS = Path("/proc/self/maps")
pytestmark = pytest.mark.skipif(not MAPS.exists(), reason="needs /proc to tell which files are mapped")


@pytest.fixture
def analysis(db, monkeypatch):
    """With a local copy that is renewed after two updates, and no garbage collector to release one by chance."""

    def refusing(function):
        def call(*paths, **more):
            if any(line.endswith(tuple(map(str, paths))) for line in MAPS.read_text().splitlines()):
                raise PermissionError(13, "The process cannot access the file", str(paths[-1]))
            return function(*paths, **more)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(model_file, "LEAST_BYTES", 0)
    monkeypatch.setattr(model_file, "MOST_LAG_BYTES", pages.LEAST_STEP_BYTES)
    gc.disable()
    yield detected(db, ring_of_cliques(6))
    gc.enable()


def copies():
    return list((Path(os.environ["GRAPHDB_COMM_HOME"]) / "models").iterdir())


def mapping(db):
    """The analysis in a new connection, which has mapped the copy."""
    (analysis := gdc.connect(db.driver).analysis()).apply([(0, 1, 2.0)], dry_run=True)
    return analysis


def test_a_copy_is_renewed_while_it_is_mapped(db, analysis, monkeypatch):
    read, read_pages = [], pages.read_pages
    monkeypatch.setattr(pages, "read_pages", lambda *given: read.extend(given[1]) or read_pages(*given))
    holder = mapping(db)
    for job in (lambda: [analysis.apply([(0, node, 9.0)]) for node in (12, 13)] and mapping(db), holder.detect):
        job()
        read.clear()
        mapping(db)
        assert read == []


def test_drop_removes_the_copy_that_it_has_mapped(db, analysis):
    mapping(db).drop()
    assert copies() == []


def test_drop_names_a_copy_that_another_holds(db, analysis, caplog):
    holder = mapping(db)
    analysis.drop()
    assert holder and str(*copies()) in caplog.text
