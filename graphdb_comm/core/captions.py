"""Which property holds what people call a node, in a file or in a database."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

USUAL = ("name", "title", "label")
SAMPLE = 100  # values of a property that are enough to judge it

_NAME_ENDINGS = ("name", "title", "caption")
_NAME_WORDS = ("symbol", "term", "word", "keyword", "entity", "concept", "handle", "login", "ticker", "label")
_KEY_WORDS = ("id", "key", "slug")  # LightRAG keeps an entity's name in `entity_id`
_LONGEST = 100


def says_nothing(key: Any) -> bool:
    """Names have words in them, and codes such as c1042 and ALFKI have digits or capitals alone."""
    return (
        not isinstance(key, str) or bool(re.search(r"\d", key) and " " not in key) or (key.isupper() and " " not in key)
    )


def words_in(name: str) -> list[str]:
    """The words of a property's name in lower case, such as `gene` and `symbol` for `geneSymbol`."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+", name)]


def by_likelihood(properties: Iterable[str]) -> list[str]:
    """The properties that are called as captions are, the likeliest first."""

    def rank(name: str) -> int | None:
        if name.lower() in USUAL:
            return USUAL.index(name.lower())
        if name.lower().endswith(_NAME_ENDINGS):
            return len(USUAL)
        return len(USUAL) + 1 if _ends_in(name, _NAME_WORDS) else None

    ranks = {name: own for name in properties if (own := rank(name)) is not None}
    return sorted(ranks, key=lambda name: (ranks[name], name))


def likely_captions(samples: Mapping[str, Sequence[Any]]) -> list[str]:
    """The properties that may serve as captions, the likeliest first. `samples` has some nodes' values of each.

    A caption tells nodes apart, which a `label` such as "Person" does not. An id counts only if it holds words.
    """
    texts = {name: [it for it in values if isinstance(it, str) and it.strip()] for name, values in samples.items()}
    apart = [name for name, own in texts.items() if own and (name.lower() == "name" or 2 * len(set(own)) > len(own))]
    ids = [name for name in apart if _ends_in(name, _KEY_WORDS) and _are_words(texts[name])]
    return by_likelihood(apart) + sorted(ids)


def _ends_in(name: str, words: Sequence[str]) -> bool:
    return any(last in words for last in words_in(name)[-1:])


def _are_words(values: Sequence[str]) -> bool:
    """Capitals count here, since GraphRAG's tools write an entity's name in them."""
    return 2 * sum(len(value) <= _LONGEST and not says_nothing(value.lower()) for value in values) > len(values)
