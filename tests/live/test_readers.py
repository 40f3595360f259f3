"""Threads that read beside each other, and beside one that writes."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest

import graphdb_comm as gdc
from graphdb_comm.jobs.reading import listings
from graphdb_comm.model.model import Model
from graphdb_comm.store.analysis import pages
from tests.live.graphs import detected, ring_of_cliques

PATIENCE = 60
READERS = 4


@pytest.fixture
def loads(monkeypatch):
    """Gets an item whenever a model is loaded from its pages."""
    seen, load = [], pages.load_model
    monkeypatch.setattr(pages, "load_model", lambda *given, **more: seen.append(1) or load(*given, **more))
    return seen


def before(monkeypatch, owner, name, action):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **more: (action(), original(*given, **more))[1])


class Pause:
    """Stops the first thread that comes by."""

    def __init__(self):
        self.reached, self.over = Event(), Event()

    def __call__(self):
        if not self.reached.is_set():
            self.reached.set()
            assert self.over.wait(PATIENCE)


def nodes_listed(analysis):
    return set(analysis.memberships()["node"])


def read_together(analysis):
    """All the readers are in the midst of their listing at once."""
    barrier = Barrier(READERS, timeout=PATIENCE)
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(READERS) as threads:
        before(patch, listings, "membership_frame", barrier.wait)
        return list(threads.map(nodes_listed, [analysis] * READERS))


def test_readers_share_one_model(db, loads):
    analysis = detected(db, ring_of_cliques(4))
    assert (read_together(analysis), loads) == ([set(range(20))] * READERS, [])
    assert (read_together(gdc.connect(db.driver).analysis()), loads) == ([set(range(20))] * READERS, [1])


def test_readers_get_the_last_committed_version_while_another_thread_writes(db, loads):
    analysis = detected(db, ring_of_cliques(4))
    for node in range(20, 23):
        with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as writer:
            before(patch, pages, "step_pages", pause := Pause())  # the model has the change, and the database not yet
            writing = writer.submit(analysis.apply, [(0, node)])
            assert pause.reached.wait(PATIENCE)
            listed = read_together(analysis)
            pause.over.set()
            writing.result()
        assert listed == [set(range(node))] * READERS
    assert loads == [1]


def test_a_slow_reader_keeps_its_version_and_holds_nobody_up(db, monkeypatch):
    analysis = detected(db, ring_of_cliques(4))
    analysis.apply([(0, 20)])
    before(monkeypatch, Model, "lines", pause := Pause())
    with ThreadPoolExecutor(1) as reader:
        slow = reader.submit(nodes_listed, analysis)
        assert pause.reached.wait(PATIENCE)
        analysis.apply([(0, 20, 0), (5, 21)])
        latest = nodes_listed(analysis)
        pause.over.set()
        assert (slow.result(), latest) == (set(range(21)), {*range(20), 21})


def test_a_reader_that_a_commit_overtakes_loads_nothing(db, loads, monkeypatch):
    analysis, pause = detected(db, ring_of_cliques(4)), Pause()
    named = type(analysis._named)
    finished = named.finished
    monkeypatch.setattr(named, "finished", lambda own: (finished(own), pause())[0])
    with ThreadPoolExecutor(1) as reader:
        late = reader.submit(nodes_listed, analysis)
        assert pause.reached.wait(PATIENCE)
        analysis.apply([(0, 20)])
        pause.over.set()
        assert (late.result(), loads) == (set(range(21)), [])
