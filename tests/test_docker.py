"""The Docker files agree with the package and with each other. This needs no engine, and builds no image."""

import json
import re
import shutil
import subprocess
import tomllib
from pathlib import Path, PurePosixPath

import pytest
import yaml

from graphdb_comm.jobs.declarations import read_declarations
from graphdb_comm.server.releases import DEFAULT_VERSION

ROOT = Path(__file__).parent.parent
COMPOSE = ROOT / "docker" / "compose.yaml"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


@pytest.fixture(scope="module")
def image():
    """The instructions of the Dockerfile's last stage."""
    stage = (ROOT / "docker" / "Dockerfile").read_text().replace("\\\n", "").rpartition("\nFROM ")[2]
    return dict(re.findall(r"^([A-Z]+) (.*)", stage, re.MULTILINE))


@pytest.fixture
def compose_command(tmp_path):
    (tmp_path / "empty.env").touch()  # in place of a developer's own .env
    for command in (["docker", "compose"], ["docker-compose"]):
        asked = shutil.which(command[0]) and subprocess.run([*command, "version", "--short"], capture_output=True)
        if asked and asked.returncode == 0 and not asked.stdout.startswith(b"1."):  # which knows no `name`
            return [*command, "-f", COMPOSE, "--env-file", tmp_path / "empty.env"]
    pytest.skip("Docker Compose 2 is not installed")


def test_the_image_runs_the_command_and_not_as_root(image):
    assert json.loads(image["ENTRYPOINT"]) == list(PYPROJECT["project"]["scripts"])
    assert int(image["USER"]) > 0
    assert f"--uid {image['USER']} " in image["RUN"]


def test_compiled_kernels_are_kept_in_a_writable_volume(image):
    cache = re.search(r"NUMBA_CACHE_DIR=(\S+)", image["ENV"])[1]
    assert f"-m 1777 {cache}" in image["RUN"]
    for name in ("graphdb-comm", "sync"):
        assert f"kernels:{cache}" in SERVICES[name]["volumes"]


def test_the_build_context_holds_just_what_the_wheel_needs():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    wheel = PYPROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "LICENSE", PYPROJECT["project"]["readme"], *wheel["packages"], *wheel["force-include"]}
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule.startswith("!")} == needed


def test_neo4j_is_the_default_version_and_published_on_loopback_only():
    assert SERVICES["neo4j"]["image"] == f"neo4j:{DEFAULT_VERSION}"
    assert {port.split(":")[0] for port in SERVICES["neo4j"]["ports"]} == {"127.0.0.1"}


@pytest.mark.parametrize("name", ["graphdb-comm", "sync"])
def test_a_job_waits_for_neo4j_and_shares_its_password_which_has_no_default(name):
    job = SERVICES[name]
    environment = job["environment"]
    assert (COMPOSE.parent / job["build"]["context"] / job["build"]["dockerfile"]).is_file()
    assert job["depends_on"] == {"neo4j": {"condition": "service_healthy"}}
    assert environment["NEO4J_PASSWORD"].startswith("${NEO4J_PASSWORD:?")
    assert SERVICES["neo4j"]["environment"]["NEO4J_AUTH"] == "{NEO4J_USERNAME}/{NEO4J_PASSWORD}".format(**environment)


def test_compose_accepts_the_file_only_with_a_password(compose_command, monkeypatch):
    refused = subprocess.run([*compose_command, "config"], capture_output=True, text=True)
    assert refused.returncode != 0
    assert "8 or more characters" in refused.stderr

    monkeypatch.setenv("NEO4J_PASSWORD", "only-for-this-test")
    services = yaml.safe_load(subprocess.check_output([*compose_command, "config"]))["services"]
    assert services["neo4j"]["environment"]["NEO4J_AUTH"] == "neo4j/only-for-this-test"
    assert services["sync"]["command"] == SERVICES["sync"]["command"]


def test_the_loop_runs_the_file_beside_compose():
    command = SERVICES["sync"]["command"]
    config = PurePosixPath(command[command.index("--config") + 1])
    assert f"${{GRAPHDB_COMM_CONFIG:-.}}:{config.parent}:ro" in SERVICES["sync"]["volumes"]
    assert list(read_declarations(COMPOSE.parent / config.name)) == ["community"]


def test_the_project_has_a_name_of_its_own():
    assert yaml.safe_load(COMPOSE.read_text())["name"] == "graphdb-comm"
