"""A database in memory, on which the real jobs run with no server.

It has one client at a time and never fails, so locks, crashes and Cypher are left to the tests on Neo4j.
"""
