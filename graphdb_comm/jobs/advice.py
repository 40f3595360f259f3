"""What a full run tells the user about the graph that it was given, and what to try in its place."""

from __future__ import annotations

import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphdb_comm.algorithms.triangles import has_few_triangles
from graphdb_comm.core.graph import Graph
from graphdb_comm.core.snapshot import Snapshot
from graphdb_comm.core.weighing import note_direction
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted, series
from graphdb_comm.store.analysis.indexes import index_statement, unique_properties
from graphdb_comm.store.graph.catalog import Catalog
from graphdb_comm.store.graph.schema_paths import Path, read_paths_between_labels
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.graph.selection import MANY_LABELS, OWN_TYPES, Selection
from graphdb_comm.store.graph.shared_nodes import crowded_nodes
from graphdb_comm.store.session.statements import as_written, statement

_PATHS_SHOWN = 12
_COMMANDS_SHOWN = 5


def why_no_links(scope: Scope, snapshot: Snapshot) -> str:
    chosen, incidence = scope.selection, snapshot.incidence
    if not len(snapshot.nodes.names):
        reason = "no node meets --where" if chosen.where else "it has no nodes"
    elif chosen.embedding:
        return f"{chosen.describe()} has no links, and {_why_no_nearest(chosen, snapshot)}"
    elif snapshot.across_tenants or chosen.weighing.judges_sums:
        which = "stay inside a tenant" if snapshot.across_tenants else "weigh enough"
        return f"{chosen.describe()} has no links that {which}."
    elif len(snapshot.links.weights):
        reason = f"all its {counted(len(snapshot.links.weights), 'relationship')} weigh 0; --unweighted ignores that"
    elif chosen.query:
        reason = "the query returns none"
    elif incidence is not None and len(incidence.shared_ids):
        limit = f" that has at most {chosen.max_shared} members" if chosen.max_shared else ""
        reason = f"no two of its nodes share a {series(chosen.via, 'or')}{limit}"
    elif chosen.via:
        reason = f"none of its nodes reaches a {series(chosen.via, 'or')} that way"
    else:
        reason = "no relationship that it selects joins two of its nodes"
    paths = read_paths_between_labels(scope, chosen.labels)
    return f"{chosen.describe()} has no links: {reason}.\n{_paths_and_commands(paths, chosen.labels, scope.name)}"


def _why_no_nearest(chosen: Selection, snapshot: Snapshot) -> str:
    assert chosen.embedding and snapshot.widths is not None
    if np.count_nonzero(snapshot.widths > 0) > 1:
        lower = " Give a lower --min-similarity." if chosen.min_similarity else ""
        return f"no two of its vectors in {chosen.embedding!r} are usable and alike.{lower}"
    if (snapshot.widths < 0).any():
        labels = ":" + "|".join(map(as_written, chosen.labels)) if chosen.labels else ""
        conversion = statement("schema/users_vectors", {"labels": labels, "vector": as_written(chosen.embedding)})
        return (
            f"its values of {chosen.embedding!r} are text or the like, not lists of numbers. "
            f"To convert text such as '[1, 2]', run: {conversion}"
        )
    return f"no two of its nodes have a vector in {chosen.embedding!r}."


def advise(scope: Scope, catalog: Catalog, snapshot: Snapshot, graph: Graph, *, is_new: bool, is_written: bool) -> None:
    chosen = scope.selection
    if len(snapshot.links.weights) > graph.edge_count and is_new and not chosen.is_projection:
        note_direction(*snapshot.links[:2])
    if snapshot.across_tenants:
        log.info("Left out: %s between tenants.", counted(snapshot.across_tenants, "relationship"))
    if chosen.partition_by and (lacking := np.count_nonzero(np.equal(snapshot.nodes.tenants, np.array(None)))):
        properties = series(map(repr, chosen.partition_by), "or")
        log.warning("%s without the property %s count as one more tenant.", counted(int(lacking), "node"), properties)
    if is_new and is_written and "indexes" in scope.published and len(scope.indexed_labels) > MANY_LABELS:
        log.warning(
            "The graph has over %d labels, so %r gets no indexes. For a label that you query by it, run: %s",
            *(MANY_LABELS, scope.name, index_statement(scope.indexed_labels[0], scope.name)),
        )
    if chosen.via and is_new:
        direct = set(catalog.direct_types())
        if left_out := sorted(direct - {*chosen.also, *OWN_TYPES}):
            (log.warning if chosen.types else log.info)(
                "Links of the type %s between members are left out. To add them, run detect with %s (also= in Python).",
                *(series(left_out), shlex.join(word for type in left_out for word in ("--also", type))),
            )
    if (
        snapshot.incidence is not None
        and not all(kind.max_shared for kind in chosen.shared_kinds)
        and (crowded := crowded_nodes(scope, snapshot.incidence))
    ):
        log.warning(
            "%s. If that is a placeholder, it ties together nodes that have nothing in common. "
            "--max-shared %d (max_shared= in Python) leaves out all that are shared by more.",
            "; ".join(f"{node} is shared by {count:,} nodes" for node, count in crowded),
            _cap_below(crowded[-1][1]),
        )
    if chosen.is_projection or len(scope.indexed_labels) < 2:
        return
    is_unselected, lacks_triangles = is_new and not chosen.labels and not chosen.types, has_few_triangles(graph)
    if is_unselected or lacks_triangles:
        paths = [path for path in read_paths_between_labels(scope, chosen.labels) if _is_selected(path, chosen)]
        text = _paths_and_commands(paths, (), scope.name)
        if lacks_triangles and any(path.start != path.end for path in paths):
            log.warning(
                "This graph links different kinds of node, and has hardly any of the triangles "
                "that the algorithms rely on.\n%s",
                text,
            )
        elif is_unselected and len({label for path in paths for label in (path.start, path.end)}) > 1:
            log.info("No --label was given, so all labels count as one graph.\n%s", text)


