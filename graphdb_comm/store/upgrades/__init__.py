"""All that knows the earlier formats.

Readers write nothing, so `state` and `arrays` convert what is stored as it is read. The first job that writes stores
the outcome: `schema` once for the database, and `analysis` once for each analysis.
"""
