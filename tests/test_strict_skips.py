"""The plugin that CI loads fails a skip wherever it happens, unless the machine is the reason."""

import os
import re
import subprocess
import sys
from pathlib import Path

SAMPLE = """
import pytest

@pytest.fixture
def browser():
    pytest.skip("there is no Chromium on PATH")

def test_browser(browser): ...
def test_data(): pytest.skip("the reference data has no classic/karate")
def test_package(): pytest.importorskip("absent_package")
@pytest.mark.skipif(True, reason="no scores")
def test_marked(): ...
def test_docker(): pytest.skip("Docker Compose is not installed")
@pytest.mark.xfail
def test_expected(): assert False
"""


def test_only_a_skip_that_the_machine_forces_stays_a_skip(tmp_path):
    (tmp_path / "test_sample.py").write_text(SAMPLE)
    (tmp_path / "test_module.py").write_text("import pytest\npytest.importorskip('absent_package')\n")
    command = [sys.executable, "-m", "pytest", "-p", "tests.strict_skips", "--continue-on-collection-errors"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    failed = set(re.findall(r"^(?:FAILED|ERROR) (?:\S+::)?test_(\w+)", done.stdout, re.MULTILINE))
    assert failed == {"browser", "data", "package", "marked", "module"}
    assert "1 skipped, 1 xfailed" in done.stdout
    assert done.returncode == 1
