"""With `tenant`, nothing of another tenant shows. All that is the other's has the word SECRET in it."""

import base64
import gzip
import re
from itertools import combinations

import pytest

import graphdb_comm as gdc
from tests.cli.running import invoke
from tests.live.graphs import cypher

MARK = re.compile("secret", re.IGNORECASE)
ALL = {"label": "Member", "relationship": "KNOWS", "partition_by": "org"}
LINK = """UNWIND $pairs AS pair MATCH (a:Member {org: $org, id: pair[0]}), (b:Member {org: $org, id: pair[1]})
          CREATE (a)-[:KNOWS {weight: 1.0}]->(b)"""


def add(db, org, names, **more):
    """A clique of members, by key and caption."""
    text = "UNWIND $names AS it CREATE (n:Member {org: $org, id: it[0], name: it[1]}) SET n += $more"
    cypher(db, text, org=org, names=list(map(list, names.items())), more=more)
    cypher(db, LINK, org=org, pairs=list(map(list, combinations(names, 2))))


def extras(first):
    """Enough for a trait to count."""
    return dict.fromkeys(range(first, first + 10), "Kay")


@pytest.fixture
def members(db):
    """Both tenants have an Ann, and the keys 1 and 2."""
    add(db, "acme", {1: "Ann", 2: "Bob", 3: "Cat", 4: "Dan"} | extras(-20), vector=[1.0, 0.1, 0.0, 0.0])
    add(db, "acme", {5: "Eve", 6: "Fay", 7: "Gus"} | extras(20), vector=[0.0, 0.1, 1.0, 0.0])
    add(db, "secret org", {1: "Secret 1", 2: "Secret 2", "secret3": "Ann", "secret4": "Ann"}, secret_job="secret spy")
    add(db, "secret org", {"secret5": "Zed", "secret6": "Secret 6", 99: "Secret 99"}, vector=[0.0, 1.0, 0.0, 0.0])
    cypher(
        db,
        """CREATE (theirs:Topic:SecretKind {org: 'secret org', name: 'Secret plan'}), (open:Topic {name: 'Weather'})
           WITH theirs, open MATCH (n:Member) WHERE n.org = 'secret org' OR n.id <= 4
           CREATE (n)-[:LIKES]->(theirs)
           WITH DISTINCT open MATCH (n:Member {org: 'acme'}) WHERE n.id >= 5 CREATE (n)-[:LIKES]->(open)""",
    )
    cypher(db, "MATCH (a:Member {name: 'Eve'}), (b:Member {name: 'Zed'}) CREATE (a)-[:KNOWS]->(b)")


def unpacked(page):
    """A report with its data, which are compressed."""
    parts = [gzip.decompress(base64.b64decode(it)).decode() for it in re.findall(r"H4sI[\w+/=]+", page)]
    assert parts
    return page + "".join(parts)


ANSWERED = [
    *(f"{it} --json" for it in ("members", "communities", "levels", "events", "moves", "describe", "evaluate")),
    "members --node Ann",
    "members --node 1 --as-of 1",
    "members --as-of 1 --level auto",
    "members --out out.graphml",
    "moves --node Ann",
    "communities --level all --distinct --changed-since 1 --min-change 0.1",
    "communities --graphrag out.json",
    "describe --by Topic --level all",
    "confidence --runs 2 --by node",
    "explain Ann --json",
    "explain 1",
    "around Ann",
    "report out.html",
]
REFUSED = [
    "members --node Zed",
    "members --node 99",
    "moves --node 99",
    "explain 99",
    "around Zed",
    "describe --by nope",
]


