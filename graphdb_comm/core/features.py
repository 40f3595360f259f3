"""Features: values that nodes have, numbered, by which a community may be described."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.core.captions import SAMPLE, words_in

LONGEST_TEXT, MOST_ITEMS = 100, 100  # of a value, and of a list
MOST_PROPERTIES = 60  # that are tried unasked
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_KEY_NAME = re.compile(r"(?i:(^|[\W_])(id|uuid|key|index|serial))$|[a-z]I[dD]$")
_DRAWING_NUMBERS = ("x", "y", "z", "r", "g", "b")
_TOOL_NAME = re.compile(
    "communit|cluster|modularity|louvain|leiden|infomap|walktrap|propagation|partition|component|membership"
    "|page_?rank|article_?rank|centrality|betweenn?ess|close?ness|eigen|eccentricity|triangle|coreness"
    "|(^|_)(wcc|scc|lpa|slpa|comm|kcore|(in|out|weighted)?degree|hub|authority)($|_)"
)
_FIGURE = re.compile(r"[^\W\d]{0,2}[\W_]*\d[\W\d_e]*")  # 7, 0.25, "7,4" or "c12"
_NUMBERED = re.compile(r"(community|cluster|component|partition|module|group|topic)[\W_]*\d+", re.IGNORECASE)


class Feature(NamedTuple):
    """A row for each value that a node has."""

    name: str
    nodes: np.ndarray
    codes: np.ndarray
    shown: Callable[[np.ndarray], list[tuple[str, Any]]]  # for codes, what kind of thing each is, and its value
    ordered: Sequence[Any] = ()  # the value of each code, where they are numbers or days, one a node, and rise


def feature_of(name: str, values: Sequence[Any]) -> Feature:
    """From a value for each node. Long text, vectors and anything else that names no group count as none."""
    code_of: dict[Any, int] = {}
    nodes, codes, has_lists = [], [], False
    for node, value in enumerate(values):
        if type(value) is list:
            has_lists, items = True, dict.fromkeys(it for it in value[:MOST_ITEMS] if type(it) in (str, int))
            nodes += [node] * len(items)
            codes += [code_of.setdefault(item, len(code_of)) for item in items]
        elif type(value) in (str, int, float, bool) and value == value:
            nodes.append(node)
            codes.append(code_of.setdefault(value, len(code_of)))
    distinct, ordered = list(code_of), list[Any]()
    are_days = all(type(it) is str and _DAY.match(it) for it in distinct)
    number = np.array(
        [-1 if type(it) is str and not 0 < len(it.strip()) <= LONGEST_TEXT else at for at, it in enumerate(distinct)],
        np.int64,
    )
    if not has_lists and (are_days or set(map(type, distinct)) <= {int, float}):
        keys = [it[:10] for it in distinct] if are_days else distinct
        distinct = ordered = sorted(set(keys))
        number = np.fromiter(map(dict(zip(ordered, range(len(ordered)), strict=True)).get, keys), np.int64, len(keys))
    own = number[np.array(codes, np.int64)]
    return Feature(
        name,
        np.array(nodes, np.int64)[own >= 0],
        own[own >= 0],
        lambda asked: [(name, distinct[at]) for at in asked.tolist()],
        ordered,
    )


def is_telling(feature: Feature) -> bool:
    """Whether it is tried unasked. Keys are not, nor is what graph tools have worked out from the links."""
    return not _is_key(feature) and not _is_from_a_tool(feature)


def _is_key(feature: Feature) -> bool:
    """Nodes that were numbered together often belong together, which says nothing about them."""
    values = feature.ordered
    is_unique = len(values) == len(feature.nodes) > 0 and type(values[0]) is int
    return is_unique and bool(_KEY_NAME.search(feature.name) or values[-1] - values[0] < 2 * len(values))


def _is_from_a_tool(feature: Feature) -> bool:
    """Community ids, scores and a drawing's attributes. The values count too: a `community` "Harlem" is the user's."""
    words = words_in(feature.name)
    if (feature.ordered and feature.name.lower() in _DRAWING_NUMBERS) or words in (["color"], ["colour"]):
        return True
    values = [str(value) for _, value in feature.shown(np.unique(feature.codes)[:SAMPLE])]
    if _TOOL_NAME.search("_".join(words)):
        return all(_NUMBERED.fullmatch(value) or _FIGURE.fullmatch(value) for value in values)
    return bool(values) and all(map(_NUMBERED.fullmatch, values))
