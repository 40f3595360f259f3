"""Giving nodes back the communities that another program has wiped off them, as `SET n = row` does."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import offsets_of, positions_in
from graphdb_comm.core.roster import key_hashes
from graphdb_comm.core.snapshot import Placements, Snapshot
from graphdb_comm.live.fingerprints import fingerprints


def unplaced_nodes(snapshot: Snapshot) -> np.ndarray:
    """Those that have links and no community, apart from any with a property of the user's in its place."""
    stored, linked = snapshot.nodes.stored, np.zeros(len(snapshot.loaded), np.bool_)
    if stored.counts.all():
        return np.zeros(0, np.int64)
    is_link = snapshot.links.weights > 0
    linked[snapshot.links.sources[is_link]] = linked[snapshot.links.targets[is_link]] = True
    return np.flatnonzero(linked & (stored.counts == 0) & (~stored.damaged | (stored.salt > 0)))


def restore(snapshot: Snapshot, nodes: np.ndarray, entries: np.ndarray) -> None:
    """Place these nodes of a whole snapshot as their roster entries say, with the links that they have now.

    Only a community that misses members takes any back: a node of the same key may have been deleted long ago.
    """
    stored = snapshot.nodes.stored
    held, summaries = np.sort(stored.ids), snapshot.summaries
    present = np.searchsorted(held, summaries.ids, "right") - np.searchsorted(held, summaries.ids)
    incomplete = summaries.ids[summaries.size > present]
    entries = entries[np.isin(entries["community"], incomplete)]
    keys = key_hashes(snapshot.nodes.names[nodes])
    first, stop = (np.searchsorted(entries["key"], keys, side) for side in ("left", "right"))
    nodes, first, listed = nodes[stop > first], first[stop > first], (stop - first)[stop > first]
    if not len(nodes):
        return

    counts, salt, seen, damaged = (part.copy() for part in (stored.counts, stored.salt, stored.seen, stored.damaged))
    counts[nodes], salt[nodes], damaged[nodes] = listed, entries["salt"][first], True
    seen[nodes] = fingerprints(snapshot.links, snapshot.graph_of(snapshot.links).strength, salt)[nodes]
    starts, ids, scores = offsets_of(counts)[:-1], np.zeros(counts.sum(), np.int64), np.zeros(counts.sum())
    held = positions_in(starts, stored.counts)
    ids[held], scores[held] = stored.ids, stored.scores
    ids[positions_in(starts[nodes], listed)] = entries["community"][positions_in(first, listed)]
    snapshot.nodes = snapshot.nodes._replace(stored=Placements(counts, ids, scores, salt, seen, damaged))
