import shutil

import networkx as nx
import pytest

from tests.docs.pages import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A current folder with the two files that the manual takes for granted."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "graphdb_comm" / "data", tmp_path / "graphdb_comm" / "data")
    nx.to_pandas_edgelist(nx.karate_club_graph()).to_csv("friends.csv", index=False)


@pytest.fixture
def reader(folder, driver, named_server):
    """A driver on an empty database, which NEO4J_URI names too."""
    return driver
