"""What a job says about weights that are missing or no use."""

from __future__ import annotations

from graphdb_comm.core.snapshot import OddWeights, Snapshot
from graphdb_comm.core.weighing import FOR_NEGATIVES
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.progress import log
from graphdb_comm.store.graph.decoding import NEGATIVE, TEXT
from graphdb_comm.store.graph.selection import DEFAULT_WEIGHT, Selection
from graphdb_comm.store.session.statements import as_written, statement


def refuse_bad_weights(odd: OddWeights, chosen: Selection) -> None:
    if not odd.bad:
        return
    fix = "Correct it, or ignore all weights with --unweighted (weight=None in Python)."
    if odd.fault == NEGATIVE:
        fix = (
            f"{FOR_NEGATIVES}."
            if not chosen.via
            else "--negative drop leaves such relationships out (negative= in Python)."
        )
    elif odd.fault == TEXT and not chosen.query:
        types = ":" + "|".join(map(as_written, chosen.types + chosen.also)) if chosen.types else ""
        properties = [weight for _, weight in chosen.weights if isinstance(weight, str)] or [chosen.weight or ""]
        conversions = (
            statement("schema/users_conversion", {"types": types, "weight": as_written(it)}) for it in properties
        )
        fix = f"To make numbers of such weights, run: {'; '.join(dict.fromkeys(conversions))}"
    raise InputError(f"{odd.example} {fix}")


def warn_of_bad_weights(odd: OddWeights) -> None:
    if odd.bad:
        more = f"It and {odd.bad - 1:,} more with a bad weight are" if odd.bad > 1 else "It is"
        log.warning("%s %s left out until the weight is a number from 0.", odd.example, more)


def note_missing_weights(snapshot: Snapshot, chosen: Selection) -> None:
    if missing := snapshot.odd_weights.missing:
        is_usual = missing >= (rows := len(snapshot.links.weights) + snapshot.across_tenants) or bool(chosen.also)
        is_usual = is_usual and chosen.weight == DEFAULT_WEIGHT and not chosen.weights
        counted = f"{missing:,}" if chosen.also or chosen.weighing.judges_sums else f"{missing:,} of {rows:,}"
        tell = log.info if is_usual else log.warning
        tell(
            "%s relationships have no %s, and count as 1.", counted, "weight" if chosen.weights else repr(chosen.weight)
        )
