"""A GraphRAG service: keep a text on every community, redo only those that are due, and send questions to them.

It uses NEO4J_URI or the local server, and removes what it wrote there.
"""

import random
from itertools import combinations

import networkx as nx

import graphdb_comm as gdc

SUMMARIES = "MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name})"
SET_TEXT = f"{SUMMARIES} WHERE s.id = $id SET s.text = $text, s.text_version = $version"
TEXT_VERSIONS = f"{SUMMARIES} RETURN s.id, coalesce(properties(s).text_version, 0)"


def summarise(graph):
    """In the place of a language model. It may use the members and the links among them, and nothing else."""
    strongest = sorted(graph.edges(data="weight"), key=lambda link: (-link[2], str(link)))[:3]
    named = "; ".join(f"{source} and {target} ({weight:g})" for source, target, weight in strongest)
    return f"{len(graph)} entities with {graph.size()} links. The strongest: {named}."


def due(db, topics, min_change):
    """The communities of all levels that have no text, or have changed by this share since they got theirs."""
    version_of = dict(db.driver.execute_query(TEXT_VERSIONS, name=topics.name, database_=db.name).records)
    found = []
    for version in set(version_of.values()):
        changed = topics.communities(level="all", changed_since=version, min_change=min_change, distinct=True)
        found += [community for community in changed["community"].tolist() if version_of.get(community) == version]
    return found


def write_texts(db, topics, min_change=0.2):
    """Return the texts that it wrote, by community."""
    version = topics.status()["version"]  # first, so that a change meanwhile counts next time
    texts = {community: summarise(topics.to_networkx(community)) for community in due(db, topics, min_change)}
    for community, text in texts.items():
        db.driver.execute_query(SET_TEXT, name=topics.name, id=community, text=text, version=version, database_=db.name)
    return texts


def context_for(topics, entities):
    """The texts to answer a question from, given the entities that it names. With `embedding`, pass `vector=` too."""
    found = topics.match(entities, top=2, properties=["text"])
    return [f"({row.because}) {row.text}" for row in found.itertuples()]


def new_document(topics, number):
    """Links as they might be extracted: among three entities of one community, one of another, and two new ones."""
    chance, members = random.Random(number), topics.memberships()
    theme = members.loc[members["community"] == chance.choice(members["community"].tolist()), "node"].tolist()
    known = {*chance.sample(theme, min(3, len(theme))), chance.choice(members["node"].tolist())}
    entities = [*sorted(known, key=str), f"new {number}a", f"new {number}b"]
    return [(one, other, chance.randint(1, 9), "add") for one, other in combinations(entities, 2)]


def main():
    with gdc.connect() as db:
        topics = db.analysis("example_topic", label="ExampleEntity", relationship="RELATED")
        try:
            db.load(nx.les_miserables_graph(), label="ExampleEntity", relationship="RELATED")
            topics.detect()
            print(f"Wrote {len(write_texts(db, topics))} texts.")

            update = topics.apply(new_document(topics, 1))
            print(f"A document changed {update.links_changed} links. Redid {len(write_texts(db, topics))} texts.")

            print("What did Myriel do for Valjean and Cosette?")
            print(*context_for(topics, ["Myriel", "Valjean", "Cosette"]), sep="\n")
        finally:
            topics.drop()
            db.driver.execute_query("MATCH (n:ExampleEntity) DETACH DELETE n", database_=db.name)


if __name__ == "__main__":
    main()
