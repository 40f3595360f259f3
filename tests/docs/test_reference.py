"""The reference pages leave nothing out."""

import inspect
import json
import re
from pathlib import Path

import typer

import graphdb_comm as gdc
from graphdb_comm.cli import app
from tests.docs.pages import ROOT, code_words, prose, read
from tests.docs.public import public_objects
from tests.docs.running import graphdb_comm


def _commands(command=None, name=""):
    command = command or typer.main.get_command(app)
    yield name.strip(), command
    for word, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{name} {word}")


def _flags(command):
    return {flag for option in command.params for flag in option.opts + option.secondary_opts if flag[:2] == "--"}


def _table_after(heading):
    """The rows of the first table under a heading of commands.md, as lists of cells."""
    section = read("docs/commands.md").partition(f"\n## {heading}\n")[2]
    rows = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].splitlines()[2:]
    return [[cell.strip() for cell in row.strip("|").split("|")] for row in rows]


def test_every_command_is_listed_with_exactly_its_flags():
    def flags_in(text):
        return set(re.findall(r"--[a-z-]+", text))

    groups = {name: flags_in(flags) for name, flags, *_ in _table_after("Groups of flags")}
    listed = {}
    for usage, _, flags in _table_after("Commands"):
        named = (groups[group] for group in re.findall(r"\*(\w+)\*", flags))
        listed[re.match(r"`([a-z ]*[a-z])", usage)[1]] = flags_in(flags).union({"--json"}, *named)
    assert listed == {name: _flags(command) for name, command in _commands() if not hasattr(command, "commands")}


def test_every_flag_is_explained():
    explained = code_words(read("docs/commands.md").partition("\n## Flags\n")[2])
    assert {flag for _, command in _commands() for flag in _flags(command)} <= explained


def test_every_environment_variable_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "graphdb_comm").rglob("*.py"))
    assert set(re.findall(r'"((?:GRAPHDB_COMM|NEO4J)_[A-Z0-9_]+)"', source)) <= code_words(prose("docs/commands.md"))


def _fields(value):
    if isinstance(value, dict):
        return set(value).union(*map(_fields, value.values()))
    return set().union(*map(_fields, value)) if isinstance(value, list) else set()


def test_every_json_field_is_listed(reader):
    Path("changes.csv").write_text("source,target,weight\nHugo,Valjean,3\n")
    Path("calls.csv").write_text("source,target,time\nHugo,Marius,0\n")
    Path("truth.csv").write_text("node,community\nMyriel,a\nValjean,a\nMarius,b\n")
    commands = (
        "migrate; run; load friends.csv; detect; apply changes.csv; sync; replay calls.csv --every 1d; members; "
        "members --out out.csv; communities; events; status; explain Valjean; moves; describe; "
        "confidence --runs 1; around Myriel; match --node Myriel; "
        "evaluate --truth truth.csv; compare; report out.html; drop; server status; server stop"
    )
    listed = code_words(read("docs/commands.md").partition("\n## JSON\n")[2])
    missing = {each: _fields(json.loads(graphdb_comm(f"{each} --json"))) - listed for each in commands.split("; ")}
    assert {command: fields for command, fields in missing.items() if fields} == {}


def test_every_public_name_is_listed_with_its_parameters():
    sections = {part.split()[0]: part for part in prose("docs/python.md").split("\n## ")}
    missing = []
    for dotted, value in public_objects().items():
        owner, _, name = dotted.rpartition(".")
        text = sections[owner] if owner else sections["Functions"] if inspect.isfunction(value) else None
        if inspect.isfunction(value):
            shown = re.search(rf"`{name}\((.*?)\)`", text)
            parameters = [parameter for parameter in inspect.signature(value).parameters if parameter != "self"]
            if not shown or re.findall(r"(?:^|, )\**(\w+)", shown[1]) != parameters:
                missing.append(f"{dotted}({', '.join(parameters)})")
        else:
            fields = [field for field in inspect.get_annotations(value) if field[0] != "_"] if not owner else []
            wanted = {name, *fields} - code_words(text or "".join(sections.values()))
            missing += sorted(wanted)
    assert not missing


def test_every_result_query_is_listed():
    queries = sorted((ROOT / "cypher" / "results").glob("*.cypher"))
    assert queries
    assert [query.name for query in queries if f"results/{query.name})" not in read("docs/cypher.md")] == []


def test_all_that_is_stored_is_listed(reader):
    with gdc.connect() as db:
        db.load([("a", "b", 2), ("b", "c", 1)])
        analysis = db.analysis("circle")
        analysis.detect(link=True)
        analysis.apply([("x", "y")])
        reader.execute_query("MATCH (n:Node {id: 'a'}) CREATE (n)-[:LINK]->(:Node)")  # one with no key
        analysis.sync()
    stored = reader.execute_query("MATCH (n) UNWIND keys(n) + labels(n) AS name RETURN DISTINCT name").records
    schema = reader.execute_query("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name").records
    names = {re.sub(r"[0-9a-f]{16}$", "HASH", record["name"]) for record in stored + schema}
    assert names - code_words(prose("docs/storage.md") + prose("graphdb_comm/store/analysis/README.md")) == set()
