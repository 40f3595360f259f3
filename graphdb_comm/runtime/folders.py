"""Where files of our own are kept on this machine."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs

HOME_VARIABLE = "GRAPHDB_COMM_HOME"


def chosen_home() -> Path | None:
    home = os.environ.get(HOME_VARIABLE)
    return Path(home).expanduser() if home else None


def data_folder() -> Path:
    return platformdirs.user_data_path("graphdb-comm", appauthor=False)


def cache_folder() -> Path:
    return platformdirs.user_cache_path("graphdb-comm", appauthor=False)
