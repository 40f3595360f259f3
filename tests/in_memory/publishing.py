"""Writing what a plan changes to the user's nodes and the summaries, and no more than that."""

import numpy as np

from graphdb_comm.store.analysis.publishing import last_names
from graphdb_comm.store.graph.selection import properties_of
from tests.in_memory.selecting import Selected

_LABELS = {"lower": "CommunitySummary", "upper": "CommunityUpperSummary"}
_SUMMARY = (
    "id",
    "size",
    "volume",
    "churn",
    "parent_churn",
    "changed",
    "level",
    "parent",
    "ancestors",
    "name",
    "tenant",
)


class Published:
    def __init__(self, server, view):
        self._server, self._graph, self._view = server, server.graph, view
        self._state, self._model, self.findings = view.state, view.model, view.findings
        self._selected, self._names = Selected(server.graph, view.scope), properties_of(view.state.name)

    def write(self, delta, repairs):
        """Returns how many nodes it has written."""
        nodes = np.union1d(delta.relisted if "all" in self._state.published else delta.reassigned, repairs.nodes)
        is_placed, written = self._model.memberships.counts(nodes) > 0, 0
        for row in [*nodes[is_placed].tolist(), *nodes[~is_placed].tolist()]:
            if id := self._element_id(row):
                self._graph.set(id, **self._values(row))
                written += 1
        for id in repairs.strays:
            self._graph.set(id, **dict.fromkeys(self._names.values()))
        self._write_summaries(delta, repairs)
        return written + len(repairs.strays)

    def _element_id(self, row):
        """Where the node is, if it can be written. It goes by what the statements go by."""
        model, selected, rows = self._model, self._selected, np.array([row])
        own, tenant = self._view.clearing(rows), model.tenants.now.name[model.nodes.now.tenant[row]]
        (id,), (name,), (was,) = own["ids"], own["names"], own["primary"]
        properties = self._graph.nodes[id].properties if id in self._graph.nodes else {}
        is_placed = model.memberships.counts(rows)[0] > 0
        if selected.has_label(id) and (not own["tenants"] or selected.tenant(id) == tenant):
            serial = properties.get(self._names["serial"])
            if name not in (id, None):
                is_same = selected.name(id) == name
            else:
                is_same = [serial] == own["serials"] or (name and not (serial and own["checks_serials"]))
            if is_same:
                return id
        if not is_placed and properties.get(self._state.name) == was:
            return id
        if is_placed or was < 0:
            if (found := selected.find(last_names(model, rows)[0], tenant)) not in (None, id):
                self.findings.element_ids[row] = found
                return found
            self.findings.lost.add(row)
        return None

    def _values(self, row):
        """None for each property that the node is not to have."""
        values, rows = dict.fromkeys(self._names), np.array([row])
        if self._model.memberships.counts(rows)[0]:
            own = self._view.placing(rows)
            values = {"primary": own["primary"][0], "all": own.get("communities"), "scores": own.get("scores")}
            values |= {"levels": own.get("lines", [None])[0], "serial": [*own["serials"], 0][0] or None}
        return {self._names[part]: value for part, value in values.items()}

    def _summaries(self):
        """Their element ids by community."""
        summaries = (it for label in _LABELS.values() for it in self._graph.labelled(label).items())
        return {own["id"]: id for id, own in summaries if own["analysis"] == self._state.name}

    def _write_summaries(self, delta, repairs):
        stored, table, rows = self._summaries(), self._model.communities, delta.communities
        if "summaries" not in self._state.published:
            for id in stored.values():
                self._graph.detach_delete(id)
            return
        ended = table.was.id[rows[table.now.size[rows] == 0]].tolist()
        for id in stored.keys() & {*ended, *repairs.surplus.get("lower", ())}:
            self._graph.detach_delete(stored.pop(id))
        whole = np.union1d(delta.rechained, repairs.communities)
        counted = np.setdiff1d(rows[table.now.size[rows] > 0], whole)
        for own, only_counts in ((whole, False), (counted, True)):
            for part, summaries in self._view.summaries(own, only_counts=only_counts).items():
                for summary in summaries:
                    if summary[0] not in stored and not only_counts:
                        stored[summary[0]] = self._server.create(_LABELS[part], {"analysis": self._state.name})
                    self._graph.set(stored[summary[0]], **dict(zip(_SUMMARY, summary, strict=False)))

    def check(self, written, repairs):
        """Add what differs from the model to the repairs."""
        model, stored = self._model, self._summaries()
        placed = np.setdiff1d(np.flatnonzero(model.memberships.counts(slice(model.nodes.count))), written)
        places = zip(placed.tolist(), self._view.element_ids(placed), strict=True)
        repairs.nodes = np.array([row for row, id in places if not self._has(id, self._values(row))], np.int64)
        repairs.strays = [
            id
            for id, node in self._graph.users_part().nodes.items()
            if self._state.name in node.properties and not self._selected.is_member(id)
        ]
        if "summaries" in self._state.published:
            rows, unlike = self._view.by_part(model.alive()), []
            for part, summaries in self._view.summaries(model.alive()).items():
                for row, summary in zip(rows[part].tolist(), summaries, strict=True):
                    if not self._has(stored.pop(summary[0], None), dict(zip(_SUMMARY, summary, strict=True))):
                        unlike.append(row)
            repairs.communities, repairs.surplus = np.array(unlike, np.int64), {"lower": list(stored)}
        return repairs

    def _has(self, id, values):
        node = self._graph.nodes.get(id)
        return node and all(node.properties.get(name) == value for name, value in values.items())

    def summary_count(self):
        return len(self._summaries())
