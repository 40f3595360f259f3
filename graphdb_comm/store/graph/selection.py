"""Which nodes and relationships an analysis looks at."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from graphdb_comm.core.names import spellings
from graphdb_comm.core.vectors import DEFAULT_SHARE, DEFAULT_TOP_K, Closeness
from graphdb_comm.core.weighing import Weighing
from graphdb_comm.errors import InputError
from graphdb_comm.store.graph.filters import may_change_by_itself, may_read_others
from graphdb_comm.store.session.statements import quoted

OWN_LABELS = (
    "CommunityAnalysis",
    "CommunityEndedSummary",
    "CommunityEvent",
    "CommunityLock",
    "CommunityMigration",
    "CommunityPage",
    "CommunityReceipt",
    "CommunityRoster",
    "CommunitySummary",
    "CommunityUpperEvent",
    "CommunityUpperSummary",
    "CommunityWatcher",
)
BOOKKEEPING_LABELS = (*OWN_LABELS, "__Neo4jMigration")  # never part of a user's graph
OWN_TYPES = ("IN_COMMUNITY", "IN_UPPER_COMMUNITY", "PARENT_COMMUNITY")
SUFFIXES = {"primary": "", "all": "_all", "scores": "_scores", "levels": "_levels", "serial": "_serial"}
MANY_LABELS = 50  # with more, none gets a statement or an index of its own
DEFAULT_LABEL, DEFAULT_TYPE, DEFAULT_KEY, DEFAULT_WEIGHT = "Node", "LINK", "id", "weight"


def as_names(given: Any, kind: str) -> tuple[str, ...]:
    """One name, several or none, checked."""
    if given is None:
        return ()
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for name in names:
        quoted(name, kind)
        if (kind == "label" and name in OWN_LABELS) or (kind == "relationship type" and name in OWN_TYPES):
            raise InputError(f"The {kind} {name} is graphdb-comm's own. Choose one of your graph's.")
    return tuple(dict.fromkeys(names))


def one_or_list(names: tuple[str, ...]) -> str | list[str] | None:
    return names[0] if len(names) == 1 else list(names) or None


def properties_of(name: str, *, levels: bool = True) -> dict[str, str]:
    """The node properties of the analysis with this name, by their part."""
    return {part: name + suffix for part, suffix in SUFFIXES.items() if levels or part != "levels"}


class SharedKind(NamedTuple):
    """Shared nodes that have the same rules."""

    labels: tuple[str, ...]
    weight: float = 1.0  # it multiplies their links
    max_shared: int | None = None
    where: str | None = None


@dataclass(frozen=True)
class Selection:
    labels: tuple[str, ...] = ()  # none stands for all of the user's
    types: tuple[str, ...] = ()
    weight: str | None = DEFAULT_WEIGHT
    weights: tuple[tuple[str, str | float], ...] = ()  # by type, a property or a number in the place of `weight`
    key: str | None = DEFAULT_KEY
    keys: tuple[tuple[str, str], ...] = ()  # by label, in the place of `key`
    qualified_keys: bool = False  # two labels share a key, so names are LABEL:KEY
    caption: tuple[str, ...] = ()
    where: str | None = None
    link_where: str | None = None
    query: str | None = None
    via: tuple[str, ...] = ()
    via_rules: tuple[SharedKind, ...] = ()  # for each of those labels that has its own; a max_shared of 0 is no limit
    through: tuple[str, ...] = ()
    max_shared: int | None = None
    similarity: str = "count"
    top_k: int | None = None
    weighs_shared: bool = False  # a weight was given with `via`; the default one does not count there
    path: tuple[str, ...] = ()  # labels in order, in the place of `through`
    also: tuple[str, ...] = ()  # under `via`, the types that link members directly
    partition_by: tuple[str, ...] = ()
    embedding: str | None = None
    embedding_share: float = DEFAULT_SHARE
    min_similarity: float | None = None
    metric: str | None = None
    negative: str | None = None
    min_weight: float | None = None

    @property
    def weighing(self) -> Weighing:
        return Weighing(self.weight is not None, self.negative, self.min_weight)

    @property
    def closeness(self) -> Closeness:
        return Closeness(self.top_k or DEFAULT_TOP_K, self.min_similarity, self.metric)

    @property
    def shared_kinds(self) -> list[SharedKind]:
        """A node with the labels of several is of the first."""
        ruled = {kind.labels[0] for kind in self.via_rules}
        kinds = [*self.via_rules, SharedKind(tuple(label for label in self.via if label not in ruled))]
        kinds = [it._replace(max_shared=self.max_shared) if it.max_shared is None else it for it in kinds]
        return [kind for kind in kinds if kind.labels]

    @property
    def between(self) -> list[tuple[str, ...]]:
        """For each step from a member to a shared node, the labels that it may pass."""
        return [self.through] if self.through else [(label,) for label in self.path]

    @property
    def other_labels(self) -> tuple[str, ...]:
        """Of the nodes that it reads and that are no members."""
        return (*self.via, *self.through, *self.path)

    @property
    def is_projection(self) -> bool:
        return bool(self.query or self.via or self.embedding)

    @property
    def is_only_shared(self) -> bool:
        """Whether each link is what its ends share, and nothing else."""
        return bool(self.via) and not (self.also or self.embedding or self.min_weight)

    @property
    def needs_whole_read(self) -> bool:
        """A node's relationships do not tell its links."""
        return self.is_projection or bool(self.partition_by) or self.weighing.judges_sums

    @property
    def is_filtered(self) -> bool:
        return bool(self.where or self.link_where or self.partition_by) or self.weighing.judges_sums

    @property
    def conditions(self) -> list[str]:
        return [it for it in (self.where, self.link_where, *(kind.where for kind in self.via_rules)) if it]

    @property
    def depends_on_clock(self) -> bool:
        return any(may_change_by_itself(text) for text in (*self.conditions, self.query) if text)

    @property
    def hides_changes(self) -> bool:
        """Whether a link may change with no change to its ends or to their own relationships."""
        return bool(self.query or self.between) or self.depends_on_clock or any(map(may_read_others, self.conditions))

    @property
    def reads_node_properties(self) -> bool:
        return bool(self.where or self.partition_by or self.embedding or any(kind.where for kind in self.via_rules))

    @property
    def direct(self) -> Selection | None:
        """That of the relationships which join two members themselves, if it takes any."""
        if not self.via:
            return self
        return replace(self, types=self.also, via=(), via_rules=()) if self.also else None

    @property
    def graph(self) -> Selection:
        """Without what only names the nodes."""
        return replace(self, key=None, keys=(), qualified_keys=False, caption=())

    @property
    def key_properties(self) -> set[str]:
        return {self.key, *dict(self.keys).values()} if self.key else set()

    def key_of(self, label: str) -> str | None:
        return dict(self.keys).get(label, self.key)

    def weighed_as(self, type: str) -> Selection:
        """With that type's weight for all. A number is no property that could be written."""
        weight = dict(self.weights).get(type, self.weight)
        return replace(self, weight=weight if isinstance(weight, str) else None, weights=())

    def split_name(self, name: Any) -> tuple[str | None, Any]:
        """The label that a node's name gives, if any, and the key."""
        if self.qualified_keys and isinstance(name, str):
            for label, _ in self.keys:
                if name.startswith(f"{label}:"):
                    return label, spellings(name[len(label) + 1 :])[-1]
        return None, name

    def key_values(self, names: Iterable[Any]) -> list[Any]:
        """What the nodes of these names may have as their key."""
        return [key for name in names for key in spellings(self.split_name(name)[1])] if self.key else []

    def rules_by_label(self) -> dict[str, dict[str, Any]]:
        """As the keyword `via` takes them."""
        usual = SharedKind(())
        return {
            kind.labels[0]: {
                name: it for name in kind._fields[1:] if (it := getattr(kind, name)) != getattr(usual, name)
            }
            for kind in self.via_rules
        }

    def describe(self) -> str:
        nodes, links = f"({'|'.join(self.labels) or 'any label'})", f"-[{'|'.join(self.types) or 'any type'}]-"
        between = [f"({'|'.join(labels)})" for labels in (*self.between, self.via, *self.between[::-1]) if labels]
        weights = ", ".join(f"{type}={weight}" for type, weight in self.weights)
        details = {
            "where": self.where,
            "link_where": self.link_where,
            "weight": weights
            or (self.weight or "none" if self.weight != DEFAULT_WEIGHT or self.weighs_shared else None),
            "max_shared": self.max_shared,
            "similarity": None if self.similarity == "count" else self.similarity,
            "also": "|".join(self.also),
            **{label: " ".join(f"{k} {v}" for k, v in rules.items()) for label, rules in self.rules_by_label().items()},
            "top_k": self.top_k,
            "partition_by": " and ".join(self.partition_by),
            **{name: getattr(self, name) for name in ("embedding", "min_similarity", "metric")},
            **{name: getattr(self, name) for name in ("negative", "min_weight")},
            "embedding_share": None if self.embedding_share == DEFAULT_SHARE else self.embedding_share,
        }
        shape = f"{nodes} linked by a query" if self.query else links.join([nodes, *between, nodes])
        return ", ".join([shape, *(f"{name} {value}" for name, value in details.items() if value)])

    def properties(self) -> dict[str, Any]:
        """As the analysis's node holds it. The result queries read `key`, `weight` and the two lists of keys."""
        plain = {name: value for name, value in vars(self).items() if name != "keys"}
        return plain | {
            "via": one_or_list(self.via),
            "via_rules": json.dumps(self.rules_by_label()) if self.via_rules else None,
            "partition_by": one_or_list(self.partition_by),
            "weights": json.dumps(dict(self.weights)) if self.weights else None,
            "key_labels": [label for label, _ in self.keys],
            "key_properties": [property for _, property in self.keys],
        }


def selection_from(stored: dict[str, Any]) -> Selection:
    names = [field.name for field in fields(Selection)]
    given: dict[str, Any] = {name: stored.get(name) for name in ("weight", "key")}
    given |= {name: tuple(value) if type(value) is list else value for name, value in stored.items() if name in names}
    given["via"] = as_names(stored.get("via"), "label")
    rules = json.loads(stored.get("via_rules", "{}"))
    given["via_rules"] = tuple(SharedKind((label,), **own) for label, own in rules.items())
    given["partition_by"] = as_names(stored.get("partition_by"), "property")
    given["weights"] = tuple(json.loads(stored.get("weights", "{}")).items())
    given["keys"] = tuple(zip(stored.get("key_labels", ()), stored.get("key_properties", ()), strict=True))
    return Selection(**given)
