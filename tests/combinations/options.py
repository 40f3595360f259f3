"""The options that are drawn. To try one more, add its line to OPTIONS."""

import inspect
import random
from typing import Any, NamedTuple

import graphdb_comm as gdc
from graphdb_comm.algorithms.registry import ALGORITHMS
from tests.in_memory.selecting import CONDITIONS, QUERIES

# Cypher, each with the same in Python.
SHOWN, HEARD = "n.hidden IS NULL", "r.muted IS NULL"
CONDITIONS.update({SHOWN: lambda node: "hidden" not in node, HEARD: lambda link: "muted" not in link})
QUERY = "MATCH (a:Member)-[r:LINK]->(b:Member) RETURN a AS source, b AS target, r.weight AS weight"
QUERIES[QUERY] = lambda graph: graph.of_type("LINK").values()
_RULES = {"Phone": {"weight": 0.5, "where": SHOWN}, "Card": {"max_shared": 5}}


class Option(NamedTuple):
    """`needs` and `excludes` name options that stand above it. It needs one of the first, and none of the second."""

    name: str
    values: list[Any]
    chance: float
    needs: str = ""
    excludes: str = ""


OPTIONS = [
    Option("partition_by", ["team", "team", ["team", "floor"]], 0.5),
    Option("keys_repeat", [True], 0.4, needs="partition_by"),  # in other tenants
    Option("where", [SHOWN], 0.25),
    Option("via", ["Phone", ["Phone", "Card"], _RULES], 0.35),
    Option("through", ["Account"], 0.2, needs="via"),
    Option("also", ["LINK"], 0.4, needs="via"),
    Option("max_shared", [4, 7], 0.5, needs="via"),
    Option("similarity", ["jaccard", "cosine", "resource_allocation"], 0.5, needs="via"),
    Option("query", [QUERY], 0.1, excludes="via"),
    Option("relationship", ["LINK"], 1, excludes="via query"),
    Option("link_where", [HEARD], 0.25, excludes="query"),
    Option("embedding", ["vector"], 0.25),
    Option("embedding_share", [0.2], 0.5, needs="embedding"),
    Option("metric", ["euclidean"], 0.3, needs="embedding"),
    Option("min_similarity", [0.4], 0.3, needs="embedding"),
    Option("top_k", [2, 4], 0.6, needs="via embedding"),
    Option("negative", ["drop", "repel"], 0.35, needs="relationship also query"),
    Option("min_weight", [0.45, 2.5], 0.25),
    Option("weight", [None, "weight"], 0.3, excludes="negative min_weight"),
    Option("changed_at", ["at"], 0.6),
    Option("stamps_only_nodes", [True], 0.3, needs="changed_at"),
    Option("key", [None], 0.15, excludes="keys_repeat"),
    Option("algorithm", ["leiden", "leiden", "components", "cbcd", "bncsa", "expansion"], 0.6),
    Option("known", ["kind"], 0.15, excludes="negative"),  # for spread
    Option("lean", [True], 0.3),
    Option("link", [True], 0.15, excludes="lean"),
    Option("properties", [False], 0.15),
    Option("levels", [False], 0.15),
    Option("start_level", [1, "best", "auto"], 0.3, excludes="levels known"),
    Option("max_size", [4, 9], 0.25),
    Option("min_size", [3, 8], 0.25),
    Option("k", [3], 0.15, excludes="known start_level"),
]
_OF_THE_GRAPH = inspect.signature(gdc.Database.analysis).parameters
_OF_THE_TEST = {"keys_repeat", "stamps_only_nodes"}


def draw_options(seed: int) -> dict[str, Any]:
    """Each option has random numbers of its own, so that a new one leaves the others as they were."""
    drawn = {"label": "Member"}
    for option in OPTIONS:
        rng = random.Random(f"{seed}/{option.name}")
        fits = not drawn.keys() & option.excludes.split() and (not option.needs or drawn.keys() & option.needs.split())
        if fits and rng.random() < option.chance:
            drawn[option.name] = rng.choice(option.values)
    if drawn.get("negative") == "repel" and drawn.get("algorithm", "msc") != "msc":
        drawn["algorithm"] = "leiden"  # no other can repel
    if "known" in drawn:
        drawn["algorithm"] = "spread"
    for name in (drawn.keys() & {"min_size", "k"}) - ALGORITHMS[drawn.get("algorithm", "msc")].options.keys():
        del drawn[name]
    if drawn.get("min_size", 0) > drawn.get("max_size", 99):
        drawn["min_size"] = 2
    if drawn.get("via") is _RULES and "weight" in drawn:
        drawn["weight"] = "weight"  # without weights, a label can have none
    return drawn


def of_the_graph(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in _OF_THE_GRAPH}


def of_the_run(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in {*_OF_THE_GRAPH, *_OF_THE_TEST}}


def names_in(value: Any) -> list[str]:
    """Of an option that takes one name or several."""
    return [value] if isinstance(value, str) else list(value or ())
