"""The user's graph: which part an analysis selects, reading it, and writing to it."""
