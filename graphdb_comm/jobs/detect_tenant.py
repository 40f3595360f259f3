"""A full run of one tenant. To the others, and to the store, it is an update like any other."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from graphdb_comm.algorithms.method import Method
from graphdb_comm.changes.nodes import misplaced
from graphdb_comm.errors import InputError
from graphdb_comm.jobs.catching_up import follow, plan_round, read_and_match, warn_of_crowds
from graphdb_comm.jobs.checked_method import MethodRequest
from graphdb_comm.jobs.committing import commit
from graphdb_comm.jobs.detect import Settings, with_settings
from graphdb_comm.jobs.full_read import source_of
from graphdb_comm.jobs.loading import loaded, next_state
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.odd_weights import refuse_bad_weights
from graphdb_comm.jobs.outcome import warn_of_foreign_values
from graphdb_comm.jobs.reading.stored_result import result_of
from graphdb_comm.jobs.repairs import writable
from graphdb_comm.jobs.tenants import narrowed
from graphdb_comm.results.result import Result, warn_if_it_means_little
from graphdb_comm.runtime.progress import Stopwatch
from graphdb_comm.sources.patches import link_changes
from graphdb_comm.sources.reading import links_by_rank
from graphdb_comm.store.analysis.history import at_level, event_rows
from graphdb_comm.store.analysis.plan import Plan
from graphdb_comm.store.analysis.repairs import Repairs


def detect_tenant(analysis: NamedAnalysis, tenant: Any, request: MethodRequest, given: Settings, wait: Wait) -> Result:
    clock = Stopwatch()
    with analysis.leased(wait, writing=given.write) as (stored, lease):
        previous = analysis.as_selected(stored)
        method = Method(previous.algorithm, previous.options)
        is_alike = request.over(method) == method and with_settings(previous, given) == previous
        if (
            not is_alike
            or given.overwrite > previous.overwrite
            or analysis.stamp_property(previous) != previous.changed_at
        ):
            raise InputError("All tenants have the same algorithm and settings. To change those, leave out --tenant.")
        with loaded(analysis, previous) as current:
            if lease and (current.needs_repair or current.model.totals.is_scan_due):
                commit(analysis, current, plan_round(analysis, current, clock).plan, lease, release=False)
            model, (scope, known) = current.model, narrowed(analysis, current, tenant)
            with clock.stage("read"):
                reading = replace(read_and_match(analysis, current, scope, known), is_thorough=True, is_anew=True)
                refuse_bad_weights((snapshot := reading.snapshot).odd_weights, scope.selection)
                patch = analysis.source(scope.selection).follow(model, reading)
            snapshot.links, snapshot.weighted = links_by_rank(model, reading, patch), patch.weighted
            tenants = narrowed(analysis, current, tenant)[1]
            assert tenants is not None
            delta = follow(current, link_changes(model, patch), clock, rerun=tenants)
            state = next_state(current.state, delta, saw_everything=False)
            events = [at_level(event_rows(delta.events_of(tenants), state), level) for level in range(model.top + 1)]
            result = result_of(model, reading.row_of, source_of(scope, snapshot, stored=False), method, events)
            if lease:
                with clock.stage("write"):
                    repairs = writable(model, state, Repairs(misplaced(model, snapshot.nodes, reading.row_of)))
                    plan = Plan(state, delta, repairs, has_read_nodes=True)
                    result.nodes_written = commit(analysis, current, plan, lease).nodes_written
                warn_of_foreign_values(current, narrowed(analysis, current, tenant)[1])
    warn_of_crowds(reading.crowds)
    warn_if_it_means_little(result)
    result.seconds = clock.seconds()
    return result
