"""The command `match`."""

import json
from collections import defaultdict
from typing import Annotated, Any

from typer import Option

import graphdb_comm as gdc
from graphdb_comm.cli.app import Output, command
from graphdb_comm.cli.flags import Level, Named, Tenant, level_of, text
from graphdb_comm.cli.printing import cell, listing

_PASSED_OVER = {
    "over_max_shared": "Too many would share",
    "too_weak": "Too weak for a link",
    "alone": "It would also be linked to these, who are in no community",
}


@command()
def match(
    *,
    node: Annotated[
        list[str] | None,
        Option("--node", "--nodes", help="A neighbour's key or caption. Repeat it.", metavar="NODE"),
    ] = None,
    shares: Annotated[
        list[str] | None, text("A shared node by its key, caption or a JSON map. Repeat it.", "LABEL=VALUE")
    ] = None,
    vector: Annotated[str | None, text("Its vector, as numbers with commas or a JSON list.", "NUMBERS")] = None,
    tenant: Tenant = None,
    level: Level = None,
    top: Annotated[int, Option(min=1, help="Show at most this many communities.", metavar="N")] = 5,
    properties: Annotated[list[str] | None, text("A property of the summaries to show. Repeat it.")] = None,
    where: Named,
) -> Output:
    """Rank the communities that a new node would be tied to. It writes nothing."""
    shared, numbers = _by_label(shares) if shares else None, None if vector is None else _numbers(vector)
    with where.open() as analysis:
        frame = analysis.match(
            node or None,
            shares=shared,
            vector=numbers,
            tenant=tenant,
            top=top,
            properties=properties,
            **level_of(level),
        )
    rows = listing("communities", frame)
    notes = [
        f"{words}: {cell(', '.join(map(str, own)))}." for it, words in _PASSED_OVER.items() if (own := frame.attrs[it])
    ]
    if (more := frame.attrs["count"] - len(frame)) > 0:
        notes.insert(0, f"It has weaker ties to {more:,} more. To see them, raise --top.")
    return Output(rows.data | frame.attrs, "\n".join([rows.text if len(frame) else "No community matches.", *notes]))


def _by_label(texts: list[str]) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for label, is_pair, value in (it.partition("=") for it in texts):
        if not is_pair:
            raise gdc.InputError(f"--shares takes LABEL=VALUE, such as Phone=555-0101, not {label!r}.")
        found[label].append(
            _parsed(value, '--shares takes a map such as {"zip": "1011"}') if value[:1] == "{" else value
        )
    return found


def _numbers(listed: str) -> Any:
    return _parsed(f"[{listed.strip().strip('[]')}]", "--vector takes numbers with commas, such as 0.1,0.7,0.2")


def _parsed(json_text: str, fix: str) -> Any:
    try:
        return json.loads(json_text)
    except ValueError as error:
        raise gdc.InputError(f"{fix}. {error}.") from None
