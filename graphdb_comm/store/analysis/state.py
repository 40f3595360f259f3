"""What the CommunityAnalysis node holds."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from graphdb_comm.model.model import Totals
from graphdb_comm.store.analysis.pages import Head
from graphdb_comm.store.graph.indexes import Index
from graphdb_comm.store.graph.selection import MANY_LABELS, Selection, properties_of, selection_from
from graphdb_comm.store.graph.stamps import Mark
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.migrations import current_format, refuse_newer
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.upgrades.state import upgraded_properties

KEEP_VERSIONS = 1_000
LABEL_PART = "label "
GRAPH_BUILDER_LABEL = "__Community__"  # of Neo4j's llm-graph-builder, which reads `level` and PARENT_COMMUNITY
TIMES = ("detected_at", "synced_at", "scanned_at", "updated_at", "titled_at")
_PLAIN = (
    *("algorithm", "version", "unfinished", "link", "levels", "lean", "overwrite", "keep_versions", "fallback_key"),
    *("format", "batches", "bad_weights", "across_tenants", "changed_at", "community_label", "titles_name_neighbours"),
)
_LISTS = ("indexed_labels", "captions", "retiring")


@dataclass(frozen=True)
class AnalysisState:
    name: str
    selection: Selection = field(default_factory=Selection)
    indexed_labels: tuple[str, ...] = ()
    captions: tuple[str, ...] = ()  # the properties to show nodes by, where their keys say nothing
    algorithm: str = "msc"
    options: dict[str, Any] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)  # a copy of the model's
    head: Head = field(default_factory=Head)
    version: int = 0  # rises with each job that changes something
    unfinished: bool = False  # a write in batches has begun and not ended
    link: bool = False
    levels: bool = False
    lean: bool = False
    overwrite: bool = False
    keep_versions: int = KEEP_VERSIONS
    fallback_key: str | None = None  # the key that it does without, for as long as several nodes have the same
    retiring: tuple[str, ...] = ()  # what it no longer publishes, and has yet to remove
    format: int = field(default_factory=current_format)
    batches: int = 0  # of changes, each with a receipt
    bad_weights: int = 0  # at the last check of the whole graph
    across_tenants: int = 0  # the relationships that this left out for joining two
    community_label: str | None = None  # one more on the summaries
    changed_at: str | None = None  # the user's timestamp on relationships
    mark: Mark | None = None
    detected_at: datetime | None = None
    synced_at: datetime | None = None  # when it last looked for other programs' changes
    scanned_at: datetime | None = None  # and did so in the whole graph
    updated_at: datetime | None = None
    titled_at: datetime | None = None  # when `describe` last stored titles, or they were renewed
    titles_name_neighbours: bool = False  # whose deletion no update notices

    def properties(self) -> dict[str, Any]:
        return {
            **self.selection.properties(),
            **self.totals._asdict(),
            **{name: getattr(self, name) for name in (*_PLAIN, *TIMES, *_LISTS)},
            **{f"model_{name}": value for name, value in self.head._asdict().items()},
            **{f"mark_{name}": getattr(self.mark, name, None) for name in Mark._fields},
            "options": json.dumps(self.options, default=str),
        }

    @property
    def identity(self) -> str:
        """Every job that writes gives it another."""
        return f"{self.head.token} {self.version} {self.updated_at and self.updated_at.timestamp()}"

    @property
    def lacks_model(self) -> bool:
        """It has published communities, and the next job is to store a model of them."""
        return self.detected_at is not None and not self.head.token

    @property
    def last_pruned(self) -> int:
        """The latest version whose events and history are no longer kept."""
        return self.version - self.keep_versions

    @property
    def milliseconds(self) -> int:
        """The time of its last job, as events and the history have it."""
        return int(self.updated_at.timestamp() * 1000) if self.updated_at else 0

    @property
    def indexes(self) -> set[Index]:
        """For users' queries by community."""
        return (
            set()
            if "indexes" not in self.published or len(self.indexed_labels) > MANY_LABELS
            else {(label, self.name) for label in self.indexed_labels}
        )

    @property
    def published(self) -> set[str]:
        """What it writes besides each node's primary community. All that `lean` does follows from this."""
        parts = set() if self.lean else {"all", "scores", "summaries", "events", "indexes"}
        if self.levels and "all" in parts:
            parts.add("levels")
        if self.titled_at and "summaries" in parts:
            parts.add("titles")
        parts |= {LABEL_PART + self.community_label} if self.community_label else set()
        return parts | {"links"} if self.link else parts

    @property
    def parent_types(self) -> list[str]:
        """Of the relationships from each summary to its parent."""
        wanted = {"IN_UPPER_COMMUNITY": self.link, "PARENT_COMMUNITY": self.community_label == GRAPH_BUILDER_LABEL}
        return [type for type, is_wanted in wanted.items() if is_wanted]

    @property
    def node_properties(self) -> set[str]:
        parts = {"primary", *self.published, *["serial"] * (self.totals.next_serial > 1)}
        return {name for part, name in properties_of(self.name).items() if part in parts}


def state_from(stored: dict[str, Any] | None) -> AnalysisState | None:
    """None where there is no node, or one that only carries a lease."""
    refuse_newer((stored or {}).get("format", 0))
    if not stored or "version" not in stored:
        return None
    stored = upgraded_properties(stored)
    plain = {name: stored[name] for name in _PLAIN if name in stored}
    plain |= {name: tuple(stored.get(name, ())) for name in _LISTS}
    plain |= {name: stored[name].to_native() for name in TIMES if name in stored}
    return AnalysisState(
        name=stored["name"],
        selection=selection_from(stored),
        head=Head(**{name: stored[f"model_{name}"] for name in Head._fields if f"model_{name}" in stored}),
        mark=Mark._make(stored.get(f"mark_{name}") for name in Mark._fields) if "mark_time" in stored else None,
        options=json.loads(stored["options"]),
        totals=Totals(**{name: stored[name] for name in Totals._fields if name in stored}),
        **plain,
    )


def read_stored(connection: Connection, name: str) -> dict[str, Any] | None:
    return connection.read(statement("stored/analysis"), name=name)["analysis"]


def read_states(connection: Connection) -> list[AnalysisState]:
    return [state for stored in connection.read(statement("stored/analyses"))[0] if (state := state_from(stored))]
