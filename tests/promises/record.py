"""Record what a release offers and what it stores, for later releases to be tested against.

With that release installed, and NEO4J_URI naming an empty database: python tests/promises/record.py COMMIT
"""

import inspect
import json
import shlex
import sys
import tempfile
from contextlib import chdir
from functools import cached_property
from itertools import combinations
from pathlib import Path

import neo4j.time
import networkx as nx
import typer
from typer.testing import CliRunner

import graphdb_comm as gdc
from graphdb_comm.cli import app

try:
    from graphdb_comm.store.session.statements import folder
except ImportError:  # up to format 2
    from graphdb_comm.store.statements import folder

COMMANDS = [
    *("migrate", "run", "load calls.csv --label Caller", "detect", "apply changes.csv", "sync"),
    *("replay calls.csv --every 1d", "members", "members --out out.csv", "communities", "events", "status"),
    *("explain Valjean", "around Myriel", "evaluate --truth truth.csv", "compare", "report out.html"),
]
RESULT_PARAMETERS = {"analysis": "community", "community": 0, "node": "Valjean", "limit": 10, "level": 0}
ANALYSES = ("circle", "core", "cast", "towns", "keyless")
LATER_ANALYSES = ("shop", "ring", "topic", "slim", "mood")  # from format 3 on
USERS_TITLES = {"circle": "The founders", "shop": "c2, friends", "towns": "North"}  # each on its lowest id


def python_names():
    """Each public name, with its parameters as `name`, `name=default`, `*name` if keyword-only, or `**name`."""

    def parameters(function):
        marks = {inspect.Parameter.KEYWORD_ONLY: "*", inspect.Parameter.VAR_KEYWORD: "**"}
        return [
            marks.get(p.kind, "") + p.name + ("" if p.default is p.empty else f"={p.default!r}")
            for p in inspect.signature(function).parameters.values()
        ]

    found = {}
    for name in gdc.__all__:
        value = getattr(gdc, name)
        found[name] = parameters(value) if inspect.isfunction(value) else []
        members = vars(value) | inspect.get_annotations(value) if inspect.isclass(value) else {}
        for member, its in members.items():
            if member[0] != "_" and (callable(its) or isinstance(its, str | property | cached_property)):
                found[f"{name}.{member}"] = parameters(its) if inspect.isfunction(its) else []
    return found


def flags(command=None, name=""):
    command = command or typer.main.get_command(app)
    found = {name: sorted(flag for option in command.params for flag in option.opts + option.secondary_opts)}
    for word, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{name} {word}".strip())
    return found


def _fields(value, path=""):
    if isinstance(value, dict):
        return {path + name for name in value}.union(*(_fields(its, f"{path}{name}.") for name, its in value.items()))
    return set().union(*(_fields(item, path) for item in value)) if isinstance(value, list) else set()


def outputs(db):
    """The JSON fields of each command, and the columns of each result query. It fills the database."""

    def fields(line):
        result = CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return sorted(_fields(json.loads(result.stdout)))

    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        Path("changes.csv").write_text("source,target,weight\nHugo,Valjean,3\n")
        Path("calls.csv").write_text("source,target,time\nAdele,Marius,0\n")
        Path("truth.csv").write_text("node,community\nMyriel,a\nValjean,a\nMarius,b\n")
        found = {line: fields(line) for line in COMMANDS}
    for path in sorted((folder("cypher") / "results").glob("*.cypher")):
        found[path.name] = db.driver.execute_query(path.read_text(encoding="utf-8"), RESULT_PARAMETERS).keys
    return found | {line: fields(line) for line in ("drop", "server status", "server stop")}


