"""The names that people give to columns and to kinds of change."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from graphdb_comm.files import limits

WEIGHTS = ("weight", "weights", "edgeweight", "w", "wt", "gewicht", "poids", "peso", "value", "strength", "count")
TIMES = ("time", "timestamp", "datetime", "date", "ts", "t", "when", "createdat", "unixtime", "epoch", "datum", "year")
OPERATIONS = ("op", "operation", "action", "change")
LONE_NAMES = ("source", "node", "id", "name")  # of the only column, in a list of nodes to add
ROW_NUMBERS = ("", "unnamed0", "index", "indexlevel0", "id", "edgeid", "row", "no", "nr")
NODE_IDS = ("id", "nodeid", "node", "vertex", "vertexid", "key")
# Columns that describe a node, and so are no end of a link.
_TRAITS = (
    "label labels name title caption description type kind category group class community cluster modularityclass "
    "team club age gender sex born color colour size x y lat lon lng latitude longitude timeset "
    "vector embedding"
)
TRAITS = tuple(_TRAITS.split())
# Words for the part that a node plays in a link, which say nothing of its kind.
ROLES = re.compile(
    r"follow|friend|parent|child|manage|boss|superv|mentor|refer|invit|neighbo|contact|partner|peer|other|linked|"
    r"related|similar|send|receiv|recipient|call|pay|buy|sell|lend|borrow|winner|loser|rate[re]|trust|cit(ed|ing)|"
    r"left|right|first|second|prev|next|home|away|orig|dest|who|reply|mention|retweet|target"
)
_COSTS = re.compile(
    r"distan|dissim|diverg|length|durat|latenc|delay|penalt|"
    r"\b(dist|cost|km|mile|meter|metre|error|loss|[pe] ?val(ue)?)s?\b"
)
# Words for what is high where a link is strong.
STRENGTHS = re.compile(
    r"^sim|similar|cos|jacc|corr|^r(ho)?$|score|rating|sign$|amount|freq|count|affin|confid|trust|prob"
)
# A column of neo4j-admin's import: name:TYPE(id space){options}
IMPORT_FIELD = re.compile(r"([^:,;|\t]*):(\w+)(\[\])? ?(?:\(([^()]*)\))? ?(\{[^{}]*\})?")

_END_PAIRS = (
    "source target, from to, src dst, src dest, src tgt, src trg, src target, source destination, source dest, "
    "origin destination, origin dest, start end, sender receiver, sender recipient, caller callee, head tail, "
    "parent child, subject object, planner followee, citing cited, ego alter, quelle ziel, von nach, source cible, "
    "origen destino, u v, i j"
)
_END_AFFIXES = ("", "id", "node", "nodeid", "name", "vertex", "station", "stationid", "stationname")
_END_NOUNS = ("node", "nodeid", "vertex", "id", "name", "user", "person", "actor", "author", "gene", "protein", "v")
_NODES = ("node", "nodeid", "vertex", "member", "id", "name", "user", "person")
_COMMUNITIES = ("community", "communityid", "cluster", "group", "modularityclass", "class", "module", "label")
_SYNONYMS = {
    "set": "set = update upsert put insert create new link reweigh reweight setweight addedge addlink",
    "add": "add + += increment inc addweight",
    "append": "append appendedge appendlink",
    "delete": "delete - del remove rm drop unlink deleteedge removeedge deletelink removelink",
    "add_node": "addnode node createnode newnode insertnode addvertex",
    "remove_node": "removenode deletenode delnode dropnode removevertex deletevertex",
}
OPS = tuple(_SYNONYMS)
_OP_OF = {word: op for op, words in _SYNONYMS.items() for word in words.split()}


class Vocabulary(NamedTuple):
    """The two columns that a kind of table must have."""

    roles: tuple[str, str]
    pairs: list[tuple[str, str]]  # their usual names, the likeliest first
    lone_cells: bool = False  # whether a row of one cell is data
    parts: tuple[tuple[str, str], ...] = ()  # the same as neo4j-admin marks them

    def find(self, header: Sequence[str]) -> tuple[int, int] | None:
        header = header[: limits.COLUMNS]
        parts = [part_of(name) for name in header]
        for first, second in self.parts:
            if first in parts and second in parts:
                return parts.index(first), parts.index(second)
        words = [word_of(name) for name in header]
        present = set(words)
        pair = next((pair for pair in self.pairs if present.issuperset(pair)), None)
        return None if pair is None else (words.index(pair[0]), words.index(pair[1]))


def word_of(name: str) -> str:
    """A column's name without case, punctuation, a unit in brackets or a type such as `:float`."""
    return re.sub(r"(?<=\w)\s?\(.*\)$|(?<=\w):\w+$|[\W_]", "", name[:100].casefold())


def names_cost(name: str) -> bool:
    """Whether it names what is low where a link is strong, as dist_km and pathLength do."""
    return bool(_COSTS.search(re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]", " ", name[:100]).lower()))


def part_of(name: str) -> str:
    """What follows the colon in a column of neo4j-admin's, such as START_ID or LONG."""
    field = IMPORT_FIELD.fullmatch(name) if ":" in name else None
    # In lower case and after a name, as in wiki:id, it is more likely data.
    return field[2].upper() if field and (field[2] != "id" or not field[1] or field[4]) else ""


def operation_of(text: str) -> str | None:
    return _OP_OF.get(text) or _OP_OF.get(word_of(text))


def _end_pairs() -> list[tuple[str, str]]:
    bases = [pair.split() for pair in _END_PAIRS.split(", ")]
    pairs = [(first + affix, second + affix) for first, second in bases for affix in _END_AFFIXES]
    pairs += [(affix + first, affix + second) for first, second in bases[:3] for affix in ("id", "node")]
    return pairs + [(noun + first, noun + second) for noun in _END_NOUNS for first, second in ("12", "ab")]


LINKS = Vocabulary(("source", "target"), _end_pairs(), parts=(("START_ID", "END_ID"),))
NODES = Vocabulary(
    ("id", "label"),
    [*((id, trait) for id in NODE_IDS for trait in TRAITS), *(("name", trait) for trait in TRAITS if trait != "name")],
    parts=(("ID", "ID"),),
)
CYTOSCAPE = Vocabulary(
    ("name", "type"), [*product(("sharedname", "name"), ("sharedinteraction", "interaction", "suid"))]
)
LINKS_OR_NODES = LINKS._replace(pairs=LINKS.pairs + NODES.pairs + CYTOSCAPE.pairs, parts=LINKS.parts + NODES.parts)
VECTORS = NODES._replace(roles=("node", "vector"))
CHANGES = LINKS._replace(lone_cells=True)
MEMBERS = Vocabulary(("node", "community"), [(node, group) for group in _COMMUNITIES for node in _NODES])
