"""The graph that an analysis last saw, with its communities, and their update. It does no I/O."""