@pytest.mark.parametrize(
    "selection",
    [
        {},
        {"relationship": "LIKES", "via": "Topic", "also": "KNOWS", "max_shared": 13, "embedding": "vector"},
        {"relationship": (), "query": "MATCH (a)-[r:KNOWS]->(b) RETURN a AS source, b AS target, r.weight AS weight"},
    ],
    ids=["links", "shared nodes and vectors", "a query"],
)
def test_no_command_shows_another_tenant(named_server, db, members, selection, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    analysis = db.analysis(**ALL | selection, caption="name")
    analysis.detect()
    analysis.describe(by="Topic", level="all", write=True)
    cypher(db, "MATCH (n:Member {org: 'acme', id: 4}) DETACH DELETE n")
    add(db, "acme", {8: "Hal", 9: "Ida"})
    analysis.sync()
    add(db, "secret org", {4: "Secret 4", "secret7": "Secret 7"})
    analysis.sync()
    # What follows is not synced.
    cypher(db, "MATCH (n:Member {name: 'Ida'}) SET n.org = 'secret org', n.name = 'Secret Ida'")
    cypher(db, "MATCH (:Member {id: 'secret3'})-[r:KNOWS]-() SET r.weight = 'secret weight'")
    caplog.clear()
    for line in [*ANSWERED, *REFUSED]:
        shown = invoke(f"{line} --tenant acme", 2 if line in REFUSED else 0).output + caplog.text
        for file in tmp_path.glob("out.*"):
            shown += unpacked(file.read_text()) if file.suffix == ".html" else file.read_text()
            file.unlink()
        assert not MARK.search(shown), line
    for line in ("sync --dry-run --json", "sync --json", "detect --no-write"):
        assert not MARK.search(invoke(f"{line} --tenant acme").output + caplog.text), line
    assert "Weather" in invoke("describe --by Topic --tenant acme").stdout
    whole = analysis.describe(by="Topic")
    assert not MARK.search(whole[whole["tenant"] == "acme"].to_json())


def test_a_name_that_several_tenants_have_needs_the_tenant(db, members):
    analysis = db.analysis(**ALL)
    analysis.detect()
    add(db, "third", {1: "Ann", 5: "Kim"})
    analysis.sync()
    asks = [
        analysis.explain,
        analysis.around,
        lambda it: analysis.moves(node=it),
        lambda it: analysis.memberships(node=it),
    ]
    for ask in asks:
        for name in (1, "Ann"):
            with pytest.raises(gdc.InputError, match="--tenant"):
                ask(name)
    assert (analysis.explain(1, tenant="acme").degree, analysis.explain("Ann", tenant="third").degree) == (13, 1)
    assert set(analysis.around(5, tenant="acme")["caption"]) == {"Eve", "Fay", "Gus", "Kay"}
    assert analysis.explain("Kim").communities["size"].tolist() == [2]  # its key is also Eve's
    assert analysis.memberships(node="Kim")["tenant"].tolist() == ["third"]
    assert analysis.moves(node=1, tenant="third")["caption"].tolist() == ["Ann"]
    assert analysis.moves(node=1, tenant="acme").empty
    with pytest.raises(gdc.InputError, match="has no node 99"):
        analysis.memberships(node=99, tenant="acme", as_of=1)


def test_an_error_counts_only_the_levels_of_the_tenant(db):
    add(db, "acme", {1: "Ann", 2: "Bob"})
    for first in range(0, 90, 3):
        add(db, "big", dict.fromkeys(range(first, first + 3), "Kim"))
    cypher(db, LINK, org="big", pairs=[[at, (at + 4) % 90] for at in range(0, 90, 3)])
    analysis = db.analysis(**ALL)
    assert len(analysis.detect().levels) > 1
    for ask in (analysis.memberships, analysis.communities, lambda **it: analysis.explain(1, **it)):
        with pytest.raises(gdc.InputError, match="only level 0"):
            ask(level=9, tenant="acme")


@pytest.mark.parametrize(("key", "syncs"), [(None, 0), (None, 1), (None, 2), ("id", 1), ("id", 2)])
def test_a_deleted_node_does_not_get_the_caption_of_its_successor(db, key, syncs):
    """The successor has its key and its element id. It stands in for one that the server gives a freed id."""
    add(db, "acme", {1: "Ann", 2: "Bob", 3: "Cat"})
    analysis = db.analysis(label="Member", relationship="KNOWS", key=key, caption="name")
    analysis.detect()
    add(db, "acme", {4: "Dan", 5: "Eve"})
    analysis.sync()
    cypher(db, "MATCH (n:Member {id: 4})-[r]-() DELETE r REMOVE n:Member SET n = {} SET n:Deleted")
    if syncs:
        analysis.sync()
    cypher(
        db, "MATCH (n:Deleted), (m:Member {id: 1}) SET n:Member, n.id = 4, n.name = 'Secret' CREATE (n)-[:KNOWS]->(m)"
    )
    if syncs > 1:
        assert analysis.sync().moved["caption"].tolist() == ["Secret"]
    moves = analysis.moves()
    assert set(moves[moves["version"] <= 3]["caption"]) == {None, "Eve"}
    assert moves[moves["version"] > 3]["caption"].tolist() == (["Secret"] if syncs > 1 else [])
    assert set(analysis.memberships(as_of=2)["caption"]) == {"Ann", "Bob", "Cat", None, "Eve"}
