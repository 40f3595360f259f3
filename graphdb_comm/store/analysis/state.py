"""What the CommunityAnalysis node holds: the settings, the head of the model, and counters."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

import numpy as np

from graphdb_comm.core.stamps import Watermark
from graphdb_comm.model.model import Totals
from graphdb_comm.store.analysis.packing import as_json, from_json
from graphdb_comm.store.analysis.pages import Head
from graphdb_comm.store.graph.indexes import Index
from graphdb_comm.store.graph.placeholders import OnNodes, on_nodes_of
from graphdb_comm.store.graph.selection import MANY_LABELS, Selection, properties_of, selection_from
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.migrations import current_format, refuse_newer
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.upgrades.state import upgraded_parts

KEEP_VERSIONS = 1_000
LABEL_PART = "label "
GRAPH_BUILDER_LABEL = "__Community__"  # of Neo4j's llm-graph-builder, which reads `level` and PARENT_COMMUNITY
TIMES = ("detected_at", "synced_at", "scanned_at", "updated_at", "titled_at")
_STATUS = ("format", "version", "unfinished")
# Cypher cannot read JSON, so these settings are also properties. All but the last serve the queries in cypher/results.
_FOR_QUERIES = ("types", "weight", "key", "key_labels", "key_properties", "qualified_keys", "community_label")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What `detect` has been told, or has chosen."""

    selection: Selection = field(default_factory=Selection)
    indexed_labels: tuple[str, ...] = ()
    captions: tuple[str, ...] = ()  # the properties to show nodes by, where their keys say nothing
    fallback_key: str | None = None  # the key that it does without, for as long as several nodes have the same
    changed_at: str | None = None  # the user's timestamp
    algorithm: str = "msc"
    options: dict[str, Any] = field(default_factory=dict)
    levels: bool = False
    lean: bool = False
    link: bool = False
    node_values: bool = True  # the keyword `properties`
    community_label: str | None = None  # one more on the summaries
    overwrite: bool = False
    keep_versions: int = KEEP_VERSIONS
    declared: str | None = None  # a digest of the settings in a file of analyses, if the last run was given those


@dataclass(frozen=True, kw_only=True)
class Counters:
    """What jobs have done and found."""

    totals: Totals = field(default_factory=Totals)  # a copy of the model's
    batches: int = 0  # of changes, each with a receipt
    bad_weights: int = 0  # at the last check of the whole graph
    across_tenants: int = 0  # the relationships that this left out for joining two
    mark: Watermark | None = None  # how far the stamps of `changed_at` have been read
    retiring: tuple[str, ...] = ()  # what it no longer publishes, and has yet to remove
    titles_name_neighbours: bool = False  # whose deletion no update notices


@dataclass(frozen=True)
class AnalysisState(Settings, Counters):
    """With the head of the model, and the status that Cypher may read."""

    name: str
    head: Head = field(default_factory=Head)
    format: int = field(default_factory=current_format)
    version: int = 0  # rises with each job that changes something
    unfinished: bool = False  # a write in batches has begun and not ended
    detected_at: datetime | None = None
    synced_at: datetime | None = None  # when it last looked for other programs' changes
    scanned_at: datetime | None = None  # and did so in the whole graph
    titled_at: datetime | None = None  # when `describe` last stored titles, or they were renewed
    updated_at: datetime | None = None

    def properties(self) -> dict[str, Any]:
        """As the analysis's node holds it. The three parts are JSON."""
        selection = {name: value for name, value in self.selection.properties().items() if value is not None}
        settings = self._values(Settings) | {"selection": selection}
        counters = self._values(Counters) | {
            "totals": self.totals._asdict(),
            "mark": self.mark and self.mark._replace(stamp=as_json(self.mark.stamp))._asdict(),
        }
        parts = {"settings": settings, "head": self.head._asdict(), "counters": counters}
        return {
            **{name: json.dumps(part, default=_plain) for name, part in parts.items()},
            **{name: (settings | selection).get(name) for name in _FOR_QUERIES},
            **{name: getattr(self, name) for name in (*_STATUS, *TIMES)},
        }

    def _values(self, part: type) -> dict[str, Any]:
        return {it.name: getattr(self, it.name) for it in fields(part)}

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
    def published(self) -> frozenset[str]:
        """What it writes besides the model. All that `lean` and `properties` do follows from this."""
        parts = set() if self.lean else {"summaries", "events"}
        if self.node_values:
            parts |= {"primary"} if self.lean else {"primary", "all", "scores", "indexes"}
        if self.levels and "all" in parts:
            parts.add("levels")
        if self.titled_at and "summaries" in parts:
            parts.add("titles")
        parts |= {LABEL_PART + self.community_label} if self.community_label else set()
        return frozenset(parts | {"links"} if self.link else parts)

    @property
    def on_nodes(self) -> OnNodes:
        return on_nodes_of(self.published)

    @property
    def publishes_lists(self) -> bool:
        """Of all of a node's communities with their scores, as properties or as relationships."""
        return not self.published.isdisjoint(("all", "links"))

    @property
    def parent_types(self) -> list[str]:
        """Of the relationships from each summary to its parent."""
        wanted = {"IN_UPPER_COMMUNITY": self.link, "PARENT_COMMUNITY": self.community_label == GRAPH_BUILDER_LABEL}
        return [type for type, is_wanted in wanted.items() if is_wanted]

    @property
    def node_properties(self) -> set[str]:
        parts = set(self.published)
        if "primary" in parts and self.totals.next_serial > 1:
            parts.add("serial")
        return {name for part, name in properties_of(self.name).items() if part in parts}


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)


def state_from(stored: dict[str, Any] | None) -> AnalysisState | None:
    """None where there is no node, or one that only carries a lease."""
    refuse_newer((stored or {}).get("format", 0))
    if not stored or "version" not in stored:
        return None
    if stored["format"] < current_format():
        settings, head, counters = upgraded_parts(stored)
    else:
        settings, head, counters = (json.loads(stored[name]) for name in ("settings", "head", "counters"))
    values: dict[str, Any] = settings | counters
    values |= {name: tuple(it) for name, it in values.items() if type(it) is list}
    values |= {"selection": selection_from(values["selection"]), "totals": Totals(**values["totals"])}
    if mark := values["mark"]:
        values["mark"] = Watermark(**mark | {"stamp": from_json(mark["stamp"])})
    values |= {name: stored[name] for name in _STATUS if name in stored}
    values |= {name: stored[name].to_native() for name in TIMES if name in stored}
    return AnalysisState(stored["name"], Head(**head), **values)


def read_stored(connection: Connection, name: str) -> dict[str, Any] | None:
    record = connection.read(statement("stored/analysis"), name=name)
    refuse_newer(record["newest_format"] or 0)
    return record["analysis"]


class StateReader:
    """It remembers each state, and fetches one only if that has changed."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._last = connection, dict[str, tuple[str | None, AnalysisState | None]]()

    def read(self, name: str) -> AnalysisState | None:
        known, state = self._last.get(name, (None, None))
        text = statement("stored/changed_analysis")
        if changed := self._connection.read(text, name=name, known=known, others=(*_STATUS, *TIMES))["changed"]:
            self._last[name] = changed[0], (state := state_from(changed[1]))
        return state


def read_states(connection: Connection) -> list[AnalysisState]:
    return [state for stored in connection.read(statement("stored/analyses"))[0] if (state := state_from(stored))]


def owned_properties(connection: Connection) -> list[str]:
    """Those that any analysis writes on the user's nodes."""
    return [name for state in read_states(connection) for name in state.node_properties]
