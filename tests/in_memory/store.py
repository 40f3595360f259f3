"""The store in memory. `Store` says what each method does. A model goes through the same pages as in Neo4j."""

from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from graphdb_comm.changes.batch import named_pairs, sums_of
from graphdb_comm.changes.pair_links import PairLinks, PairSum, Relationship, are_alike, pair_of, play
from graphdb_comm.core.changes import needed_nodes
from graphdb_comm.core.edge_list import rank_order
from graphdb_comm.core.names import spellings
from graphdb_comm.core.tenants import values_of
from graphdb_comm.model.findings import Findings
from graphdb_comm.model.model import Model
from graphdb_comm.model.saving import has_changes
from graphdb_comm.model.saving import play as play_steps
from graphdb_comm.store.analysis import commit, pages
from graphdb_comm.store.analysis.plan import Committed, LinksWritten, Stale
from graphdb_comm.store.analysis.publishing import View
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.neo4j_store import scope_of
from graphdb_comm.store.protocol import Glance
from tests.in_memory.publishing import Published
from tests.in_memory.selecting import Selected


class MemoryStore:
    def __init__(self, server):
        self._server = server

    def _selected(self, state, **selection):
        state = replace(state, selection=replace(state.selection, **selection))
        return Selected(self._server.graph, scope_of(None, state))

    def _published(self, state, model, has_read_nodes=True):
        return Published(self._server, View(scope_of(None, state), model, state, has_read_nodes=has_read_nodes))

    def migrate(self):
        return []

    def read_state(self, name):
        return self._server.states.get(name)

    def read_states(self):
        return [self._server.states[name] for name in sorted(self._server.states)]

    def glance(self, name):
        return Glance(self.read_state(name), False, str(self._server.commits))

    @contextmanager
    def leased(self, name, wait):
        self._server.commits += 1
        yield self.read_state(name), True

    def _steps(self, state, since, *, with_graph=True):
        """None if no pages lead to the state."""
        try:
            return pages.steps_in(map(dict, self._server.pages[state.name]), state.head, since, with_graph=with_graph)
        except pages.Damaged:
            return None

    def load(self, state, *, with_graph):
        if (steps := self._steps(state, None, with_graph=with_graph)) is None:
            return None
        play_steps(model := Model(), steps, with_graph=with_graph)
        return model

    def catch_up(self, state, model, since, *, with_graph):
        if since.token == state.head.token:
            return True
        if steps := self._steps(state, since):
            play_steps(model, steps, with_graph=with_graph)
        return bool(steps)

    def read_titles(self, state, ids):
        return {}

    def changes_done(self, state, batch):
        digest, done = self._server.receipts.get((state.name, batch.id), (batch.digest, 0))
        assert digest == batch.digest
        return done

    def find_nodes(self, state, names, element_ids=(), tenants=()):
        selected, asked = self._selected(state), {spelling for name in names for spelling in spellings(name)}
        ids = [id for id in selected.graph.nodes if selected.has_label(id) and selected.name(id) in asked]
        nodes = selected.nodes([id for id in ids if not tenants or selected.tenant(id) in tenants])
        return nodes.take(rank_order(nodes.names))

    def read_pairs(self, state, pairs):
        return _of_pairs(self._selected(state, where=None), pairs)

    def new_label(self, state, given):
        return given or state.selection.labels[0]

    def new_type(self, state, given):
        return given or state.selection.types[0]

    @property
    def transaction_rows(self):
        return commit.ONE_TRANSACTION_ROWS

    def commit(self, lease, plan, previous, *, checkpoint, part, release):
        state, model, changed = plan.state, plan.delta.model, 0
        published = self._published(state, model, plan.has_read_nodes)
        if part:
            before = self._server.read()
            written = self._play(state, part)
            if not are_alike(written.sums, part.planned, state.selection.weighing):
                self._server.graph.nodes, self._server.graph.relationships = before.nodes, before.relationships
                return Stale(written.sums)
            self._note_receipt(state, part)
            published.findings.element_ids, changed = written.findings.element_ids, written.changed
        nodes_written = published.write(plan.delta, plan.repairs)
        state = replace(state, totals=model.totals, retiring=())
        if checkpoint:
            state = self.checkpoint(lease, state, checkpoint)
        elif published.findings or has_changes(model):
            rows, head = pages.step_pages(model, state.head, published.findings)
            self._server.pages[state.name] += rows
            state = replace(state, head=head)
        self.save_state(lease, state)
        return Committed(state, published.findings, nodes_written, changed)

    def write_links(self, lease, state, part):
        written = self._play(state, part)
        self._note_receipt(state, part)
        self.save_state(lease, replace(state, batches=state.batches + 1, unfinished=True))
        return written

    def _note_receipt(self, state, part):
        self._server.receipts[state.name, part.batch.id] = part.batch.digest, part.batch.done + len(part.changes)

    def _play(self, state, part):
        """Change the user's graph."""
        graph, chosen, selected = self._server.graph, state.selection, self._selected(state, where=None)
        ids = self._find_or_create(state, part)
        row_of, stored = {id: row for row, id in ids.items()}, {}
        for id, it in selected.relationships(chosen.types).items():
            if it.start != it.end and row_of.keys() & {it.start, it.end} and all(map(selected.has_label, it[1:3])):
                rows = (row_of.get(end, -(2**40) - len(stored)) for end in (it.start, it.end))
                stored.setdefault(pair_of(*rows), []).append(id)
        weights = {pair: [selected.weight(graph.relationships[id]) for id in own] for pair, own in stored.items()}
        pairs = {pair: PairLinks(chosen.weighing, own) for pair, own in weights.items()}
        play(part.changes, part.node_of, pairs, chosen.weighing)
        changed = {pair: links for pair, links in pairs.items() if links.is_changed}
        for pair, links in changed.items():
            for id, weight in zip(stored.get(pair, ()), links.weights, strict=False):
                if links.deleted:
                    del graph.relationships[id]
                elif chosen.weight:
                    graph.set_relationship(id, **{chosen.weight: weight})
            for weight in links.added:
                start, end = map(ids.get, links.direction)
                graph.relate(
                    start, self.new_type(state, part.type), end, **{chosen.weight: weight} if chosen.weight else {}
                )

        named = [pair for pair in named_pairs(part.changes, part.node_of) if pair[0] in ids and pair[1] in ids]
        after = _of_pairs(self._selected(state), [(ids[one], ids[other]) for one, other in named])
        sums = dict.fromkeys(named_pairs(part.changes, part.node_of), PairSum())
        sums |= sums_of(
            {
                pair: PairLinks(chosen.weighing, [it.weight for it in own])
                for pair, own in zip(named, after, strict=True)
            }
        )
        found = {row: id for row, id in ids.items() if id != part.nodes[row].element_id}
        return LinksWritten(len(part.changes), sums, len(changed), Findings(found))

    def _find_or_create(self, state, part):
        """The element ids of the part's nodes, by row."""
        selected, ids = self._selected(state), {}
        needed = {part.node_of[name] for name in needed_nodes(part.changes)}
        for row, node in part.nodes.items():
            if id := selected.find(node.key, node.tenant):
                ids[row] = id
            elif row in needed:
                properties = {state.selection.key: node.key} | values_of(node.tenant, state.selection.partition_by)
                ids[row] = self._server.create(self.new_label(state, part.label), properties)
        return ids

    def checkpoint(self, lease, state, model):
        rows, head = pages.checkpoint_pages(model, state.head)
        self._server.pages[state.name] = list(rows)
        self.save_state(lease, state := replace(state, head=head, totals=model.totals))
        return state

    def keep_copy(self, state, model):
        pass

    def save_state(self, lease, state):
        self._server.states[state.name] = state
        self._server.commits += 1

    def check_published(self, state, model, written):
        return self._published(state, model).check(written, Repairs())

    def has_all_summaries(self, state, model):
        return self._published(state, model).summary_count() == np.count_nonzero(model.communities.was.size)

    def is_damaged(self, state):
        return self._steps(state, None) is None


def _of_pairs(selected, pairs):
    found = {frozenset(pair): [] for pair in pairs}
    for it in selected.links():
        found.get(frozenset((it.start, it.end)), []).append(Relationship(it.type, selected.weight(it)))
    return [found[frozenset(pair)] for pair in pairs]
