"""Which nodes the names in a batch stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.changes.batch import find_named, with_new_nodes
from graphdb_comm.changes.batch_tenants import likeliest_tenant, plain_tenants, tenants_by_name, with_neighbours_tenants
from graphdb_comm.changes.nodes import repeated, rows_by_key, take_found
from graphdb_comm.core.changes import Change, named_nodes
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.named_analysis import LoadedModel
from graphdb_comm.jobs.node_names import require_one_tenant
from graphdb_comm.runtime.progress import Stopwatch
from graphdb_comm.store.graph.keys import check_new_key
from graphdb_comm.store.protocol import Store


class Destination(NamedTuple):
    """What the caller has said about a batch's nodes and relationships."""

    label: str | None = None  # of new nodes
    type: str | None = None  # of new relationships
    tenants: Sequence[Any] = ()  # the spellings of the one that all are in


class BatchNodes:
    """It gives the model the nodes that it lacks. `row_of` has each name's row, or a negative number for none."""

    def __init__(
        self, store: Store, current: LoadedModel, changes: Sequence[Change], new: Destination, clock: Stopwatch
    ) -> None:
        self._store, self._state, self._model, self._clock = store, current.state, current.model, clock
        self._changes, self._names, self.label = changes, named_nodes(changes), new.label
        self._found: list[Nodes] = []  # in the database
        self._tenants: Sequence[Any] = ()  # in which to look
        self._tenant_of: dict[Any, Any] | None = None
        self.has_given_tenant = bool(new.tenants)
        self.row_of: dict[Any, int] = {}
        if new.tenants:
            unknown = self._in_given_tenant(new.tenants)
        elif self._state.selection.partition_by:
            unknown = self._in_own_tenants()
        else:
            unknown = self._look_up_unknown()
        self._unchecked = [name for name in self._names if name not in unknown]
        if unknown or not self.row_of:
            self.start_again()

    def _look_up_unknown(self) -> set[Any]:
        """Those that the model lacks. Like the next two methods, it returns the names that it has looked up."""
        self.row_of = find_named(self._model, self._names, self._tenant_of)
        if unknown := [name for name in self._names if name not in self.row_of]:
            self._take(self._find(unknown))
        return set(unknown)

    def _in_given_tenant(self, meant: Sequence[Any]) -> set[Any]:
        tenant = likeliest_tenant(self._model, meant)
        if self._model.tenant_rows(np.fromiter([tenant], object), adding=False)[0] < 0:
            self._tenants = meant  # its nodes in the database, if it has any, tell how it is spelt
            tenant = next((it for it in self._find(self._names).tenants.tolist() if it in meant), tenant)
        self._tenants, self._tenant_of = [tenant], dict.fromkeys(self._names, tenant)
        return self._look_up_unknown()

    def _in_own_tenants(self) -> set[Any]:
        self._tenant_of = plain_tenants(self._model, self._changes)
        if self._tenant_of is not None:
            return set()
        nodes = self._find(self._names)
        having = tenants_by_name(self._names, nodes.names, nodes.tenants)
        for name, tenants in having.items():
            require_one_tenant(name, tenants)
        known = {name: tenants.pop() for name, tenants in having.items() if tenants}
        self._tenant_of = with_neighbours_tenants(self._changes, known)
        self._take(nodes)
        return set(self._names)

    def _take(self, nodes: Nodes) -> None:
        for key in nodes.names[repeated(nodes)].tolist():
            raise InputError(f"Several nodes have the key {key!r}. Make it unique, or choose another --key.")
        self._found.append(nodes)

    def look_up_all(self) -> None:
        """Ask the database about those too that the model knows."""
        if self._unchecked:
            rows = np.array([self.row_of[name] for name in self._unchecked], np.int64)
            nodes = self._find(self._unchecked, self._model.element_ids(rows).tolist())
            is_meant = np.isin(rows_by_key(self._model, nodes), rows) & ~repeated(
                nodes
            )  # of twins, the model knows one
            self._found.append(nodes.take(np.flatnonzero(is_meant)))
            self._unchecked = []
            self.start_again()

    def start_again(self) -> None:
        """Undo all that the job has done to the model, but for these nodes."""
        model = self._model
        model.rollback()
        for nodes in self._found:
            take_found(model, nodes)
        count, known = model.nodes.count, find_named(model, self._names, self._tenant_of)
        self.row_of = with_new_nodes(model, self._changes, known, self._tenant_of)
        keys = model.nodes.now.name[count : model.nodes.count].tolist()
        for key in keys:
            self._check_new(key)
        if keys and not self._state.selection.qualified_keys:
            self.label = self._store.new_label(self._state, self.label)

    def _find(self, names: list[Any], element_ids: Sequence[str] = ()) -> Nodes:
        with self._clock.stage("read"):
            return self._store.find_nodes(self._state, names, element_ids, self._tenants)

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
