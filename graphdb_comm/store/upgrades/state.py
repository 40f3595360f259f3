"""The CommunityAnalysis node of formats 1 to 3, which had a property for each setting and counter."""

from __future__ import annotations

import json
from typing import Any

from graphdb_comm.store.analysis.packing import as_json

# Among what an analysis has yet to remove: what formats 1 and 2 had in the place of a model.
FINGERPRINTS, ROSTER = "fingerprints", "roster"

_SELECTION = [
    "labels",
    "types",
    "where",
    "link_where",
    "query",
    "via",
    "through",
    "max_shared",
    "similarity",
    "top_k",
    "weighs_shared",
    "weight",
    "weights",
    "path",
    "also",
    "partition_by",
    "embedding",
    "embedding_share",
    "negative",
    "min_weight",
    "key",
    "key_labels",
    "key_properties",
    "qualified_keys",
    "caption",
]
_SETTINGS = [
    "indexed_labels",
    "captions",
    "fallback_key",
    "changed_at",
    "algorithm",
    "levels",
    "lean",
    "link",
    "community_label",
    "overwrite",
    "keep_versions",
]
_TOTALS = [
    "next_id",
    "next_serial",
    "next_entry",
    "nodes",
    "link_ends",
    "volume",
    "communities",
    "changed_links",
    "key_kind",
    "prefix",
    "resolutions",
    "start_resolution",
    "levels_volume",
    "history_from",
    "has_unsettled",
    "has_result",
    "is_run_due",
]
_COUNTERS = ["batches", "bad_weights", "across_tenants"]
_HEAD = ["token", "step", "checkpoint", "checkpoint_bytes", "log_bytes"]
_MARK = ["time", "stamp", "other_ends"]

LOOSE_PROPERTIES = [
    *(*_SELECTION, *_SETTINGS, "options", *_TOTALS, *_COUNTERS, "retiring", "is_partitioned"),
    *(f"model_{name}" for name in _HEAD),
    *(f"mark_{name}" for name in _MARK),
    *("next_salt", "long_keys", "loose_ends", "roster_writes", "lease_lock"),  # of formats 1 and 2
]


def upgraded_parts(stored: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The settings, the head and the counters, as today's JSON has them."""

    def taken(names: list[str], prefix: str = "") -> dict[str, Any]:
        return {name: stored[prefix + name] for name in names if prefix + name in stored}

    selection = taken(_SELECTION)
    if "embedding" in selection:
        selection["metric"] = "cosine"  # format 3 took all vectors for directions, however few their numbers
    settings = taken(_SETTINGS) | {"selection": selection, "options": json.loads(stored["options"])}
    mark = taken(_MARK, "mark_") | {"stamp": as_json(stored.get("mark_stamp"))} if "mark_time" in stored else None
    counters = taken(_COUNTERS) | {"totals": taken(_TOTALS), "mark": mark, "retiring": _retiring(stored)}
    return settings, taken(_HEAD, "model_"), counters


def _retiring(stored: dict[str, Any]) -> list[str]:
    retiring = list(stored.get("retiring", ()))
    if stored["format"] < 3:
        retiring.append(FINGERPRINTS)
    if stored["format"] > 1 and FINGERPRINTS in retiring:  # format 3 has them if its own upgrade was killed
        retiring.append(ROSTER)
    if "summaries" in retiring:
        retiring.append("events")
    return retiring
