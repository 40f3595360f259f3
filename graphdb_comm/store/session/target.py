"""Which server to use, and with which credentials."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dotenv import dotenv_values
from neo4j import Auth
from neo4j.auth_management import AuthManager

from graphdb_comm.errors import InputError

if TYPE_CHECKING:
    from graphdb_comm.server import LocalServer

_SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


@dataclass(frozen=True)
class Target:
    uri: str
    auth: Any = field(repr=False)
    database: str | None
    origin: str  # where the URI came from


def resolve(target: str | os.PathLike[str] | None, auth: Any, database: str | None) -> Target:
    """A URI or dotenv file that is given; else NEO4J_URI; else a .env file here that has it; else the local server."""
    auth = _checked_auth(auth)
    settings: Mapping[str, str | None] = os.environ
    if isinstance(target, str) and "://" in target:
        uri, origin = target, "as given"
    elif target is not None:
        settings, origin = _read_dotenv(target), f"from {os.fspath(target)}"
        uri = settings.get("NEO4J_URI") or ""
        if not uri:
            raise InputError(f"{os.fspath(target)} has no NEO4J_URI. Add a line such as NEO4J_URI=neo4j://localhost.")
    elif uri := os.environ.get("NEO4J_URI", ""):
        origin = "from NEO4J_URI"
    elif os.path.isfile(".env") and (found := _read_dotenv(".env")).get("NEO4J_URI"):
        settings, origin, uri = {**found, **os.environ}, "from .env", found["NEO4J_URI"] or ""
    else:
        local = _local_server().start()
        return Target(local.uri, auth or (local.user, local.password), database, "the local server")
    _check_uri(uri := uri.strip())
    return Target(uri, auth or _auth_in(settings, uri), database or settings.get("NEO4J_DATABASE") or None, origin)


def _checked_auth(auth: Any) -> Any:
    """The driver would find the fault only later, and repeat the password in its message."""
    auth = tuple(auth) if isinstance(auth, list) else auth
    if auth is None or isinstance(auth, Auth | AuthManager) or (isinstance(auth, tuple) and len(auth) in (2, 3)):
        return auth
    raise InputError("auth must be a (user, password) pair, or a token or an auth manager of the driver.")


def _check_uri(uri: str) -> None:
    if "@" in uri:
        raise InputError("The URI holds a user or a password. Put them in NEO4J_USERNAME and NEO4J_PASSWORD instead.")
    if uri.partition("://")[0] not in _SCHEMES:
        raise InputError(f"{uri!r} is not a Bolt URI. Use one such as bolt://localhost:7687 or neo4j+s://HOST.")


def _read_dotenv(path: str | os.PathLike[str]) -> dict[str, str | None]:
    try:
        encoding = "utf-16" if Path(path).read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return dotenv_values(path, interpolate=False, encoding=encoding)  # a password may hold ${
    except (OSError, UnicodeError, TypeError) as error:
        shown = str(path).rpartition("@")[2]
        raise InputError(
            f"{shown!r} is neither a Bolt URI, such as bolt://localhost:7687, nor a dotenv file that can be read."
        ) from (None if "@" in str(path) else error)


def _auth_in(settings: Mapping[str, str | None], uri: str) -> tuple[str, str] | None:
    if password := settings.get("NEO4J_PASSWORD") or os.environ.get("NEO4J_PASSWORD"):
        return settings.get("NEO4J_USERNAME") or settings.get("NEO4J_USER") or "neo4j", password
    user, slash, password = (settings.get("NEO4J_AUTH") or "").partition("/")
    if slash:
        return user, password
    local = _local_server().status()
    return (local.user, local.password) if local and local.uri == uri else None


def _local_server() -> LocalServer:
    from graphdb_comm.server import LocalServer  # slow to import, and most jobs name their server

    return LocalServer()
