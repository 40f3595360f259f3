"""What the CommunityAnalysis node holds."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from graphdb_comm.core.snapshot import Totals
from graphdb_comm.store.connection import Connection
from graphdb_comm.store.migrations import current_format, refuse_newer
from graphdb_comm.store.selection import Selection, selection_from
from graphdb_comm.store.statements import statement

Index = tuple[str, ...]  # a label, and then properties

_PLAIN = (
    "algorithm",
    "version",
    "unfinished",
    "link",
    "levels",
    "overwrite",
    "format",
    "batches",
    "roster_writes",
    "bad_weights",
    "changed_at",
)
_TIMES = ("detected_at", "synced_at", "scanned_at", "updated_at")


class Mark(NamedTuple):
    """How far the stamps of `changed_at` have been read."""

    time: int  # the server's, in milliseconds; a later stamp may be unread
    stamp: Any  # the highest one then
    other_ends: int  # of relationships that the count store has at the selected nodes, and the analysis has not


@dataclass(frozen=True)
class AnalysisState:
    name: str
    selection: Selection = field(default_factory=Selection)
    indexed_labels: tuple[str, ...] = ()
    captions: tuple[str, ...] = ()  # the properties to show nodes by, where their keys say nothing
    algorithm: str = "msc"
    options: dict[str, Any] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)
    version: int = 0  # rises with each job that changes something
    unfinished: bool = False  # a write in batches has begun and not ended
    link: bool = False
    levels: bool = False
    overwrite: bool = False
    format: int = field(default_factory=current_format)
    batches: int = 0  # of changes, each with a receipt
    roster_writes: int = 0  # since the roster was last written whole
    bad_weights: int = 0  # at the last check of the whole graph
    changed_at: str | None = None  # the user's timestamp on relationships
    mark: Mark | None = None
    detected_at: datetime | None = None
    synced_at: datetime | None = None  # when it last looked for other programs' changes
    scanned_at: datetime | None = None  # and did so in the whole graph
    updated_at: datetime | None = None

    def properties(self) -> dict[str, Any]:
        return {
            **self.selection.properties(),
            **self.totals._asdict(),
            **{name: getattr(self, name) for name in (*_PLAIN, *_TIMES)},
            "indexed_labels": self.indexed_labels,
            "captions": self.captions,
            **{f"mark_{name}": getattr(self.mark, name, None) for name in Mark._fields},
            "options": json.dumps(self.options, default=str),
        }

    @property
    def identity(self) -> str:
        """Every job that writes gives it another."""
        return f"{self.version} {self.updated_at and self.updated_at.timestamp()}"

    @property
    def indexes(self) -> set[Index]:
        """What it looks nodes up by."""
        keys = {} if self.totals.long_keys else {label: self.selection.key_of(label) for label in self.indexed_labels}
        by_community: set[Index] = {(label, self.name) for label in self.indexed_labels}
        return by_community | {(label, key, self.name) for label, key in keys.items() if key}


def state_from(stored: dict[str, Any] | None) -> AnalysisState | None:
    """None where there is no node, or one that only carries a lease."""
    refuse_newer((stored or {}).get("format", 0))
    if not stored or "version" not in stored:
        return None
    return AnalysisState(
        name=stored["name"],
        selection=selection_from(stored),
        indexed_labels=tuple(stored["indexed_labels"]),
        captions=tuple(stored.get("captions", ())),
        mark=Mark._make(stored.get(f"mark_{name}") for name in Mark._fields) if "mark_time" in stored else None,
        options=json.loads(stored["options"]),
        totals=Totals(**{name: stored[name] for name in Totals._fields if name in stored}),
        **{name: stored[name] for name in _PLAIN if name in stored},
        **{name: stored[name].to_native() for name in _TIMES if name in stored},
    )


def read_stored(connection: Connection, name: str) -> dict[str, Any] | None:
    return connection.read(statement("stored/analysis"), name=name)["analysis"]


def read_states(connection: Connection) -> list[AnalysisState]:
    return [state for stored in connection.read(statement("stored/analyses"))[0] if (state := state_from(stored))]
