"""What the package declares, and its wheel in an environment of its own, away from the checkout."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def uv(*arguments):
    if not (program := shutil.which("uv")):
        pytest.skip("the wheel is built with uv")
    subprocess.run([program, "--quiet", *arguments], check=True)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    uv("build", "--out-dir", folder, ROOT)  # by way of the source archive, so that both are checked
    return next(folder.glob("*.whl"))


def imported_packages():
    for path in (ROOT / "graphdb_comm").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def test_the_dependencies_are_what_the_package_imports():
    names = {re.match(r"[\w-]+", line)[0] for line in PYPROJECT["project"]["dependencies"]}
    declared = {name.removeprefix("python-").removesuffix("-cpu").replace("-", "_") for name in names}
    imported = set(imported_packages()) - sys.stdlib_module_names - {"graphdb_comm"}
    assert imported - declared == {"cdlib", "IPython"}  # only `to_cdlib` and `show` need these, and say so
    assert declared - imported == {"gravis", "neo4j_rust_ext"}  # the report reads one, the driver loads the other


def test_a_plain_uv_run_installs_no_test_tools():
    assert PYPROJECT["tool"]["uv"]["default-groups"] == []


def test_the_wheel_holds_all_that_is_not_python(wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = set(archive.namelist())
    for source, prefix in (("graphdb_comm", ""), ("cypher", "graphdb_comm/"), ("migrations", "graphdb_comm/")):
        files = (path for path in (ROOT / source).rglob("*.*") if "__pycache__" not in path.parts)
        assert {prefix + path.relative_to(ROOT).as_posix() for path in files} - held == set()
    assert "graphdb_comm/py.typed" in held


@pytest.mark.server
def test_the_wheel_runs_the_main_job_with_only_its_own_dependencies(wheel, neo4j_server, driver, tmp_path):
    venv = tmp_path / "venv"
    uv("venv", "--python", sys.executable, venv)
    uv("pip", "install", "--python", venv, wheel)
    environment = os.environ | {
        "PYTHONPATH": "",
        "NEO4J_URI": neo4j_server.uri,
        "NEO4J_PASSWORD": neo4j_server.auth[1],
        "NUMBA_DISABLE_JIT": "1",  # compiling a second copy of the kernels would take longer than all the rest
    }
    program = venv / ("Scripts" if os.name == "nt" else "bin") / "graphdb-comm"
    command = [program, "run", "--report", "page.html", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert str(venv) in done.stderr  # where the example was read from
    assert json.loads(done.stdout)["nodes_written"] == 77
