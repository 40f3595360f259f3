"""The user's own Cypher, which jobs store and run again, and which must be unable to write.

A condition stands in brackets as an expression, and Cypher allows no clause that writes inside one. So it is enough
that it cannot close that bracket, and calls no procedure.
"""

from __future__ import annotations

import re
from functools import lru_cache

from graphdb_comm.errors import InputError
from graphdb_comm.store.session.statements import statement

_QUOTED = re.compile(r"""`[^`]*`|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", re.DOTALL)
_REFUSED = {
    r"//|/\*": "a comment",
    r"[`'\"]": "a quote that is not closed",
    r";": "a semicolon",
    r"\$": "a parameter; write the value in its place",
    r"(?<![.:\w])(?:CALL\b(?!\s*[({])|LOAD\s+CSV\b)": "a procedure or LOAD CSV",
}
# Keywords that a bracket may follow, and functions of their arguments alone.
_STEADY = set(
    re.findall(
        r"\w+",
        """and or xor not in where when then else case match with return call unwind distinct by is contains union
        all any none single exists reduce count sum min max avg collect coalesce nullif size isempty head last tail
        range reverse keys labels type properties elementid id startnode endnode nodes relationships length abs sign
        round floor ceil sqrt exp log log10 isnan tointeger tofloat tostring toboolean tointegerornull tofloatornull
        tostringornull tolower toupper trim ltrim rtrim left right substring split replace duration point""",
    )
)
_EXAMPLES = {
    "where": ("condition", "n.active"),
    "link_where": ("condition", "r.amount > 10"),
    "aggregate": ("expression", "sum(n.amount)"),
}
_CLOSED_BY = {"(": ")", "[": "]", "{": "}"}


def filter_on(variable: str, alias: str, condition: str) -> str:
    """A clause that keeps the rows whose `variable` meets the condition, in which it is called `alias`."""
    check_condition(condition, "where" if alias == "n" else "link_where")
    return statement("parts/filter", {"variable": variable, "alias": alias, "condition": condition})


@lru_cache(32)
def check_condition(condition: str, option: str) -> None:
    bare = _QUOTED.sub(" x ", condition)
    faults = [what for pattern, what in _REFUSED.items() if re.search(pattern, bare, re.IGNORECASE)]
    # The server turns these into characters, even quotes, before it reads the statement.
    if re.search(r"\\u", condition, re.IGNORECASE):
        faults.append("a \\u escape; write the character itself")
    if not _is_balanced(bare):
        faults.append("brackets that do not match")
    if faults:
        kind, example = _EXAMPLES[option]
        raise InputError(f"{option} holds {faults[0]}. Give one {kind} that only reads, such as {example}.")


def _is_balanced(text: str) -> bool:
    expected = []
    for mark in text:
        if mark in _CLOSED_BY:
            expected.append(_CLOSED_BY[mark])
        elif mark in _CLOSED_BY.values() and (not expected or expected.pop() != mark):
            return False
    return not expected


def returns_internal_ids(query: str) -> bool:
    """As the Cypher projections of GDS did. A comparison such as `id(a) < id(b)` returns none."""
    bare, call = _QUOTED.sub(" x ", query), r"(?<![.\w])id\s*\(\s*\w+\s*\)"
    return bool(re.search(call, re.sub(rf"{call}\s*[<>=]+\s*(?:{call}|\d+)", "", bare, flags=re.I), re.I))


def may_read_others(condition: str) -> bool:
    """Whether it may depend on more than the node or relationship that it is about."""
    return bool(re.search(r"\{|-\s*[-\[]|\b(start|end)Node\b", _QUOTED.sub(" x ", condition), re.IGNORECASE))


def may_change_by_itself(text: str) -> bool:
    """Whether it may give other rows with no commit between: by the clock, by chance, or from outside the database.

    Any function may, unless it is known not to.
    """
    bare = _QUOTED.sub(lambda quoted: "`x`" if quoted[0][0] == "`" else "''", text)
    called = {name.lower() for name in re.findall(r"(?<![:\w.])([\w.`]+(?:\s*\.\s*[\w`]+)*)\s*\(", bare)}
    return bool(called - _STEADY or re.search(r"\bLOAD\s+CSV\b|\bCALL\s+[\w`]", bare, re.IGNORECASE))
