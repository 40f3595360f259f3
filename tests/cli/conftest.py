from pathlib import Path

import pytest

from tests.api.graphs import FRIENDS
from tests.cli.running import answer


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("friends.csv").write_text("source,target,weight\n" + "".join(f"{a},{b},{w}\n" for a, b, w in FRIENDS))


@pytest.fixture
def server(named_server, driver):
    """An empty database, which the variables name."""
    return named_server


@pytest.fixture
def detected(server):
    answer("run friends.csv --label Person --relationship KNOWS")
