"""The rules of the layout that import-linter cannot see."""

import ast
import re
import subprocess
import sys
from pathlib import Path

from graphdb_comm.algorithms.registry import ALGORITHMS, GROWTH_OPTIONS, AlgorithmOptions, GrowthOptions
from graphdb_comm.files.options import ReadKeywords, ReadOptions

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "graphdb_comm"


def nodes_in(part):
    paths = sorted((PACKAGE / part).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(PACKAGE).as_posix(), node


def test_computing_loads_no_file_reader_no_server_and_no_driver():
    code = """
import importlib, pkgutil, sys
for part in ("core", "algorithms", "metrics", "model", "changes"):
    package = importlib.import_module("graphdb_comm." + part)
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "graphdb_comm.model.amsc" in loaded
    assert [name for name in loaded if re.match(r"neo4j|pandas|graphdb_comm\.(files|server|store)", name)] == []


def test_the_typed_keywords_are_the_options_that_exist():
    assert set(AlgorithmOptions.__annotations__) == {name for record in ALGORITHMS.values() for name in record.options}
    assert set(GrowthOptions.__annotations__) == set(GROWTH_OPTIONS)
    assert set(ReadKeywords.__annotations__) == set(ReadOptions.__annotations__)


def test_cypher_stands_in_its_own_files_and_each_is_used():
    texts = [node.value for _, node in nodes_in(".") if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    assert [text for text in texts if re.match(r"\s*(MATCH|MERGE|CREATE|UNWIND) ", text)] == []
    names = {f"{path.parent.name}/{path.stem}" for path in (ROOT / "cypher").glob("*/*.cypher")}
    assert {name for name in names - set(texts) if not name.startswith("results/")} == set()


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "graphdb_comm", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "neo4j", "numba"}
