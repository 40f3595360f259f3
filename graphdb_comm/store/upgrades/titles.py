"""Format 3 stored titles with no mark of who had written them.

One counts as `describe`'s only if the model shows it: it has the form "A, B", and names the two best-connected members
in their order, or else members of whom one has left. Any other is the user's, since losing their text would be worse
than keeping one of ours.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from graphdb_comm.model.model import Model
from graphdb_comm.store.analysis import pages, removing
from graphdb_comm.store.analysis.state import AnalysisState
from graphdb_comm.store.analysis.titles import AutoTitle, read_titles
from graphdb_comm.store.analysis.versions import read_versions
from graphdb_comm.store.graph.captions import read_captions
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.lease import Lease

_LONGEST_PART = 40
_TIE = 1e-9


def adopt_titles(scope: Scope, lease: Lease, state: AnalysisState) -> bool:
    """Mark those that `describe` has written. Returns whether there are any."""
    if not scope.connection.read(scope.statement("upgrades/has_titles"), name=scope.name)[0]:
        return False
    try:
        model = pages.load_model(scope, state.head, with_graph=False)
    except pages.Damaged:
        return False
    titles, nodes = read_titles(scope, model.ids(model.alive()).tolist()), np.arange(model.nodes.count)
    names = model.nodes.now.name[nodes].tolist()
    captions = read_captions(scope, model.element_ids(nodes)) if scope.captions else names
    shown, former = (
        [_part(caption or name) for caption, name in zip(captions, names, strict=True)],
        _former(scope, state),
    )
    adopted = []
    for (id, title), row in zip(titles.items(), model.rows_of(np.array(list(titles), np.int64)), strict=True):
        named, members = _names_in(title, id), model.members(np.array([row]))
        by_text = {shown[node]: node for node in members.tolist()}
        if not named or not all(text in by_text or text in former[id] for text in named):
            continue
        present = np.array([by_text[text] for text in named if text in by_text], np.int64)
        if len(present) < len(named):
            adopted.append(AutoTitle(id, title, [], -1, "null"))
        elif _are_best_connected(model, row, present, members):
            adopted.append(
                AutoTitle(id, title, sorted(model.nodes.now.entry[present].tolist()), len(members) // 5, "null")
            )
    for rows in removing.in_batches(list(map(tuple, adopted))):
        lease.write(scope.for_both_parts("upgrades/adopt_titles"), {"titles": {"rows": rows}})
    return bool(adopted)


def _part(value: Any) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _LONGEST_PART else text[: _LONGEST_PART - 1] + "…"


def _names_in(title: str, id: int) -> list[str]:
    """The two, or none if it has another form."""
    text = title.removesuffix(f" ({id})")
    names = text.removeprefix("nodes ").split(", ")
    return names if len(set(names)) == len(names) == 2 and names[0].isdecimal() == text.startswith("nodes ") else []


def _former(scope: Scope, state: AnalysisState) -> dict[int, set[str]]:
    """By id, the keys of those that the history has as its members."""
    former = defaultdict(set)
    for placements, _ in read_versions(scope, state, 0).values():
        names, lines = np.repeat(placements.names, placements.counts), placements.lines[placements.places]
        for name, line in zip(map(_part, names.tolist()), lines.tolist(), strict=True):
            for id in line:
                former[id].add(name)
    return former


def _are_best_connected(model: Model, community: int, named: np.ndarray, members: np.ndarray) -> bool:
    """In this order, by their link weight in it. Those whose primary community it is come first."""
    held = model.memberships.of(members)
    is_inside = (model.lines(held.targets) == community).any(axis=1)
    weights = np.bincount(held.owners, held.values * is_inside) * model.nodes.now.strength[members]
    ranks = weights / weights.max(initial=_TIE) + 2 * (model.lines(model.primary(members)) == community).any(axis=1)
    return bool(np.allclose(ranks[np.searchsorted(members, named)], np.sort(ranks)[::-1][:2], 0, _TIE))
