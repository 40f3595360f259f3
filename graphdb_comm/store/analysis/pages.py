"""The model in the database: a checkpoint and a log of steps, each cut into pages.

Every checkpoint and step has a token, and a step names the token before it. The analysis's state names the last. So
pages can be written ahead, and count only once the state leads to them.
"""

from __future__ import annotations

import uuid
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice
from typing import Any, NamedTuple

from graphdb_comm.model.findings import Findings
from graphdb_comm.model.model import Model
from graphdb_comm.model.saving import Arrays, is_of_graph, play, step_of
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.store.analysis.packing import Packed, pack, unpack
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.connection import all_rows
from graphdb_comm.store.session.lease import Lease
from graphdb_comm.store.session.locks import ON_OWN_NEW_NODES
from graphdb_comm.store.session.migrations import current_format
from graphdb_comm.store.session.threads import in_parallel
from graphdb_comm.store.upgrades.arrays import upgraded_arrays

PAGE_BYTES = 256_000
PAGES_AT_ONCE = 8  # written or deleted: the server holds either in the transaction's memory
LOG_SHARE = 1 / 3  # of the checkpoint, at which a new one is due
LEAST_LOG_BYTES, LEAST_STEP_BYTES = 1_000_000, 20_000  # playing a step costs about as much as loading that
MEMBERS, GRAPH, LOG, EVENTS, HISTORY = "members", "graph", "log", "events", "history"
BY_VERSION = (EVENTS, HISTORY)

Row = dict[str, Any]


class Damaged(Exception):
    """A page is missing, or is not as it was written."""


class Head(NamedTuple):
    """Where the stored model stands. With no token there is none."""

    token: str = ""  # a restored backup can repeat a number, but not this
    step: int = 0
    checkpoint: int = 0  # its step
    checkpoint_bytes: int = 0
    log_bytes: int = 0

    @property
    def is_checkpoint_due(self) -> bool:
        return self.log_bytes > max(LOG_SHARE * self.checkpoint_bytes, LEAST_LOG_BYTES)


def step_pages(model: Model, head: Head, findings: Findings | None = None) -> tuple[Iterable[Row], Head]:
    """For what has changed since the model was committed, and what the write has found out."""
    data = pack(findings.step_of(model) if findings else step_of(model))
    log_bytes = head.log_bytes + max(_size(data), LEAST_STEP_BYTES)
    after = head._replace(token=uuid.uuid4().hex, step=head.step + 1, log_bytes=log_bytes)
    return cut(data, LOG, after.step, after.token, head.token), after


def checkpoint_pages(model: Model, head: Head) -> tuple[Iterable[Row], Head]:
    token, step, parts = uuid.uuid4().hex, head.step + 1, {}
    for part, wanted in ((MEMBERS, lambda it: not is_of_graph(it)), (GRAPH, is_of_graph)):
        return_freed_memory()
        parts[part] = pack(step_of(model, wanted, is_whole=True))
    pages = (page for part, data in parts.items() for page in cut(data, part, step, token))
    return pages, Head(token, step, step, sum(map(_size, parts.values())), 0)


def _size(data: Packed) -> int:
    return sum(map(len, data))


def cut(data: Packed, part: str, serial: int, token: str, after: str = "") -> Iterator[Row]:
    starts = range(0, _size(data), PAGE_BYTES)
    pieces = list(zip(data, accumulate(map(len, data), initial=0), strict=False))
    for index, at in enumerate(starts):
        page: Row = {
            "part": part,
            "serial": serial,
            "token": token,
            "after": after,
            "index": index,
            "count": len(starts),
            "format": current_format(),
        }
        page["data"] = b"".join(piece[max(at - first, 0) : max(at + PAGE_BYTES - first, 0)] for piece, first in pieces)
        yield page | {"checksum": _checksum(page), "bytes": len(page["data"])}


def _checksum(page: Row) -> int:
    about = repr([page[name] for name in ("part", "serial", "token", "after", "index", "count")])
    return zlib.crc32(page["data"], zlib.crc32(about.encode()))


def joined(pages: Sequence[Row]) -> Arrays:
    """From the pages of one part and token. Of copies of a page, one that is whole is enough."""
    whole: dict[int, Row] = {}
    for page in pages:
        try:
            whole |= {page["index"]: page} if page["checksum"] == _checksum(page) else {}
        except (KeyError, TypeError):
            continue
    if not whole or len(whole) != next(iter(whole.values()))["count"]:
        raise Damaged
    arrays = unpack(b"".join(whole[index].pop("data") for index in sorted(whole)))
    return upgraded_arrays(whole[0]["part"], arrays, whole[0].get("format"))


def steps_in(pages: Iterable[Row], head: Head, since: Head | None, *, with_graph: bool = True) -> list[Arrays]:
    """Those that lead to `head` from an earlier one, or from nothing."""
    by_token: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for page in pages:
        by_token[str(page.get("token")), page["part"]].append(page)
    steps, token = [], head.token
    for _ in range(head.step - (since.step if since else head.checkpoint)):
        steps.append(joined(own := by_token[token, LOG]))
        token = next(page["after"] for page in own if "data" not in page and "after" in page)
    if since is None:
        steps.append(
            joined(by_token.pop((token, MEMBERS), ()))
            | (joined(by_token.pop((token, GRAPH), ())) if with_graph else {})
        )
    elif token != since.token:
        raise Damaged
    return steps[::-1]


def read_pages(scope: Scope, parts: Sequence[str], first: int) -> list[Row]:
    return all_rows(
        scope.connection, scope.statement("pages/read"), name=scope.name, page={"parts": parts}, first=first
    )


def read_steps(scope: Scope, head: Head, *, with_graph: bool = True) -> list[Arrays]:
    parts = [MEMBERS, LOG, GRAPH] if with_graph else [MEMBERS, LOG]
    return steps_in(read_pages(scope, parts, head.checkpoint), head, None, with_graph=with_graph)


def load_model(scope: Scope, head: Head, *, with_graph: bool) -> Model:
    play(model := Model(), read_steps(scope, head, with_graph=with_graph), with_graph=with_graph)
    return model


def catch_up(scope: Scope, model: Model, own: Head, head: Head, *, with_graph: bool) -> bool:
    """Play the steps that a model lacks. False if it is not on the way to `head`."""
    if own.token != head.token:
        if not head.checkpoint <= own.step < head.step:
            return False
        try:
            steps = steps_in(read_pages(scope, [LOG], own.step + 1), head, own)
        except Damaged:
            return False
        play(model, steps, with_graph=with_graph)
    return True


def write_ahead(scope: Scope, lease: Lease, pages: Iterable[Row]) -> None:
    def write(rows: list[Row]) -> None:
        lease.write([scope.statement("pages/add")], {"pages": {"rows": rows}}, locks=ON_OWN_NEW_NODES)

    remaining = iter(pages)
    list(in_parallel(write, iter(lambda: list(islice(remaining, PAGES_AT_ONCE)), [])))


def up_to(parts: Sequence[str], last: int, kept_token: str = "-", first: int = 0) -> dict[str, Any]:
    """The parameter `old` of pages/delete."""
    return {"parts": list(parts), "first": first, "last": last, "token": kept_token, "limit": PAGES_AT_ONCE}


def delete_pages(
    scope: Scope, lease: Lease, parts: Sequence[str], last: int = 2**62, kept_token: str = "-", first: int = 0
) -> None:
    old = up_to(parts, last, kept_token, first)
    while lease.write([scope.statement("pages/delete")], {"old": old})["deleted"] == old["limit"]:
        pass
