"""Running a page's blocks in order, as a reader would: on an empty database, in a folder that holds a friends.csv.

A block's opening fence decides what is done with it:

    python, cypher, pycon   it is run; the last as a doctest
    sh                      its `graphdb-comm` lines are run
    console                 each `$ graphdb-comm` line is run and its output compared, apart from times and addresses;
                            `...` matches anything
    text rows               it is compared with the rows of the last Cypher statement
    LANGUAGE file=NAME      it is saved as that file
    LANGUAGE not-run        it is left alone
"""

import doctest
import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from graphdb_comm.cli import app
from graphdb_comm.cli.printing import table
from tests.docs.pages import blocks

DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

_COMMAND = re.compile(r"(?:uv run )?graphdb-comm (.*)")
_VOLATILE = re.compile(
    r"\d+\.\d+ s\b(?: \(\d+\.\d+ s in all\))?|bolt://[\w.]+:\d+|\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d[\d.+:Z]*"
)


def graphdb_comm(arguments):
    """The standard output of a command that must succeed."""
    outcome = CliRunner().invoke(app, shlex.split(arguments, comments=True), catch_exceptions=False)
    assert outcome.exit_code == 0, f"graphdb-comm {arguments}\n{outcome.output}"
    return outcome.stdout


def run_doctest(text, names, where):
    report = []
    test = doctest.DocTestParser().get_doctest(text, names, where, None, 0)
    outcome = doctest.DocTestRunner(optionflags=DOCTEST_FLAGS).run(test, out=report.append, clear_globs=False)
    names.update(test.globs)
    assert not outcome.failed, "".join(report)


def runnable(block):
    if block.note == "not-run":
        return False
    if block.language == "sh":
        return any(map(_COMMAND.match, block.text.splitlines()))
    return block.language in ("console", "python", "pycon", "cypher")


def run_page(page, driver):
    """Return a message for each output that differs from what the page shows."""
    names, rows, differences = {}, [], []

    def compare(shown, actual, where):
        steady = (_VOLATILE.sub("*", text) for text in (shown, actual))
        if not doctest.OutputChecker().check_output(*steady, DOCTEST_FLAGS):
            differences.append(f"{where} shows:\n{shown}\nThe output is:\n{actual}")

    for block in blocks(page):
        where = f"{page.name}:{block.line}"
        if block.note.startswith("file="):
            Path(block.note.removeprefix("file=")).write_text(block.text, encoding="utf-8")
        elif block.note == "rows":
            compare(block.text, table(rows), where)
        elif not runnable(block):
            continue
        elif block.language == "python":
            exec(compile(block.text, where, "exec"), names)
        elif block.language == "pycon":
            run_doctest(block.text, names, where)
        elif block.language == "cypher":
            for statement in filter(str.strip, block.text.split(";\n")):
                rows = [record.data() for record in driver.execute_query(statement).records]
                assert rows or "RETURN" not in statement, f"{where} finds nothing"
        elif block.language == "sh":
            for command in filter(None, map(_COMMAND.match, block.text.splitlines())):
                graphdb_comm(command[1])
        else:
            for exchange in re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:]:
                command, _, shown = exchange.partition("\n")
                compare(shown, graphdb_comm(command.removeprefix("graphdb-comm ")), where)
    return differences