def what_it_reads(db, names=ANALYSES):
    """Each analysis's results at each level, as plain values. A town with no key is given by its code."""
    with db.driver.session() as session:
        codes = dict(session.run("MATCH (n:Town) RETURN elementId(n), n.code").values())
    found = {name: {} for name in names}
    for name, parts in found.items():
        analysis = db.analysis(name)
        for level in range(analysis.status().get("levels", 1)):
            for part in ("memberships", "communities", "events"):
                frame = getattr(analysis, part)(**{"level": level} if level else {})
                if part == "memberships" and name == "keyless":
                    frame = frame.assign(node=frame["node"].map(codes)).sort_values("node", kind="stable")
                parts[f"{part} {level}"] = frame.to_dict("list")
    return json.loads(json.dumps(found, default=str))


def its_past(db, names):
    """Each analysis's moves, and its memberships as of its first version. Element ids do not outlast a dump."""
    found = {}
    for name in [name for name in names if name != "keyless"]:
        analysis = db.analysis(name)
        found[name] = {"moves": analysis.moves(), "first": analysis.memberships(as_of=1)}
    return json.loads(json.dumps(found, default=lambda it: it.to_dict("list") if hasattr(it, "columns") else str(it)))


def _small_database(db):
    """Graphs of the user's own, with no index, and analyses that have a history."""
    links = [[f"p{u}", f"p{v}", weight] for u, v, weight in nx.karate_club_graph().edges(data="weight")]
    db.driver.execute_query(
        """UNWIND $links AS link MERGE (a:Person {id: link[0]}) MERGE (b:Person {id: link[1]})
           CREATE (a)-[:KNOWS {weight: link[2]}]->(b)
           MERGE (f:Film {title: 'f' + right(link[0], 1)}) MERGE (a)-[:SAW]->(f)""",
        links=links,
    )
    circle = db.analysis("circle", label="Person", relationship="KNOWS")
    circle.detect(link=True)
    db.analysis("core", label="Person", relationship="KNOWS").detect("cbcd", known={"p0": "hi", "p33": "officer"})
    db.analysis("cast", label="Person", relationship="SAW", via="Film").detect()
    circle.apply([("x", "y", 2), ("y", "z", 2), ("x", "z", 2), ("p0", "new", 4)])
    circle.apply([("x", None, None, "remove_node"), ("p11", None, None, "remove_node")])
    _towns(db)
    for name in ANALYSES:
        db.analysis(name).sync()
    _clients(db)
    _titles(db)
    db.driver.execute_query("MATCH (s:CommunitySummary|CommunityUpperSummary) SET s.text = 'about ' + s.id")


def _clients(db):
    """Two tenants of four cliques of four. A clique shares a phone and has vectors that lie close together."""
    run = db.driver.execute_query
    run(
        """UNWIND range(0, 31) AS i
           CREATE (c:Client {id: 'c' + i, number: i, org: ['acme', 'bolt'][i / 16],
                vector: [axis IN range(0, 7) | CASE axis WHEN i / 4 THEN 1.0 ELSE (i * axis % 5) / 50.0 END]})
           MERGE (p:Phone {id: 'phone' + i / 4}) CREATE (c)-[:HAS]->(p)"""
    )
    run(
        """MATCH (a:Client), (b:Client) WHERE a.number < b.number
           WITH a, b, a.number / 4 = b.number / 4 AS is_inner
           WHERE is_inner OR (a.number % 4 = 3 AND b.number = a.number + 1)
           CREATE (a)-[:PAID {weight: CASE WHEN is_inner THEN 3 ELSE 1 END,
                              trust: CASE WHEN is_inner THEN 2 ELSE -1 END}]->(b)"""
    )
    paid = {"label": "Client", "relationship": "PAID"}
    db.analysis("shop", **paid, partition_by="org").detect(link=True, community_label="Group")
    db.analysis("ring", label="Client", relationship="HAS", via="Phone").detect("components")
    db.analysis("topic", **paid, partition_by="org", embedding="vector", top_k=3).detect()
    db.analysis("slim", **paid).detect(lean=True)
    db.analysis("mood", **paid, weight="trust", negative="repel").detect()
    for change in (
        """MATCH (a:Client {id: 'c5'})-[:HAS]->(p)
           CREATE (p)<-[:HAS]-(:Client {id: 'late', org: 'acme', vector: a.vector})
                  -[:PAID {weight: 3, trust: 2}]->(a)""",
        "MATCH (n:Client {id: 'c21'}) DETACH DELETE n",
    ):
        run(change)
        for name in LATER_ANALYSES:
            db.analysis(name).sync()


