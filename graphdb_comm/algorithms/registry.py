"""One record an algorithm. Flags, help, `compare` and messages follow from these.

Functions stand here by name, so that the command line can read the records without loading NumPy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypedDict

from graphdb_comm.algorithms.options import Option, level, members, nodes, positive, switch, whole, whole_or_auto
from graphdb_comm.errors import InputError
from graphdb_comm.runtime.wording import series


class Algorithm(NamedTuple):
    detect: str  # (graph, **options) -> Cover
    update: str | None  # (model, churn, method) -> False where a full run is due; with none, each change reruns it
    uses_weights: bool
    options: dict[str, Option]
    takes_max_size: bool = False  # whether `detect` does; either way, what it returns is then cut to that size
    repels: Literal["itself", "afterwards", None] = None  # how it heeds negative links, if it can
    needs_known: bool = False  # it cannot run without known members, so `compare` leaves it out


DEFAULT_ALGORITHM = "msc"
_SMALLER = "higher gives smaller communities [default: 1]"
_MIN_SIZE = whole("the fewest nodes in a community; smaller ones join a neighbour")
_COUNT = whole_or_auto("how many communities, or auto")
_MAX_SIZE = whole("the most nodes in a community; larger ones are cut", 2)
_START_LEVEL = level("a level, best or auto, to make level 0 and so write to the nodes")
_OF_MOST = {"min_size": _MIN_SIZE, "max_size": _MAX_SIZE, "start_level": _START_LEVEL}
_KNOWN = members("known members, as a node,community file or a property")
GROWTH_OPTIONS = {
    "patience": whole("additions with no gain before a growth stops [default: 3]"),
    "max_size": whole("the most nodes that one growth takes", 2),
    "resolution": positive(_SMALLER, 10),
}

ALGORITHMS = {
    "msc": Algorithm(
        detect="graphdb_comm.algorithms.msc:detect",
        update="graphdb_comm.model.amsc:update",
        uses_weights=True,
        options={
            "resolution": positive(_SMALLER, 1000),
            "k": _COUNT,
            **_OF_MOST,
        },
        repels="afterwards",
    ),
    "cbcd": Algorithm(
        detect="graphdb_comm.algorithms.cbcd:detect",
        update="graphdb_comm.model.cbcd:update",
        uses_weights=False,
        options={
            "min_degree": whole("the least degree of a core node"),
            "k": whole("how many communities"),
            "known": _KNOWN,
            **_OF_MOST,
        },
    ),
    "bncsa": Algorithm(
        detect="graphdb_comm.algorithms.bncsa:detect",
        update=None,
        uses_weights=False,
        options={
            "threshold": positive("lower gives larger communities [default: 0.4]", 1),
            "calibrate": switch("whether to calibrate what has grown [default: calibrate]"),
            **_OF_MOST,
        },
    ),
    "expansion": Algorithm(
        detect="graphdb_comm.algorithms.expansion:detect",
        update=None,
        uses_weights=True,
        options={
            "seeds": nodes("nodes to grow from, with commas or repeated"),
            "beta": positive("the share that places a leftover [default: 0.5]", 1),
            "theta": positive("the similarity at which two merge [default: 0.8]", 1),
            **GROWTH_OPTIONS,
            **_OF_MOST,
        },
        takes_max_size=True,
    ),
    "leiden": Algorithm(
        detect="graphdb_comm.algorithms.leiden:detect",
        update="graphdb_comm.model.leiden:update",
        uses_weights=True,
        options={"resolution": positive(_SMALLER, 100_000), "k": _COUNT, **_OF_MOST},
        repels="itself",
    ),
    "components": Algorithm(
        detect="graphdb_comm.algorithms.components:detect",
        update="graphdb_comm.model.components:update",
        uses_weights=False,
        options={"max_size": _MAX_SIZE, "start_level": _START_LEVEL},
    ),
    "spread": Algorithm(
        detect="graphdb_comm.algorithms.spread:detect",
        update="graphdb_comm.model.spread:update",
        uses_weights=True,
        options={"known": _KNOWN, "min_size": _MIN_SIZE, "max_size": _MAX_SIZE},
        needs_known=True,
    ),
}
UNGUIDED = [name for name, record in ALGORITHMS.items() if not record.needs_known]


class GrowthOptions(TypedDict, total=False):
    patience: int | None
    max_size: int | None
    resolution: float | None


class AlgorithmOptions(GrowthOptions, total=False):
    """The records' options, for editors and type checkers."""

    k: int | Literal["auto"] | None
    start_level: int | Literal["auto", "best"] | None
    min_size: int | None
    min_degree: int | None
    known: Any
    threshold: float | None
    calibrate: bool | None
    seeds: Iterable[Any] | None
    beta: float | None
    theta: float | None


def algorithm_named(name: str) -> Algorithm:
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. Choose from {', '.join(ALGORITHMS)}.")
    return ALGORITHMS[name]


def listed(test: Callable[[Algorithm], object], last: str = "and") -> str:
    return series((name for name, record in ALGORITHMS.items() if test(record)), last)
