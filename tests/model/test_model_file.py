"""A model that is mapped from its file is the one that was saved, and goes on as that does."""

import os
import random
import time

import numpy as np
import pytest

from benchmarks.memory_store import MemoryStore
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.edge_list import name_array
from graphdb_comm.store.analysis import model_file
from graphdb_comm.store.analysis.pages import Head
from tests.live.graphs import planted
from tests.model.recount import contents
from tests.model.test_properties import NODES, random_changes

HEAD = Head("token", 3, 1, model_file.LEAST_BYTES, 40_000)


def new_store(kind):
    more = {"tenants": np.array(["a", "b"], object)[np.arange(NODES) // 65]} if kind == "tenants" else {}
    store = MemoryStore(NODES, [] if kind == "empty" else planted(12), Method(), **more)
    if kind == "text":
        store.model.set_names(np.arange(NODES), name_array([f"né {node:03}" for node in range(NODES)]))
    store.model.commit()
    return store


@pytest.mark.parametrize("kind", ["numbers", "text", "tenants", "empty"])
def test_it_follows_changes_as_the_original_does(tmp_path, kind):
    original, copy, rng, path = new_store(kind), new_store(kind), random.Random(1), tmp_path / "model"
    for step in range(24):
        if step % 8 == 0:
            copy.model.commit()
            model_file.save(path, copy.model, HEAD)
            (copy.model, head), saved = model_file.mapped(path), path.read_bytes()
            assert head == HEAD
        before, changes = contents(copy.model), random_changes(rng, {link[:2] for link in planted(12)})
        copy.apply(changes, "set")
        copy.model.rollback()
        assert contents(copy.model) == before
        copy.version -= 1
        for store in (original, copy):
            store.apply(changes, "set")
        assert contents(copy.model) == contents(original.model)
        assert path.read_bytes() == saved


def test_it_grows_past_its_room(tmp_path):
    original = new_store("numbers").model
    model_file.save(tmp_path / "model", original, HEAD)
    copy, _ = model_file.mapped(tmp_path / "model")
    for count in (5, 500):
        one, other = (model.nodes.take(model.add_nodes(count)) for model in (original, copy))
        assert {name: one[name].tolist() for name in one} == {name: other[name].tolist() for name in other}


def test_any_damage_is_noticed(tmp_path):
    path, rng = tmp_path / "model", random.Random(1)
    model_file.save(path, new_store("text").model, HEAD)
    whole = path.read_bytes()
    for at in [0, *rng.sample(range(len(whole)), 20), *range(len(whole) - 14, len(whole))]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            assert model_file.mapped(path) is None


def test_it_is_private_and_a_small_model_leaves_none(tmp_path):
    path, model = tmp_path / "models" / "one", new_store("numbers").model
    model_file.save(path, model, HEAD)
    assert (path.stat().st_mode | path.parent.stat().st_mode) & 0o077 == 0
    path.with_suffix(".killed").touch()
    model_file.save(path, model, HEAD._replace(checkpoint_bytes=100))
    assert not list(path.parent.iterdir())


def test_a_folder_that_cannot_be_made_is_no_error(tmp_path):
    (tmp_path / "taken").touch()
    model_file.save(path := tmp_path / "taken" / "one", new_store("numbers").model, HEAD)
    assert model_file.mapped(path) is None


def test_saving_one_removes_those_that_nobody_has_used_for_long_and_no_file_of_the_users(tmp_path):
    model, long_ago = new_store("numbers").model, time.time() - 31 * 86_400
    unused, left_by_a_kill, read_lately, users = ("a" * 24, "b" * 24 + ".0123abcd", "c" * 24, "weights.bin")
    for name in (unused, left_by_a_kill, read_lately, users):
        model_file.save(tmp_path / name, model, HEAD)
    for name in (unused, left_by_a_kill, read_lately, users):
        os.utime(tmp_path / name, (time.time() if name == read_lately else long_ago, long_ago))
    model_file.save(tmp_path / ("d" * 24), model, HEAD)
    assert {it.name for it in tmp_path.iterdir()} == {read_lately, users, "d" * 24}
