"""Making a stored analysis agree with its table in the file of analyses."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace

from graphdb_comm.jobs.checked_method import MethodRequest
from graphdb_comm.jobs.declarations import SETTING_KEYS, Declaration
from graphdb_comm.jobs.detect import Settings, detect
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.analysis.state import AnalysisState

_FIELD_OF = {key: "node_values" if key == "properties" else key for key in SETTING_KEYS}
_COMPARED = sorted(set(_FIELD_OF.values()) - {"overwrite"})


def detect_if_it_differs(analysis: NamedAnalysis, declaration: Declaration, wait: Wait) -> Update | None:
    """None if the stored settings are the declared ones.

    A run settles some itself, such as the key and the seeds' names. So it also stores the digest of what it was told.
    """
    stored, wanted = analysis.stored(), declaration.state
    digest = _digest(wanted)
    if stored and digest in (stored.declared, _digest(stored)) and (stored.overwrite or not wanted.overwrite):
        return None
    analysis = replace(analysis, given=declaration.given, starts_from_defaults=True)
    analysis.scope_for_run(stored)  # refuses a wrong name with no lease, whose commit would wake the other analyses
    log.info("Running detect for %r, which %s.", analysis.name, "has other settings" if stored else "is new")
    values = {key: getattr(wanted, field) for key, field in _FIELD_OF.items()}
    values["community_label"] = wanted.community_label or ""
    updates: list[Update] = []
    result = detect(
        analysis,
        MethodRequest(wanted.algorithm, wanted.options),
        Settings(**values, declared=digest),
        wait,
        on_update=updates.append,
    )
    return replace(updates[0], links_changed=0, seconds=updates[0].seconds | result.seconds)


def _digest(state: AnalysisState) -> str:
    selection = {name: value for name, value in state.selection.properties().items() if value}
    settings = [selection, state.algorithm, state.options, [getattr(state, name) for name in _COMPARED]]
    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=str).encode()).hexdigest()[:32]
