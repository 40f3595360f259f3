"""A history test: clients work on one graph under faults, and a checker that knows each acknowledged change."""
