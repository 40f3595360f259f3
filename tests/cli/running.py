"""Running commands in this process."""

import json
import os
import shlex

from typer.testing import CliRunner

from graphdb_comm.cli import app
from tests.cli.advice import flags_by_command, unknown_flags


def invoke(line, code=0, stdin=None):
    result = CliRunner().invoke(app, shlex.split(line), input=stdin, prog_name="graphdb-comm", catch_exceptions=False)
    assert result.exit_code == code, result.output
    assert os.environ.get("NEO4J_PASSWORD", "\0") not in result.output
    command = line.split()[0]
    if command in flags_by_command() and "--help" not in result.output:  # a mistake in the flags is quoted
        assert not unknown_flags(command, result.stderr), result.stderr
    return result


def said(line):
    return invoke(line).stdout


def answer(line, stdin=None):
    return json.loads(invoke(f"{line} --json", stdin=stdin).stdout)


def refusal(line, code=2):
    """The message of a command that fails, which is one line, and the same with --json."""
    plain = invoke(line, code)
    message = json.loads(invoke(f"{line} --json", code).stdout)["error"]
    assert (plain.stdout, plain.stderr.splitlines()[-1]) == ("", f"Error: {message}")
    return message