def key_advice(scope: Scope) -> str:
    def is_in_use(label: str) -> bool:  # the server also lists one that has only an index
        return replace(scope, selection=Selection((label,))).count_nodes() > 0

    unique = unique_properties(scope.connection)
    unique = {it: unique[it] for it in scope.indexed_labels if it in unique and is_in_use(it)}
    if not unique or any(is_in_use(it) for it in scope.indexed_labels if it not in unique):
        return "To name them, give detect a --key that is unique."
    keys = (
        sorted(set(unique.values()))
        if len(set(unique.values())) == 1
        else [f"{it}={unique[it]}" for it in sorted(unique)]
    )
    flags = shlex.join(word for it in keys for word in ("--key", it))
    return f"To name them by what a constraint keeps unique, run detect with {flags}."


def _cap_below(count: int) -> int:
    return int(min(max(10 ** np.floor(np.log10(count / 2)), 10), 100))


def _is_selected(path: Path, chosen: Selection) -> bool:
    return {path.start, path.end} <= set(chosen.labels or path[:3]) and path.type in (chosen.types or (path.type,))


def _paths_and_commands(paths: Sequence[Path], labels: Sequence[str], name: str) -> str:
    """Those at these labels, if any are given."""
    own = [path for path in paths if not labels or {path.start, path.end} & set(labels)]
    if not own:
        return (
            f"No relationship starts or ends at {series(labels, 'or')}."
            if labels
            else "The database has no relationships."
        )
    lines = [f"The paths at {series(labels)} are:" if labels else "Its paths are:"]
    lines += [f"  ({it.start})-[{it.type}]->({it.end})  {it.relationships:,}" for it in own[:_PATHS_SHOWN]]
    if len(own) > _PATHS_SHOWN:
        lines.append(f"  and {len(own) - _PATHS_SHOWN:,} more")
    named = [] if name == "community" else ["--name", name]
    flags = [flags for flags in _suggestions(paths) if not labels or flags[1] in labels][:_COMMANDS_SHOWN]
    if flags:
        lines += ["Try:", *(f"  {shlex.join(['graphdb-comm', 'detect', *named, *each])}" for each in flags)]
    return "\n".join(lines)


def _suggestions(paths: Sequence[Path]) -> list[list[str]]:
    """The flags of each, starting with its label. Those that take in most relationships come first."""
    found: dict[tuple[str, ...], int] = defaultdict(int)
    shared: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for path in paths:
        if path.start == path.end:
            found["--label", path.start, "--relationship", path.type] += path.relationships
        elif path.relationships > path.ends:
            shared[path.start][path.end] += path.relationships
        for owner, between in _owners(path):
            for onward in paths:
                if onward.start == between != onward.end != owner and onward.relationships > max(
                    onward.starts, onward.ends
                ):
                    flags = "--label", owner, "--through", between, "--via", onward.end, "--similarity", "jaccard"
                    found[*flags, "--top-k", "10"] = path.relationships + onward.relationships
    for label, ends in shared.items():
        found["--label", label, *(word for end in ends for word in ("--via", end))] = sum(ends.values())
    return [list(flags) for flags in sorted(found, key=lambda flags: -found[flags])]


def _owners(path: Path) -> list[tuple[str, str]]:
    """The label of which each node has several of the other's to itself, and that other."""
    if path.start != path.end and path.starts < path.ends == path.relationships:
        return [(path.start, path.end)]
    return [(path.end, path.start)] if path.start != path.end and path.ends < path.starts == path.relationships else []
