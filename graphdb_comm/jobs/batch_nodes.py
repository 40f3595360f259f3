"""Which nodes the names in a batch stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.changes.batch import find_named, with_new_nodes
from graphdb_comm.changes.nodes import repeated, take_found
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import LoadedModel
from graphdb_comm.runtime.progress import Stopwatch
from graphdb_comm.store.graph.keys import check_new_key
from graphdb_comm.store.protocol import Store


class BatchNodes:
    """It gives the model the nodes that it lacks. `row_of` has each name's row, or a negative number for none."""

    def __init__(
        self, store: Store, current: LoadedModel, changes: Sequence[Change], label: str | None, clock: Stopwatch
    ) -> None:
        self._store, self._state, self._model, self._clock = store, current.state, current.model, clock
        self._changes, self._names, self.label = changes, named_nodes(changes), label
        self._found: list[Nodes] = []  # in the database
        self._unchecked = find_named(self._model, self._names)  # taken to be where the model last saw them
        if unknown := [name for name in self._names if name not in self._unchecked]:
            nodes = self._find(unknown)
            for key in nodes.names[repeated(nodes)].tolist():
                raise InputError(f"Several nodes have the key {key!r}. Make it unique, or choose another --key.")
            self._found.append(nodes)
            self.start_again()
        else:
            self.row_of = self._unchecked

    def look_up_all(self) -> None:
        """Ask the database about those too that the model knows."""
        if self._unchecked:
            ids = self._model.element_ids(np.array([*self._unchecked.values()], np.int64)).tolist()
            nodes = self._find([*self._unchecked], ids)
            self._found.append(nodes.take(np.flatnonzero(~repeated(nodes))))  # of twins, the model knows one
            self._unchecked = {}
            self.start_again()

    def start_again(self) -> None:
        """Undo all that the job has done to the model, but for these nodes."""
        model = self._model
        model.rollback()
        for nodes in self._found:
            take_found(model, nodes)
        count = model.nodes.count
        self.row_of = with_new_nodes(model, self._changes, find_named(model, self._names))
        keys = model.nodes.now.name[count : model.nodes.count].tolist()
        for key in keys:
            self._check_new(key)
        if keys and not self._state.selection.qualified_keys:
            self.label = self._store.new_label(self._state, self.label)

    def _find(self, names: list[Any], element_ids: Sequence[str] = ()) -> Nodes:
        with self._clock.stage("read"):
            return self._store.find_nodes(self._state, names, element_ids)

    def _check_new(self, key: Any) -> None:
        chosen = self._state.selection
        if not chosen.key:
            raise InputError(
                f"The graph has no node {key!r}, and without a key nodes go by their element id and cannot be "
                "added. Run detect with a --key."
            )
        if chosen.qualified_keys and not chosen.split_name(key)[0]:
            raise InputError(f"Two labels share keys here, so give the label too, as in {chosen.keys[0][0]}:{key}.")
        check_new_key(key)
