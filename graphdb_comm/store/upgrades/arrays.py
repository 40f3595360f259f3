"""The arrays in the pages of format 3, as today's model and history have them."""

from __future__ import annotations

import numpy as np

from graphdb_comm.model.saving import LACKS_SUMS, Arrays


def upgraded_arrays(part: str, arrays: Arrays, format: int | None) -> Arrays:
    """Those of one part of a checkpoint, one step of the log, or one version's events or history.

    Pages are never rewritten, so a log may hold steps of several formats. Those of format 3 have no `format`.
    """
    if format is None and part in _FROM_FORMAT_3:
        return _FROM_FORMAT_3[part](arrays)
    return arrays


def _model_step(arrays: Arrays) -> Arrays:
    """Both parts of a checkpoint come here, each alone. Only "members" and a step of the log have "totals"."""
    # Its shares lack the weights that a part of the graph is followed by, so a scan reads them again.
    arrays = {name: values for name, values in arrays.items() if not name.startswith("shares.")}
    if "totals" not in arrays:
        return arrays
    totals = dict(arrays["totals"].tolist()) | {"is_scan_due": True}
    has_tenants = totals.pop("is_partitioned")
    arrays["totals"] = np.fromiter(totals.items(), object)
    if not has_tenants:  # the first tenant's totals stood among those of the whole
        rows = arrays.setdefault("tenants.rows", np.zeros(1, np.int64))
        arrays["tenants.resolutions"] = np.fromiter((() if row else totals["resolutions"] for row in rows), object)
        for name in ("start_resolution", "levels_volume", "changed_links"):
            arrays[f"tenants.{name}"] = np.where(rows == 0, totals[name], 0)
    return arrays | {LACKS_SUMS: np.zeros(0)}


def _history(arrays: Arrays) -> Arrays:
    return arrays


_FROM_FORMAT_3 = {"members": _model_step, "graph": _model_step, "log": _model_step, "history": _history}
