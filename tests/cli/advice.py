"""Whether the flags that a message names can be given."""

import re
from functools import cache

from typer.main import get_command

from graphdb_comm.cli import app

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*[a-z]|--k\b")


@cache
def flags_by_command():
    commands = get_command(app).commands
    return {
        name: {"--help", "--json", *(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))}
        for name, command in commands.items()
    }


def unknown_flags(command, text):
    """A line may name another command, as in "run detect with --overwrite", and then that one's flags too."""
    known, unknown = flags_by_command(), set()
    for line in text.splitlines():
        others = re.findall(r"(?:graphdb-comm|[Rr]un) ([a-z]+)\b|\b([a-z]+) (?:them with )?--", line)
        allowed = known[command].union(*(known.get(one or other, ()) for one, other in others))
        unknown |= set(FLAG.findall(line)) - allowed
    return unknown
