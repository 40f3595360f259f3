"""What a file's content says about its layout."""

from __future__ import annotations

from typing import NamedTuple


class Guess(NamedTuple):
    layout: str  # one of LAYOUTS
    doubt: str = ""  # if there is any, the other readings and the flags that choose among them


OR_LINKS = "or --format edgelist if each line is one link"
