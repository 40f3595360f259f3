"""Sources turn the user's graph into links: relationships, shared nodes or nearest vectors, alone or combined.

`building.source_for` makes one of a selection. Nothing after that asks which options were given.
"""