def _titles(db):
    """Titles by the best-connected members, some of which the user replaces. One then names a deleted client."""
    for name in USERS_TITLES:
        db.analysis(name).describe(level="all", by=[], write=True)
    text = "MATCH (s:CommunitySummary {analysis: $name}) WITH s ORDER BY s.id LIMIT 1 SET s.title = $title"
    for name, title in USERS_TITLES.items():
        db.driver.execute_query(text, name=name, title=title)
    db.driver.execute_query("MATCH (n:Client {id: 'c28'}) DETACH DELETE n")
    for name in LATER_ANALYSES:
        db.analysis(name).sync()


def _towns(db):
    """Ten cliques of five, in close pairs on a ring. The last pair and town 4 come after the first run."""

    def build(roads):
        text = """UNWIND $roads AS road MERGE (a:Town {code: road[0]}) MERGE (b:Town {code: road[1]})
                  CREATE (a)-[:ROAD {weight: road[2]}]->(b)"""
        db.driver.execute_query(text, roads=roads)

    roads = [[u, v, 3] for first in range(0, 50, 5) for u, v in combinations(range(first, first + 5), 2)]
    roads += [[first + at, first + 5 + at, 2] for first in range(0, 50, 10) for at in range(2)]
    roads += [[first + 5, (first + 10) % 50, 0.5] for first in range(0, 50, 10)]
    late = [road for road in roads if 4 in road[:2] or max(road[:2]) >= 40]
    build([road for road in roads if road not in late])
    db.analysis("towns", label="Town", relationship="ROAD", key="code").detect(link=True)
    db.analysis("keyless", label="Town", relationship="ROAD").detect()
    build(late)


def _dump(db):
    def rows(text):
        return [list(record) for record in db.driver.execute_query(text).records]

    return {
        "schema": rows("SHOW CONSTRAINTS YIELD createStatement")
        + rows(
            "SHOW RANGE INDEXES YIELD createStatement, owningConstraint AS c WHERE c IS NULL RETURN createStatement"
        ),
        "nodes": rows("MATCH (n) RETURN toInteger(split(elementId(n), ':')[2]), labels(n), properties(n)"),
        "links": rows(
            """MATCH (a)-[r]->(b)
               RETURN toInteger(split(elementId(a), ':')[2]), toInteger(split(elementId(b), ':')[2]),
                      type(r), properties(r)"""
        ),
    }


def _write(name, parts):
    def tagged(value):
        return {"bytes": value.hex()} if isinstance(value, bytes) else {"time": neo4j.time.DateTime.iso_format(value)}

    def text(value):
        return json.dumps(value, default=tagged)

    def block(rows):
        if isinstance(rows, dict):
            return "{\n" + ",\n".join(f"  {text(key)}: {text(value)}" for key, value in rows.items()) + "\n}"
        return "[\n" + ",\n".join(f"  {text(row)}" for row in rows) + "\n]"

    content = ",\n".join(f"{text(part)}: {block(rows)}" for part, rows in parts.items())
    Path(__file__).with_name(name).write_text("{\n" + content + "\n}\n")


if __name__ == "__main__":
    with gdc.connect() as db:
        _small_database(db)
        names = ANALYSES + LATER_ANALYSES
        read = {"results": what_it_reads(db, names), "past": its_past(db, names)}
        _write(f"database-{sys.argv[1]}.json", _dump(db) | read)
        db.driver.execute_query("MATCH (n) DETACH DELETE n")
        _write(f"interface-{sys.argv[1]}.json", {"python": python_names(), "flags": flags(), "outputs": outputs(db)})
