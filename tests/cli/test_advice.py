"""Every flag that a message names exists on the command that prints it. `invoke` checks that of all output too."""

import ast
import logging
from pathlib import Path

import pytest

import graphdb_comm
from graphdb_comm import InputError, files
from tests.cli.advice import FLAG, flags_by_command, unknown_flags
from tests.cli.running import answer, invoke, refusal
from tests.files.reading import read, workbook

DOUBTFUL = [
    "1 2 1700000000\n2 3 1700000060\n",
    "1700000000 1 2\n1700000060 2 3\n",
    "1,2,3,4\n",
    "1,2,3\n1,2\n2,3,4,5\n",
    "who,whom\nann,bob\n",
    "who,whom,calls\nann,bob,3\nbob,eve,4\n",
    "source,target,target\n1,2,3\n",
    "node,community,community\n1,2,3\n",
    "source,target,time\n1,,3\n1,2,01/02/2024\n",
    "source,target,time\n1,2,01/02/2024\n",
    "source,target,weight,time\n1,2,-1,5\n",
    "source;target;weight;time\n1;2;1,234;5\n",
    "user_id,device_id,time\n1,1,5\n2,1,6\n",
    "node,community\n,1\n",
    "Id,Label\n1,Ann\n",
    "source,target,time\nZA,NA,1\n",
    ",a,b,c\nx,0,1,1\ny,1,0,1\n",
    "a knows b\nc likes d\ne knows f\n",
    "a:b\nb:c\n",
    "digraph G {\n a -> b\n}\n",
    "source,target\nŁukasz,Paweł\n".encode("cp1250"),
    workbook(One=[["source", "target"], [1, 2]], Two=[["source", "target"], [1, 2]]),
]
READERS = {
    files.read_graph: ("run", "load", "compare"),
    files.read_changes: ("apply",),
    files.read_events: ("replay",),
    files.read_memberships: ("evaluate", "compare"),
}


@pytest.mark.parametrize("reader", READERS)
def test_a_reader_advises_the_flags_of_its_commands(reader, caplog):
    caplog.set_level(logging.INFO, "graphdb_comm")
    said = []
    for content in DOUBTFUL:
        try:
            found = read(content, reader)
            said += [found[1]] if isinstance(found, tuple) else [found.description, *found.warnings]
        except InputError as error:
            said.append(str(error))
    for command in READERS[reader]:
        assert [line for line in said + caplog.messages if unknown_flags(command, line)] == []


@pytest.mark.parametrize(
    "line", ["detect --algorithm cbcd --known", "compare friends.csv --truth", "run friends.csv --no-db --nodes"]
)
def test_no_flag_is_advised_for_a_file_that_it_does_not_reach(line):
    Path("second.xlsx").write_bytes(workbook(One=[["node", "label"], [1, 2]], Two=[["node", "label"], [1, 2]]))
    assert "'One', 'Two'. Save it as complete CSV" in refusal(f"{line} second.xlsx")


def test_no_text_in_the_package_names_a_flag_that_no_command_has():
    package, known = Path(graphdb_comm.__file__).parent, {"--version"}.union(*flags_by_command().values())
    for path in package.rglob("*.py"):
        if path.parent.name != "server":  # which passes flags to Java
            texts = (node.value for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Constant))
            assert {flag for text in texts for flag in FLAG.findall(str(text))} - known <= {"--no"}, path


def test_the_advice_on_times_and_blank_ends_can_be_followed():
    Path("calls.txt").write_text("1 2 1700000000\n1 2 1700000030\n2 NULL 1700000060\n")
    assert "--time 3" in refusal("run calls.txt --no-db")
    assert "--skip-incomplete" in refusal("run calls.txt --no-db --time 3")
    assert "Left out: 1 incomplete row." in invoke("run calls.txt --no-db --time 3 --skip-incomplete").stderr
    assert answer("run calls.txt --no-db --time 3 --skip-incomplete")["nodes"] == 2


def test_a_truth_of_strangers_is_refused_with_no_flag_that_evaluate_lacks(detected):
    Path("truth.csv").write_text("node,community\nx,1\ny,1\n")
    assert "the same key" in refusal("evaluate --truth truth.csv")
