"""Keep a text on every community, and after a new document redo only those that changed enough.

    python examples/graphrag_summaries.py [GRAPH_FILE]

It uses NEO4J_URI or the local server, and removes what it wrote there. The table goes to example_communities.parquet.
"""

import argparse
import random
from itertools import combinations

import networkx as nx

import graphdb_comm as gdc

INNER_LINKS = """
MATCH (a:ExampleEntity)-[r:RELATED]->(b:ExampleEntity) WHERE a.id IN $members AND b.id IN $members
RETURN a.id AS source, b.id AS target, coalesce(r.weight, 1) AS weight
"""
SUMMARIES = "MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name})"
SET_TEXT = f"{SUMMARIES} WHERE s.id = $id SET s.text = $text, s.text_version = $version"
TEXT_VERSIONS = f"{SUMMARIES} RETURN s.id, coalesce(s.text_version, 0)"


def summarise(members, links):
    """In the place of a language model. It may use the members and the links among them, and nothing else."""
    strongest = sorted(links, key=lambda link: (-link[2], str(link)))[:3]
    named = "; ".join(f"{source} and {target} ({weight:g})" for source, target, weight in strongest)
    return f"{len(members)} entities with {len(links)} links. The strongest: {named}."


def text_of(db, topics, community):
    members = topics.memberships(community)["node"].tolist()
    rows = db.driver.execute_query(INNER_LINKS, members=members, database_=db.name).records
    return summarise(members, [tuple(row) for row in rows])


def due(db, topics, min_change):
    """The communities of all levels that have no text, or have changed by this share since they got theirs.

    One with the same members as a community below it needs none of its own.
    """
    version_of = dict(db.driver.execute_query(TEXT_VERSIONS, name=topics.name, database_=db.name).records)
    found = []
    for version in set(version_of.values()):
        changed = topics.communities(level="all", changed_since=version, min_change=min_change, distinct=True)
        found += [community for community in changed["community"].tolist() if version_of.get(community) == version]
    return found


def write_texts(db, topics, min_change=0.2):
    """Return the texts that it wrote, by community."""
    version = topics.status()["version"]  # first, so that a change meanwhile counts next time
    texts = {community: text_of(db, topics, community) for community in due(db, topics, min_change)}
    for community, text in texts.items():
        db.driver.execute_query(SET_TEXT, name=topics.name, id=community, text=text, version=version, database_=db.name)
    return texts


def new_document(topics, number):
    """Links as they might be extracted: among three entities of one community, one of another, and two new ones."""
    chance, members = random.Random(number), topics.memberships()
    theme = members.loc[members["community"] == chance.choice(members["community"].tolist()), "node"].tolist()
    known = {*chance.sample(theme, min(3, len(theme))), chance.choice(members["node"].tolist())}
    entities = [*sorted(known, key=str), f"new {number}a", f"new {number}b"]
    return [(one, other, chance.randint(1, 9), "add") for one, other in combinations(entities, 2)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graph", nargs="?", help="a file of links, such as GraphRAG's relationships.parquet")
    graph = parser.parse_args().graph or nx.relaxed_caveman_graph(24, 5, 0.15, seed=1)

    with gdc.connect() as db:
        topics = db.analysis("example_topic", label="ExampleEntity", relationship="RELATED")
        try:
            db.load(graph, label="ExampleEntity", relationship="RELATED")
            print(topics.detect().levels.to_string(index=False))
            print(f"\nWrote {len(write_texts(db, topics))} texts.")

            update = topics.apply(new_document(topics, 1))
            redone = write_texts(db, topics)
            print(f"A document changed {update.links_changed} links.")
            print(f"Redid {len(redone)} texts:", *redone.values(), sep="\n  ")

            table = topics.result().to_graphrag()
            table.to_parquet("example_communities.parquet")
            print(f"Exported {len(table)} communities to example_communities.parquet.")
        finally:
            topics.drop()
            db.driver.execute_query("MATCH (n:ExampleEntity) DETACH DELETE n", database_=db.name)


if __name__ == "__main__":
    main()
