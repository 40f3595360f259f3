"""Puts markup, style, scripts and data into one file."""

from __future__ import annotations

import base64
import gzip
import hashlib
import html
import json
from importlib import resources
from string import Template
from typing import Any

from graphdb_comm.report.library import d3_script

_VIEWS = "levels", "map", "members", "community", "search", "table", "sizes", "timeline", "summary"
_SCRIPTS = "common", "shapes", "model", "labels", "network", "address", *_VIEWS, "main"  # joined in this order


def render(title: str, data: dict[str, Any]) -> bytes:
    style, library = _asset("page.css"), d3_script()
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    policy = (
        f"default-src 'none'; script-src {_digest(library)} {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    page = Template(_asset("page.html")).substitute(
        title=html.escape(title), policy=policy, style=style, library=library, script=script, data=_pack(data)
    )
    return page.encode(errors="replace")  # a title made from a file's name can hold lone surrogates


def _pack(data: dict[str, Any]) -> str:
    """Base64 also keeps every name away from the HTML parser."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=4, mtime=0)).decode()


def _asset(name: str) -> str:
    return (resources.files("graphdb_comm.report") / "assets" / name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
