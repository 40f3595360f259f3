"""Commands that list and follow the events."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, command, show
from graphdb_comm.cli.flags import Levels, Limit, Named, Tenant, duration, given, level_of, moment, text
from graphdb_comm.cli.printing import cell, listing
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    from graphdb_comm import Change

_KEYS_SHOWN = 10


@dataclass
class Following:
    watcher: Annotated[str | None, text("With --follow, store the place under this name, and go on from it.")] = None
    kinds: Annotated[list[str] | None, text("With --follow, only these, such as grew,merged.", "KINDS")] = None
    every: Annotated[str | None, duration("With --follow, how often to ask. [default: 1s]")] = None
    timeout: Annotated[str | None, duration("With --follow, end after this long with no event.")] = None

    def keywords(self) -> dict[str, Any]:
        kinds = [kind.strip() for several in self.kinds or () for kind in several.split(",")]
        return {"name": self.watcher, "kinds": kinds or None, "every": self.every or "1s", "timeout": self.timeout}


@command()
def events(
    *,
    since: Annotated[str | None, moment("Only those after")] = None,
    tenant: Tenant = None,
    last: Annotated[int | None, Option(min=0, help="Only this many of the latest.", metavar="N")] = None,
    level: Levels = None,
    limit: Limit = None,
    follow: Annotated[bool, Option("--follow", help="Print each new one, with who joined and left.")] = False,
    how: Following,
    where: Named,
    as_json: bool,
) -> Output | None:
    """List what has happened to the communities, the oldest first."""
    if not follow:
        for flag in (flag for flag, value in given(how).items() if value != []):
            raise gdc.InputError(f"--{flag} is for following the events. Add --follow.")
        if level == "all":
            raise gdc.InputError("--level all is for following the events. Add --follow, or give one level.")
        with where.open() as analysis:
            return listing("events", analysis.events(since, last=last, tenant=tenant, **level_of(level)), limit)
    if (last, limit) != (None, None):
        raise gdc.InputError("--follow prints every event. Leave out --last and --limit; --since says where to start.")
    with where.open() as analysis, suppress(KeyboardInterrupt):
        for change in analysis.watch(since=since, tenant=tenant, **how.keywords(), **level_of(level)):
            show(Output(change.summary(), _line(change)), as_json)
    return None


@command()
def unwatch(
    watcher: Annotated[str, Argument(help="The name that events --follow was given as --watcher.")],
    *,
    tenant: Tenant = None,
    where: Named,
) -> Output:
    """Remove a watcher, so that no more events are kept for it."""
    with where.open() as analysis:
        count = analysis.unwatch(watcher, tenant=tenant)
    return Output({"removed": count}, f"Removed {counted(count, 'watcher')}.")


def _line(change: "Change") -> str:
    tenant = "" if change.tenant is None else f" of {cell(change.tenant)}"
    other = "" if change.other is None else f" {'into' if change.kind == 'merged' else 'from'} {change.other}"
    kind = "was born" if change.kind == "born" else change.kind
    level = f" at level {change.level}" if change.level else ""
    parts = [
        f"community {change.community}{tenant}{level} {kind}{other}"
        + (f", size {change.size:,}" if change.size else "")
    ]
    for word, keys in (("joined", change.joined), ("left", change.left)):
        if keys:
            more = f" and {len(keys) - _KEYS_SHOWN:,} more" if keys[_KEYS_SHOWN:] else ""
            parts.append(f"{word}: {cell(keys[:_KEYS_SHOWN])}{more}")
    return f"{change.at:%Y-%m-%d %H:%M:%S} UTC  version {change.version}  " + "; ".join(parts)
