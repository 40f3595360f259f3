"""The properties of a CommunityAnalysis node of an earlier format, as today's has them."""

from __future__ import annotations

from typing import Any

# Among what an analysis has yet to remove: what formats 1 and 2 had in the place of a model.
FINGERPRINTS, ROSTER = "fingerprints", "roster"


def upgraded_properties(stored: dict[str, Any]) -> dict[str, Any]:
    """`format` stays as it is stored."""
    retiring = list(stored.get("retiring", ()))
    if stored["format"] < 3:
        retiring.append(FINGERPRINTS)
    if stored["format"] in (2, 3) and FINGERPRINTS in retiring:  # format 3 has them if its own upgrade was killed
        retiring.append(ROSTER)
    if stored["format"] == 3 and "summaries" in retiring:
        retiring.append("events")
    # Format 3 took all vectors for directions, however few their numbers.
    metric = {"metric": "cosine"} if stored["format"] == 3 and stored.get("embedding") else {}
    return stored | {"retiring": retiring} | metric
