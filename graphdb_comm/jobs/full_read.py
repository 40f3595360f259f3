"""Reading a whole selection for a job, with the checks that go with it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from graphdb_comm.algorithms.noise import Shuffle, shuffling_shares
from graphdb_comm.changes.nodes import repeated
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.advice import key_advice
from graphdb_comm.jobs.constraint_keys import keyed_by_constraints
from graphdb_comm.jobs.named_analysis import NamedAnalysis
from graphdb_comm.jobs.odd_weights import note_missing_weights, refuse_bad_weights
from graphdb_comm.results.frames import event_frame
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import series
from graphdb_comm.sources.reading import read_all
from graphdb_comm.store.analysis.history import read_events
from graphdb_comm.store.analysis.state import owned_properties
from graphdb_comm.store.graph.attributes import read_attributes
from graphdb_comm.store.graph.captions import caption_properties, read_captions, read_labels
from graphdb_comm.store.graph.nodes import read_nodes
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import DEFAULT_KEY, Selection
from graphdb_comm.store.graph.traits import read_features


def read_for_run(analysis: NamedAnalysis, scope: Scope, *, keeps_key: bool = False) -> tuple[Scope, Snapshot]:
    """Where no key was asked for and `id` does not name the nodes, the scope comes back with a constraint's, or none.

    An analysis that has known its nodes by their key `keeps_key` though some have come to share one.
    """
    snapshot = read_all(analysis.source(scope.selection), analysis.reader(scope))
    refuse_bad_weights(snapshot.odd_weights, scope.selection)
    chosen, nodes = scope.selection, snapshot.nodes
    # A query with no label is about the nodes that it returns.
    counts = np.arange(len(nodes.names))
    if chosen.query and not chosen.labels:
        counts = np.union1d(snapshot.links.sources, snapshot.links.targets)
    names, keyless = nodes.names[counts], int(nodes.is_keyless[counts].sum())
    key = series(dict.fromkeys(key for _, key in chosen.keys), "or") or chosen.key

    def rekeyed(**parts: Any) -> Scope:
        other = replace(scope, selection=replace(chosen, **parts))
        return replace(other, captions=caption_properties(other))

    twins = repeated(nodes.take(counts) if len(names) < len(nodes.names) else nodes)
    if (twins.any() or keyless == len(names) > 0) and (keyed := _with_another_key(analysis, scope)):
        return read_for_run(analysis, rekeyed(**vars(keyed)))
    if key and twins.any():
        ((twin, _),) = Counter(names[twins].tolist()).most_common(1)
        if len(chosen.labels) > 1 and chosen.keys and not chosen.qualified_keys:
            log.info("Several labels have the key %r, so nodes go by their label and key, as LABEL:KEY.", twin)
            keys = tuple((label, chosen.key_of(label)) for label in chosen.labels)
            return read_for_run(analysis, rekeyed(keys=keys, qualified_keys=True))
        if "key" in analysis.given or chosen.keys:
            raise InputError(f"Several nodes have the {key} {twin!r}. Choose a --key that is unique, or none.")
        if not keeps_key:
            log.warning(
                "Several nodes have the %s %r, so nodes go by their element id. %s", key, twin, key_advice(scope)
            )
            return read_for_run(analysis, replace(rekeyed(key=None), fallback_key=chosen.key))
    if key and keyless == len(names) > 0 and "key" not in analysis.given and not chosen.keys:
        scope = rekeyed(key=None)
        shown = f" and are shown by {series(scope.captions, 'or')}" if scope.captions else ""
        log.info("No node has the property %r, so nodes go by their element id%s. %s", key, shown, key_advice(scope))
    elif key and keyless:
        log.warning("%s nodes have no usable property %r, and go by their element id.", f"{keyless:,}", key)

    note_missing_weights(snapshot, chosen)
    return scope, snapshot


def _with_another_key(analysis: NamedAnalysis, scope: Scope) -> Selection | None:
    """In the place of the default key, for a new analysis. A stored one goes on naming its nodes as it has."""
    chosen = scope.selection
    if "key" in analysis.given or chosen.key != DEFAULT_KEY or chosen.keys:
        return None
    if not analysis.starts_from_defaults and (stored := analysis.stored()) and stored.selection.graph == chosen.graph:
        return None
    if keyed := keyed_by_constraints(scope):
        keys = series(map(repr, dict.fromkeys(dict(keyed.keys).values() or [keyed.key])), "or")
        log.info("Nodes go by %s, which a constraint keeps unique. --key chooses another.", keys)
    return keyed


def source_of(scope: Scope, snapshot: Snapshot, *, stored: bool) -> SourceGraph:
    own, incidence, chosen = snapshot.nodes, snapshot.incidence, scope.selection
    element_ids = own.element_ids

    telling = cache(lambda: read_features(scope, own, incidence, None, owned_properties(scope.connection)))

    def node_property(name: str) -> Sequence[Any] | None:
        nodes = read_nodes(replace(scope, known=name))
        value_of = dict(zip(nodes.element_ids.tolist(), nodes.known.tolist(), strict=True))
        values = list(map(value_of.get, element_ids.tolist()))
        return values if any(value is not None for value in values) else None

    def shuffling(nodes: np.ndarray) -> Shuffle:
        assert incidence
        rank = np.full(len(own.names), -1, np.int32)
        rank[nodes] = np.arange(len(nodes))
        shares = incidence.renumbered(rank)
        return shuffling_shares(shares, len(nodes), chosen.similarity, chosen.top_k, bool(chosen.weight))

    captions = cache(lambda: read_captions(scope, element_ids))
    if scope.captions:
        captions()  # the result's tables must work after the connection is closed
    return SourceGraph(
        f"{scope.name}: {scope.selection.describe()}",
        own.names,
        snapshot.graph(),
        node_property,
        lambda by: telling() if by is None else read_features(scope, own, incidence, by, ()),
        captions,
        lambda level: event_frame(read_events(scope, 0, level)) if stored else None,
        snapshot.odd_weights.missing,
        attributes=lambda: read_attributes(scope, element_ids, owned_properties(scope.connection)),
        labels=lambda: read_labels(scope, element_ids),
        shows_captions=bool(scope.captions),
        titles_by_caption=bool(scope.captions),
        negative=snapshot.negative(),
        tenants=own.tenants if chosen.partition_by else None,
        across_tenants=snapshot.across_tenants,
        shuffling=shuffling if incidence and chosen.is_only_shared else None,
    )
