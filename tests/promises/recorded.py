"""The recorded files, and a database as a release left it."""

import json
from collections import defaultdict
from pathlib import Path

import neo4j.time

import graphdb_comm as gdc
from tests.live.graphs import cypher
from tests.promises import record

FORMATS = {"85e816c": 1, "4d96715": 2, "2cd1266": 3}


def recorded(kind, release):
    def untagged(value):
        if value.keys() == {"bytes"}:
            return bytes.fromhex(value["bytes"])
        return neo4j.time.DateTime.from_iso_format(value["time"]) if value.keys() == {"time"} else value

    return json.loads(Path(__file__).with_name(f"{kind}-{release}.json").read_text(), object_hook=untagged)


def restored(driver, release, names=record.ANALYSES):
    """A new connection to the graph and these analyses. The schema stays, as a change makes the server plan anew."""
    dump, db = recorded("database", release), gdc.connect(driver)
    cypher(db, "MATCH (n) DETACH DELETE n")
    nodes, links, ids = defaultdict(list), defaultdict(list), {}
    for number, labels, properties in dump["nodes"]:
        owner = properties.get("name" if "CommunityAnalysis" in labels else "analysis")
        if owner in (None, *names):
            others = set(dump["results"]) - set(names)
            nodes[":".join(labels)].append(
                [number, {it: properties[it] for it in properties if it.split("_")[0] not in others}]
            )
    for label, rows in nodes.items():
        text = f"UNWIND $rows AS row CREATE (n:{label}) SET n = row[1] RETURN row[0], elementId(n)"
        ids.update(map(tuple, cypher(db, text, rows=rows)))
    for start, end, type, properties in dump["links"]:
        if start in ids and end in ids:
            links[type].append([ids[start], ids[end], properties])
    for type, rows in links.items():
        text = f"""UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1]
                   CREATE (a)-[r:{type}]->(b) SET r = row[2]"""
        cypher(db, text, rows=rows)
    return db


def assert_as_recorded(db, release, names=record.ANALYSES):
    found = record.what_it_reads(db, names)
    for name in names:
        for part, columns in recorded("database", release)["results"][name].items():
            assert {column: found[name][part][column] for column in columns} == columns, (name, part)
