"""The published view: what the user's nodes and the summaries are to hold, as the parameters that write it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb_comm.core.kernels import offsets_of
from graphdb_comm.core.ordering import numbered
from graphdb_comm.core.tenants import as_property
from graphdb_comm.model.findings import Findings
from graphdb_comm.model.model import Model
from graphdb_comm.store.analysis.state import GRAPH_BUILDER_LABEL, AnalysisState
from graphdb_comm.store.graph.same_tenant import is_in_tenant, tenant_values
from graphdb_comm.store.graph.scope import Scope


class View:
    """`has_read_nodes` says that the job has just seen each node at its element id."""

    def __init__(self, scope: Scope, model: Model, state: AnalysisState, *, has_read_nodes: bool) -> None:
        self.scope, self.model, self.state, self._has_read_nodes = scope, model, state, has_read_nodes
        self.findings = Findings()  # of the writes so far
        serial, self._has_serials = f"n.{scope.placeholders['serial']}", model.totals.next_serial > 1
        self._writes_serials = self._has_serials and "primary" in state.published
        self._serial = {"set_serial": f", {serial} = nullIf(p.serials[i], 0)", "remove_serial": f", {serial}"}

    def statement(self, name: str, **more: str) -> str:
        """Only an analysis that has had a node with no key touches the property of the serials."""
        serial = self._serial if self._writes_serials else dict.fromkeys(self._serial, "")
        return self.scope.statement(name, n_is_in_tenant=is_in_tenant(self.scope), **serial, **more)

    def element_ids(self, nodes: np.ndarray) -> list[str]:
        return self.findings.element_ids_of(self.model, nodes).tolist()

    def in_lock_order(self, nodes: np.ndarray) -> np.ndarray:
        return nodes[self.findings.element_ids_of(self.model, nodes).storage_order()]

    def _tenants(self, nodes: np.ndarray) -> list[Any]:
        return list(self.model.tenants.now.name[self.model.nodes.now.tenant[nodes]])

    def _identities(self, nodes: np.ndarray) -> dict[str, Any]:
        model = self.model
        return {
            "ids": self.element_ids(nodes),
            "names": model.nodes.now.name[nodes].tolist(),
            "serials": model.nodes.now.serial[nodes].tolist() if self._has_serials else [],
            "tenants": [] if self._has_read_nodes else tenant_values(self.scope, self._tenants(nodes)),
            "checks_serials": not self._has_read_nodes,
            "were_placed": (model.memberships.counts(nodes, was=True) > 0).tolist()
            if model.committed_totals.nodes
            else [],
            "overwrite": self.state.overwrite,
        }

    def clearing(self, nodes: np.ndarray) -> dict[str, Any]:
        held = {"primary": self.model.ids(self.model.primary(nodes, was=True)).tolist(), "least_degree": 0}
        return self._identities(nodes) | held

    def placing(self, nodes: np.ndarray) -> dict[str, Any]:
        model, primary = self.model, self.model.primary(nodes)
        values = self._identities(nodes) | {"primary": model.ids(primary).tolist()}
        values["least_degree"] = 0 if self.state.selection.query else 1
        if self.state.publishes_lists:
            held = model.memberships.of(nodes)
            values["firsts"], values["communities"] = offsets_of(held.counts).tolist(), model.ids(held.targets).tolist()
            values["scores"] = held.values.tolist()
        if "levels" in self.state.published:  # each value of NAME_levels is sent once
            communities, line_of = numbered(primary)
            values["lines"], values["line_of"] = _without_gaps(model.ids(model.lines(communities))), line_of.tolist()
        return values

    def linking(self, nodes: np.ndarray, strays: Sequence[str] = ()) -> dict[str, Any]:
        """For the statements that make IN_COMMUNITY. Nodes that hold their lists need only be named."""
        values = {"ids": self.element_ids(nodes)} if "all" in self.state.published else self.placing(nodes)
        return values | {"ids": [*values["ids"], *strays]}

    def by_part(self, communities: np.ndarray) -> dict[str, np.ndarray]:
        is_upper = self.model.communities.now.level[communities] > 0
        return {"lower": communities[~is_upper], "upper": communities[is_upper]}

    def summaries(self, communities: np.ndarray, *, only_counts: bool = False) -> dict[str, list[Any]]:
        """By part, rows with the fields of a `Summary` and the tenant, or the first six."""
        model, now, found = self.model, self.model.communities.now, {}
        for part, rows in self.by_part(communities).items():
            is_upper, blank = part == "upper", [None] * len(rows)
            churn = (now.parent_churn if is_upper else now.churn)[rows].tolist()
            parent_churn = (
                blank if is_upper else np.where(now.parent[rows] >= 0, now.parent_churn[rows], np.array(None)).tolist()
            )
            columns = [*(it[rows].tolist() for it in (now.id, now.size, now.volume)), churn, parent_churn]
            columns.append(now.changed[rows].tolist())
            if not only_counts:
                parents = [None if id < 0 else id for id in model.ids(now.parent[rows]).tolist()]
                ancestors = (
                    blank if is_upper else [it or None for it in _without_gaps(model.ids(model.lines(rows)[:, 1:]))]
                )
                columns += [
                    now.level[rows].tolist()
                    if is_upper or self.state.community_label == GRAPH_BUILDER_LABEL
                    else blank,
                    parents,
                    ancestors,
                    now.name[rows].tolist(),
                    list(map(as_property, model.tenants.now.name[now.tenant[rows]].tolist())),
                ]
            found[part] = list(zip(*columns, strict=True))
        return found


def last_names(model: Model, nodes: np.ndarray) -> list[Any]:
    """A node that has gone has the name that it had."""
    now, was = (it.name[nodes].tolist() for it in (model.nodes.now, model.nodes.was))
    return [old if name is None else name for name, old in zip(now, was, strict=True)] if None in now else now


def _without_gaps(lines: np.ndarray) -> list[list[int]]:
    """A tenant may have fewer levels than others."""
    rows = lines.tolist()
    return rows if (lines >= 0).all() else [[id for id in row if id >= 0] for row in rows]
