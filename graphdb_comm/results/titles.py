"""A community's title: a name that most of its members have, or else the best connected of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from graphdb_comm.core.captions import words_in
from graphdb_comm.results.traits import Trait

_LONGEST_PART = 40
_LONGEST_CODE = 4  # in capitals alone, such as US or EDDF
_KINDS = ("label", "labels", "type", "types", "kind")  # "Person" says what the members are, and not which
_NO_NAMES = {
    *("true", "false", "yes", "none", "null", "nan", "nil", "n/a"),
    *("unknown", "undefined", "unspecified", "missing", "other", "others", "misc", "default"),
}
_AMOUNT = re.compile(r"\W*((under|over|below|above|from|up to|(less|more) than)\W+)?\d", re.IGNORECASE)
_ADDRESS = re.compile(r"^[#/]|://|\w@\w")


def title_parts(known: Any, traits: Sequence[Trait], examples: Sequence[Any]) -> list[str]:
    """The title, and then what may be added to tell it from another. `known` is the name that known members give."""
    named = list(filter(_may_be_a_title, traits))
    # Only a narrower name adds anything: "Europe: Norway", but not "Norway: Europe".
    names = [it.value for it in named if it is named[0] or it.share_outside <= named[0].share_outside]
    if known is not None:
        names.insert(0, known)
    members = [_part(name) for name in examples[:2]]
    is_number = members[0].isdecimal()  # a bare number would pass for the community's id
    if names:
        return [*list(dict.fromkeys(map(_part, names)))[:2], f"node {members[0]}" if is_number else members[0]]
    if is_number:
        return [f"{'nodes' if len(members) > 1 else 'node'} {', '.join(members)}"]
    return [", ".join(members)]


def told_apart(parts: list[list[str]], ids: list[int], tenants: Sequence[Any]) -> list[str]:
    """Titles of which no two of a tenant are the same. Equal ones get their further parts, and at last their ids."""
    titles = [own[0] for own in parts]
    for turn in range(1, 5):
        times = Counter(zip(tenants, titles, strict=True))
        for at in [at for at, pair in enumerate(zip(tenants, titles, strict=True)) if times[pair] > 1]:
            if turn > 2:
                titles[at] += f" ({ids[at]})"
            elif turn < len(parts[at]):
                titles[at] += f"{':' if turn == 1 else ','} {parts[at][turn]}"
    return titles


def is_in_title(value: Any, title: str) -> bool:
    """Whether a member's name or a trait's value stands in the title."""
    return f" {_part(value)} " in f" {title} " or any(f" {_part(value)}{end} " in f" {title}" for end in ":,")


def leeway_of(size: int, shares: Sequence[float]) -> int:
    """How many members may come or go before a title is doubted. `shares` are those of the traits in it.

    That is a fifth of them, or as many as leave each trait with most members.
    """
    return min([size // 5, *(round((2 * share - 1) * size) - 1 for share in shares if share > 0.5)])


def _may_be_a_title(trait: Trait) -> bool:
    is_kind = any(last in _KINDS for last in words_in(trait.property)[-1:])
    return trait.share > 0.5 and not trait.is_range and not is_kind and _is_a_name(trait.value)


def _is_a_name(value: Any) -> bool:
    """Not a number, a range, a date, an address, a truth value, a placeholder or a code."""
    if not isinstance(value, str) or value.strip().lower() in _NO_NAMES:
        return False
    if _AMOUNT.match(value) or _ADDRESS.search(value) or (value.isupper() and len(value.strip()) <= _LONGEST_CODE):
        return False
    words = "".join(word for word in value.split() if not any(map(str.isdigit, word)))
    fewest_letters = 2 if words.lower() == words.upper() else 3  # two make a name in a script such as Chinese
    return sum(map(str.isalpha, words)) >= fewest_letters


def _part(value: Any) -> str:
    """Long words such as URIs differ at their end, and sentences at their start."""
    text = " ".join(str(value).split())
    if len(text) <= _LONGEST_PART:
        return text
    return text[: _LONGEST_PART - 1] + "…" if " " in text else "…" + text[1 - _LONGEST_PART :]
