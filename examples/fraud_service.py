"""A fraud service: check each applicant, raise an alert when a ring grows, and rank the rings for an analyst.

It uses NEO4J_URI or the local server, and removes what it wrote there.
"""

import graphdb_comm as gdc

ADD_CLIENT = """
CREATE (c:ExampleClient {id: $name, flagged: $flagged, owed: $owed})
MERGE (p:ExamplePhone {number: $phone}) MERGE (k:ExampleCard {number: $card})
CREATE (p)<-[:HAS]-(c)-[:HAS]->(k)
"""
FIELDS = ("name", "phone", "card", "flagged", "owed")
CLIENTS = [
    ("ann", "555-0101", "4000-01", True, 900),
    ("bob", "555-0101", "4000-02", True, 4_000),
    ("cat", "555-0102", "4000-02", False, 150),
    ("dan", "555-0103", "4000-03", False, 0),
    ("eve", "555-0103", "4000-04", False, 70),
    ("fay", "555-0104", "4000-05", False, 20),
    ("gus", "555-0104", "4000-06", False, 35),
]
APPLICANTS = [("hal", "555-0177", "4000-77", False, 0), ("ivy", "555-0102", "4000-04", False, 0)]
FIGURES = {"flagged": "sum(n.flagged)", "owed": "sum(n.owed)"}


def check(rings, name, phone, card):
    """Before the applicant is in the graph."""
    found = rings.match(shares={"ExamplePhone": phone, "ExampleCard": card}, top=None)
    print(f"{name} has no tie to a ring." if found.empty else f"{name} would join {found['size'].sum()} others:")
    for row in found.itertuples():
        print(f"  ring {row.community}: {row.because}")


def add(db, client):
    db.driver.execute_query(ADD_CLIENT, dict(zip(FIELDS, client, strict=True)), database_=db.name)


def alert(rings):
    """A real service runs this in a process of its own, with no timeout. After a crash it goes on where it was."""
    for change in rings.watch("alerts", kinds=["born", "grew", "merged"], timeout=0):
        what = f"merged into {change.other}" if change.kind == "merged" else f"gained {', '.join(change.joined)}"
        print(f"Alert: ring {change.community} has {what}.")


def rank(rings):
    ranked = rings.communities(aggregate=FIGURES)
    print(ranked[["community", "size", *FIGURES]].to_string(index=False))
    members = rings.memberships(ranked["community"][0], roles=True)
    print("The first is held together by", ", ".join(members.loc[members["is_cut"], "node"]))


def main():
    with gdc.connect() as db:
        rings = db.analysis("example_ring", label="ExampleClient", via=["ExamplePhone", "ExampleCard"], max_shared=20)
        try:
            for client in CLIENTS:
                add(db, client)
            rings.detect("components")
            alert(rings)  # a new watcher starts from now
            for applicant in APPLICANTS:
                check(rings, *applicant[:3])
                add(db, applicant)
                rings.sync([applicant[0]])
            alert(rings)
            rank(rings)
        finally:
            rings.drop()
            db.driver.execute_query(
                "MATCH (n:ExampleClient|ExamplePhone|ExampleCard) DETACH DELETE n", database_=db.name
            )


if __name__ == "__main__":
    main()
